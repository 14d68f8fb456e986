"""Costs as an account on the chain. Prices are (item, E or 1), in the order of ITEMS."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lcs.clinical import states as s
from lcs.clinical.models.calibrated import chain, lifetime
from lcs.clinical.models.calibrated.counts import Count
from lcs.clinical.models.calibrated.curves import curves_at
from lcs.clinical.models.calibrated.scans import Scan
from lcs.clinical.models.interface import NOMINAL
from lcs.clinical.models.smoking import smoking_transition
from lcs.clinical.parameters.sets import ParameterSet
from lcs.clinical.patient import Patient
from lcs.clinical.prices import AT_THE_SCAN, ITEMS
from lcs.pomdp.account import Account
from lcs.pomdp.model import Floats

UNIT_PRICES = dict(zip(ITEMS, np.eye(len(ITEMS))[..., None], strict=True))


def of_care(rates: chain.Rates, prices: Floats) -> Count:
    """Gives the cost of cancer care as a count on the chain.

    A cancer is charged its diagnosis once, when it is found, so the symptoms that it would later have caused cost
    nothing.
    """
    early, advanced, yearly_care, death = prices[AT_THE_SCAN:]
    yearly = {state: yearly_care + death * rates.cancer_deaths.get(state, 0) for state in chain.LIVING[s.HIDDEN :]}
    yearly |= {s.EARLY: early * rates.diagnosis[0], s.ADVANCED: advanced * rates.diagnosis[1]}
    return Count(yearly, np.array([early, advanced])[None, None], after_surgery=True)


def with_scans(care: Account, prices: Floats, first_scan_excess: float) -> Account:
    """Adds to the account of care what is paid at each scan, and for each nodule in which no cancer is found."""
    scan, first_visit, nodule = prices[:AT_THE_SCAN]
    on_observation = np.zeros((1, 1, 2, s.HIDDEN, 2, len(scan)))
    on_observation[:, :, s.SCREEN] = scan
    on_observation[:, :, s.SCREEN, :, s.NODULE] += nodule
    diagnosed = np.zeros((1, 1, 1, chain.POMDP_STATES, len(scan)))
    diagnosed[..., chain.UNCURED, :] = -nodule
    first_time = first_visit + first_scan_excess * nodule * np.eye(s.HIDDEN)[:, s.FREE, None]
    if care.on_observation is not None and care.on_transition is not None:
        on_observation, diagnosed = on_observation + care.on_observation, diagnosed + care.on_transition
    extra = first_time if first_time.any() else None
    return replace(care, on_observation=on_observation, on_transition=diagnosed, first_time=extra)


def care_by_year(patients: Sequence[Patient], parameters: ParameterSet, years: int) -> Floats:
    """Gives what scanning someone who has a cancer adds to each later year's care, undiscounted.

    The shape is (scan's year, item of care, year, M, stage, E). Years count from each patient's own age.
    """
    ages = np.array([float(each.age) for each in patients]) + np.arange(years)[:, None, None]
    curves = curves_at(patients, parameters, ages)
    rates = curves.rates(NOMINAL)
    step, smoking = chain.Step(rates), smoking_transition(curves.columns["cessation"])
    sensitivity, in_its_year = Scan.lung_rads(parameters.calibrated.ct, NOMINAL).sensitivity, np.eye(years)
    added = []
    for item in ITEMS[AT_THE_SCAN:]:
        count = of_care(rates, UNIT_PRICES[item])
        yearly = np.einsum("tk,tmse->tkmse", in_its_year, step.total(count.yearly, step.spent_after_surgery))
        totals = lifetime.expected_totals(yearly, step.reached_after_surgery, smoking)
        found = rates.once_found(totals.swapaxes(0, 1), after_surgery=True).swapaxes(0, 1)
        at_finding = in_its_year[..., None, None, None] * np.asarray(count.at_finding)
        added.append(sensitivity * (found + at_finding - totals[..., chain.UNDIAGNOSED, :]))
    return np.stack(added, axis=1)
