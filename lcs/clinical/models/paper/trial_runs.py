"""A trial's counts in the paper's model, whose POMDP ends at a diagnosis and so dates no later death."""

import math

import numpy as np

from lcs.clinical import states as s
from lcs.clinical.models.interface import Dynamics
from lcs.clinical.models.paper.diagnosis import cancer_hazards
from lcs.pomdp.model import Floats


def trial_counts(dynamics: Dynamics, shares: Floats, follow_up: float) -> Floats:
    """Lung cancer deaths, person-years, and early and advanced diagnoses, from one patient's shares (T, M, A, S)."""
    (account,) = dynamics.accounts(["deaths_undiagnosed"]).values()
    undiagnosed = dynamics.unrewarded.expected_reward(account)[..., 0]
    hazards = cancer_hazards(dynamics.setting.parameters.paper.survival)[..., 0]
    diagnosed = np.zeros((len(hazards), shares.shape[1], 2))  # alive, by years since diagnosis
    totals = np.zeros(4)
    for year in range(math.ceil(follow_up)):
        arrivals = np.einsum("mas,masn->mn", shares[year], dynamics.unrewarded.marginal_transition[year, ..., 0])
        other = dynamics.transition[year, :, s.WAIT, s.FREE, s.DEAD]
        surviving = diagnosed * (1 - hazards) * (1 - other)
        deaths = (shares[year] * undiagnosed[year]).sum() + (diagnosed * hazards * (1 - other / 2)).sum()
        person_years = arrivals.sum() - arrivals[:, s.DEAD].sum() / 2 + (diagnosed + surviving).sum() / 2
        found = arrivals[:, [s.SCAN_EARLY, s.SCAN_ADVANCED]] + arrivals[:, [s.SYMPTOM_EARLY, s.SYMPTOM_ADVANCED]]
        totals += min(follow_up - year, 1) * np.array([deaths, person_years, *found.sum(0)])
        diagnosed = np.concatenate([found[None], surviving[:-2], surviving[-2:].sum(0, keepdims=True)])
    return totals
