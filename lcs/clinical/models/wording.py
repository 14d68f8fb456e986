"""The sentences and labels that belong to a model, kept apart from its mathematics."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from lcs.clinical.models.interface import Setting
from lcs.clinical.patient import Patient


class Assumptions(Protocol):
    """A function that lists what a model assumed, ignored or extrapolated for a patient.

    With `in_general`, each note is worded alike for everyone whom it concerns, so that notes can be counted.
    """

    def __call__(self, patient: Patient, setting: Setting, in_general: bool = False) -> list[str]: ...


@dataclass(frozen=True)
class Wording:
    """What users are told about one model.

    Attributes:
        uncertain_inputs: The label of each of the five inputs that an environment multiplies, in their order.
        not_for_counselling: Why its advice is not for patients, or None if it is meant for them.
        assumptions: Gives the notes about a patient.
        ten_year_notes: Gives the source of the model's ten-year risk.
    """

    uncertain_inputs: dict[str, str]
    not_for_counselling: str | None
    assumptions: Assumptions
    ten_year_notes: Callable[[Patient], list[str]]
