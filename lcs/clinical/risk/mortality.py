"""The yearly rate of death from all causes, after the NCI's model (Cheung et al. 2019, Ann Intern Med 171:623)."""

import numpy as np

from lcs.clinical.parameters.calibrated_inputs import CalibratedInputs, Mortality
from lcs.clinical.patient import CIGARETTES_PER_PACK, CONDITIONS, Patient
from lcs.clinical.people import People
from lcs.pomdp.model import Floats


def all_cause_rate(people: People, inputs: CalibratedInputs) -> Floats:
    terms, past_65 = inputs.mortality, people.age - 65
    effects = dict(inputs.conditions)
    log_rate = (
        terms.constant
        + terms.trend
        + terms.age[0] * past_65
        + terms.age[1] * past_65**2
        + terms.female * (people.female - 0.479)
        + terms.years_quit * (np.log1p(people.years_quit) - 1.531)
        + _amount(people, terms)
        + np.array([_illness(patient, effects) for patient in people.patients])
    )
    return np.exp(np.minimum(log_rate, 50))


def _amount(people: People, terms: Mortality) -> Floats:
    """As published, these two terms would let a brief smoker live longer by smoking more."""

    def both(cigarettes: Floats) -> Floats:
        daily = np.log(np.maximum(cigarettes, terms.cigarettes_floor)) - 2.678
        lifelong = np.sqrt(cigarettes * people.years_smoked / CIGARETTES_PER_PACK) - 4.634
        return terms.cigarettes * daily + terms.pack_years * lifelong

    return np.maximum(both(people.cigarettes), both(np.minimum(people.cigarettes, terms.cigarettes_floor)))


def _illness(patient: Patient, effects: dict[str, tuple[float, float]]) -> float:
    """What is entered moves the rate away from that of a typical person. What is not entered leaves it there."""
    entered = {"copd": patient.copd, "cancer_history": patient.cancer_history}
    if patient.conditions is not None:
        entered |= {name.replace("-", "_"): name in patient.conditions for name in CONDITIONS}
    return sum(effects[name][0] * (has - effects[name][1]) for name, has in entered.items() if has is not None)
