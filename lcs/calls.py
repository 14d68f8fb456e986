"""From the arguments of the public functions to cases and files, with errors and warnings worded for Python."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from lcs import answers
from lcs.analysis.case import Case
from lcs.analysis.memo import Memo
from lcs.analysis.patient.verdict import Advice
from lcs.analysis.population.roster import Roster
from lcs.clinical.events import event_names
from lcs.clinical.models.doubts import doubts
from lcs.clinical.models.screening import set_notes
from lcs.clinical.parameters.sets import CALIBRATED_SET, ParameterSet
from lcs.clinical.patient import Patient
from lcs.errors import InputError, NoteKind, OpenQuestion, note_kind, quoted
from lcs.loading import FilePath, ParameterSource, answerable, find_parameters
from lcs.storage.cache.store import default_store
from lcs.storage.people.columns import Matches
from lcs.storage.tables.table_choices import TableChoices


def parameters_from(
    source: ParameterSource, age_table: FilePath | None = None, choices: TableChoices | None = None
) -> ParameterSet:
    try:
        parameters, notes = find_parameters(source, age_table, choices)
    except OpenQuestion as question:
        raise answerable(question, f"table_{question.topic}") from None
    if age_table is not None:
        notes += [note for note in set_notes(parameters) if note_kind(note) is NoteKind.UNUSED_CURVE]
        notes += doubts(parameters)
    for note in notes:
        warnings.warn(note, stacklevel=3)
    return parameters


def checked(patient: object) -> Patient:
    if not isinstance(patient, Patient):
        raise InputError(f"patient must be an lcs.Patient, not {quoted(patient)}.")
    return patient


def lists(**given: Iterable[Any]) -> list[tuple[Any, ...]]:
    for name, values in given.items():
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"{name} must be a list, such as [{quoted(values)}].")
    return [tuple(values) for values in given.values()]


def memo(cache: bool) -> Memo | None:
    return default_store() if cache else None


def case(patient: object, parameters: ParameterSource, formulation: str, burden: str, method: str, cache: bool) -> Case:
    return Case(checked(patient), parameters_from(parameters), formulation, memo(cache), burden, method)


def noted(table: pd.DataFrame, about: Case) -> pd.DataFrame:
    table.attrs["notes"] = about.notes
    return table


def advice(
    patient: Patient | None,
    history: Sequence[str] | str,
    scenario: FilePath | None,
    parameters: ParameterSource | None,
    formulation: str | None,
    burden: str | None,
    cache: bool,
) -> Advice:
    events = event_names(history)
    if scenario is None:
        entered = case(patient, parameters or CALIBRATED_SET, formulation or "linked", burden or "usual", "auto", cache)
        return answers.advice_for(entered, events)
    if (patient, parameters, formulation) != (None, None, None):
        raise InputError("A scenario has its own patient, parameters and formulation. Give those or it, not both.")
    saved, earlier, notes = answers.saved_case(scenario, burden, memo(cache))
    return answers.advice_for(saved, earlier + events, notes)


def roster(source: answers.PeopleSource, matches: Matches) -> Roster:
    try:
        return answers.open_people(source, matches).read()
    except OpenQuestion as question:
        raise answerable(question, question.topic) from None
