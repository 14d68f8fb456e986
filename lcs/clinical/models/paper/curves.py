"""A patient's yearly probabilities and utilities in the paper's model, from the parameter set and its age table."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from lcs.clinical.models.smoking import QUIT_HALF_WAY, quit_chance, smoking_group, smoking_states, utility_by_age
from lcs.clinical.parameters.age_table import MOST_EXITS, Column, curves_for
from lcs.clinical.parameters.sets import ParameterSet
from lcs.clinical.patient import Patient
from lcs.clinical.risk import bach
from lcs.clinical.states import END_AGE, FIRST_AGE
from lcs.pomdp.model import Floats, Ints


@dataclass(frozen=True, eq=False)
class Curves:
    """The paper's model's inputs that vary with age. Each is (T, M, E), by age, smoking state and patient."""

    onset: Floats
    other_death: Floats
    p23: Floats  # undiagnosed early to undiagnosed advanced
    p26: Floats  # undiagnosed early to death
    p36: Floats  # undiagnosed advanced to death
    cessation: Floats
    utility: Floats  # before the loss for smoking
    early_diagnosis: Floats
    advanced_diagnosis: Floats

    @classmethod
    def side_by_side(cls, many: Sequence["Curves"]) -> "Curves":
        return cls(*(np.concatenate([getattr(each, field.name) for each in many], axis=-1) for field in fields(cls)))

    def overflows(self, first_age: int) -> dict[str, Ints]:
        """The ages at which a row's exits pass 1. Only an age table can cause that."""
        early = "p23 + p26 + diagnosis through symptoms" if self.early_diagnosis.any() else "p23 + p26"
        exits = {
            "onset + other_death": self.onset + self.other_death,
            early: self.p23 + self.p26 + self.early_diagnosis,
        }
        ages = {name: first_age + np.nonzero(total > MOST_EXITS)[0] for name, total in exits.items()}
        return {name: over for name, over in ages.items() if len(over)}


def patient_curves(patient: Patient, parameters: ParameterSet, first_age: int | None = None) -> Curves:
    """From the patient's age, or from an earlier `first_age` with today's smoking history held fixed."""
    ages = np.arange(first_age or patient.age, END_AGE)
    elapsed = np.maximum(ages - patient.age, 0)
    shares_smoked = (1, QUIT_HALF_WAY) if patient.smokes else (0,)
    by_state = [
        _state_curves(
            patient,
            parameters,
            ages,
            state,
            patient.years_smoked + share * elapsed,
            (patient.years_quit or 0) + (1 - share) * elapsed,
        )
        for state, share in zip(smoking_states(patient), shares_smoked, strict=True)
    ]
    return Curves(*np.array(by_state).transpose(1, 2, 0)[..., None])


def _state_curves(
    patient: Patient, parameters: ParameterSet, ages: Ints, state: str, smoked: Floats, years_quit: Floats
) -> list[Floats]:
    table = curves_for(parameters.age_table, patient.sex, smoking_group(state))
    inputs, female = parameters.paper, patient.sex == "female"
    cancer = inputs.natural_history

    def curve(column: Column, built_in: Floats) -> Floats:
        return table[column][ages - FIRST_AGE] if column in table else built_in

    def multiplied(ratio: Column, chance: Floats) -> Floats:
        return 1 - (1 - chance) ** table[ratio][ages - FIRST_AGE] if ratio in table else chance

    onset, other_death = bach.one_year_risks(inputs.bach, patient, ages, smoked, years_quit)
    onset, other_death = multiplied("onset_ratio", onset), multiplied("other_death_ratio", other_death)
    excess = np.maximum(onset + other_death, 1)
    onset, other_death = curve("onset", onset / excess), curve("other_death", other_death / excess)
    p26 = curve("p26", 1 - (1 - other_death) * (1 - cancer.early_death))
    p36 = curve("p36", 1 - (1 - other_death) * (1 - cancer.advanced_death))
    return [
        onset,
        other_death,
        curve("p23", cancer.progression * (1 - p26)),
        p26,
        p36,
        curve("cessation", quit_chance(inputs.cessation, female, ages)) * (state != "former"),
        curve("utility", utility_by_age(inputs.utility, female, ages)),
        cancer.early_diagnosis * (1 - p26),
        cancer.advanced_diagnosis * (1 - p36),
    ]
