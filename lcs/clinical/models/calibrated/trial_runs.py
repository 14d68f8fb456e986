"""A screening trial, run forward through the chain. Scans and the end of follow-up may fall in mid-year."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise

import numpy as np

from lcs.clinical import states as s
from lcs.clinical.models.calibrated import chain
from lcs.clinical.models.calibrated.curves import curves_at
from lcs.clinical.models.calibrated.scans import Scan, specificity_power
from lcs.clinical.models.calibrated.start import starting_belief
from lcs.clinical.models.interface import Perturbations
from lcs.clinical.models.smoking import smoking_transition
from lcs.clinical.parameters.sets import ParameterSet
from lcs.clinical.patient import Patient
from lcs.pomdp.model import Floats

COUNTS = (
    "found_early",
    "found_advanced",
    "symptomatic_early",
    "symptomatic_advanced",
    "lung_cancer_deaths",
    "other_deaths",
    "person_years",
    "undiagnosed_years",
)
Counts = dict[str, Floats]


@dataclass(frozen=True)
class Round:
    """One round of screening in a trial: its scan, and who attends."""

    scan: Scan
    attendance: float = 1
    cures: bool = True
    # Follow only those who attend and get this result, as a patient's record does. A diagnosis is an abnormal one.
    result: int | None = None


Arm = Mapping[float, Round]  # by the year of each round


class TrialRuns:
    """Runs the arms of a trial through the chain, for the people who stand in for its cohort.

    Volunteers die less often of other causes than their risks suggest, and a trial may have its own level of onset.
    """

    def __init__(
        self, patients: list[Patient], parameters: ParameterSet, years: float, volunteers: bool = True, onset: float = 1
    ) -> None:
        other_death = parameters.calibrated.nlst.volunteer_factor if volunteers else 1
        perturbations = Perturbations(np.array([[onset, other_death, 1, 1, 1]]))
        ages = np.array([float(each.age) for each in patients]) + np.arange(math.ceil(years))[:, None, None]
        curves = curves_at(patients, parameters, ages)
        self._rates, self._smoking = curves.rates(perturbations), smoking_transition(curves.columns["cessation"])
        self._start = starting_belief(patients, parameters, perturbations)
        self._nodules, self._step = parameters.calibrated.nodules, cache(self._make_step)

    def run(self, arm: Arm, times: Iterable[float]) -> dict[float, Counts]:
        """Gives each person's expected COUNTS in this arm, up to each of these times.

        It adds their chances then of being alive and `undiagnosed`, and of being among those `followed`. A scan at that
        very time is not yet counted.
        """
        times = sorted(times)
        population = np.zeros((self._smoking.shape[1], chain.STATES, self._start.shape[-1]))
        population[s.OWN, : s.HIDDEN] = self._start
        counts, reports = np.zeros((len(COUNTS), population.shape[-1])), {}
        stops = sorted({*range(math.ceil(times[-1])), *times, *(year for year in arm if year < times[-1])})
        for now, then in pairwise(stops):
            year = int(now)
            nodules_ago = [now - when for when, visit in arm.items() if when <= now and visit.result == s.NODULE]
            if now in arm:
                counts[:2] += self._scan(population, year, arm[now], specificity_power(self._nodules, nodules_ago))
            rows, totals = self._step(round(then - now, 9), bool(nodules_ago))
            counts[2:] += np.einsum("mse,kmse->ke", population, totals[:, year])
            population = np.einsum("mse,msne->mne", population, rows[year])
            if then == year + 1:
                population = np.einsum("mse,mke->kse", population, self._smoking[year])
            reports[then] = dict(zip(COUNTS, counts.copy(), strict=True))
            reports[then] |= {"undiagnosed": population[:, : s.HIDDEN].sum((0, 1)), "followed": population.sum((0, 1))}
        return {time: reports[time] for time in times}

    def _scan(self, population: Floats, year: int, visit: Round, power: float) -> Floats:
        """Moves the cancers found to their shadow states, and returns them by stage."""
        found = visit.attendance * visit.scan.sensitivity * population[:, chain.UNDIAGNOSED]
        if visit.result is None:
            population[:, chain.UNDIAGNOSED] -= found
        else:
            scan = visit.scan.with_specificity(visit.scan.specificity**power)
            population[:, : s.HIDDEN] *= visit.attendance * scan.undiagnosed[:, visit.result]
            population[:, s.HIDDEN :] = 0
            found *= visit.result == s.NODULE
        for stage in (0, 1):
            if not visit.cures:
                population[:, chain.UNCURED[stage]] += found[:, stage]
                continue
            for state, share in self._rates.found(stage).items():
                population[:, state] += share[year] * found[:, stage]
        return found.sum(0)

    def _make_step(self, years: float, after_nodule: bool) -> tuple[Floats, Floats]:
        rates = self._rates
        if after_nodule:
            rates = replace(rates, onset=rates.onset * self._nodules.lasting_risk)
        step = chain.Step(rates, years)
        alive = dict.fromkeys(chain.LIVING, 1.0)
        weights: list[chain.Weights] = [
            rates.symptomatic(0),
            rates.symptomatic(1),
            rates.cancer_deaths,
            rates.other_deaths,
            alive,
            dict.fromkeys(range(s.HIDDEN), 1.0),
        ]
        return step.rows(), np.array([step.total(each) for each in weights])
