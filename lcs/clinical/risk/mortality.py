"""The yearly rate of death from all causes, after the NCI's model (Cheung et al. 2019, Ann Intern Med 171:623)."""

from collections.abc import Sequence

import numpy as np

from lcs.clinical.parameters.calibrated_inputs import CalibratedInputs, Mortality
from lcs.clinical.patient import CIGARETTES_PER_PACK, CONDITIONS, Patient
from lcs.clinical.people import People
from lcs.pomdp.model import Floats


def all_cause_rate(people: People, inputs: CalibratedInputs) -> Floats:
    """Gives each person's yearly rate of death from any cause."""
    terms, past_65 = inputs.mortality, people.age - 65
    effects = dict(inputs.conditions)
    log_rate = (
        terms.constant
        + terms.trend
        + terms.age[0] * past_65
        + terms.age[1] * past_65**2
        + terms.female * (people.female - 0.479)
        + terms.years_quit * (_log_years_quit(people, terms) - 1.531)
        + _amount(people, terms)
        + np.array([_illness(patient, effects) for patient in people.patients])
    )
    return np.exp(np.minimum(log_rate, 50))


def years_aged_by_illness(patients: Sequence[Patient], inputs: CalibratedInputs) -> Floats:
    """Gives the years that each patient's illnesses add to their age, for the risk of surgery and for the cure.

    They are the years of ageing that would raise the death rate as much. Good health takes none off.
    """
    effects, each_year = dict(inputs.conditions), inputs.mortality.age[0]
    excess = np.maximum([_illness(patient, effects) for patient in patients], 0.0)
    return inputs.harms.illness_ageing * excess / each_year if each_year > 0 else np.zeros_like(excess)


def _log_years_quit(people: People, terms: Mortality) -> Floats:
    """A light smoker has less to gain from quitting, so counts as part of the way to having quit long ago."""
    # The amount is the patient's real one, even where `people` stands for a lighter smoker to compare them with.
    daily = np.array([patient.cigarettes_per_day for patient in people.patients])
    part_of_the_way = (1 - terms.lightest_share) * np.maximum(1 - daily / terms.whole_from, 0)
    log_years = np.log1p(people.years_quit)
    return log_years + part_of_the_way * np.maximum(np.log1p(terms.long_quit) - log_years, 0)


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
