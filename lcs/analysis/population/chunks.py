"""The work on one chunk of histories. It needs nothing but its arguments, so any process or machine can do it."""

from dataclasses import dataclass

import numpy as np

from lcs.analysis.patient.decision import DUE, NEEDS_REVIEW, ROW_STATUSES
from lcs.analysis.population.advice import ADVICE, advice_of
from lcs.analysis.population.batch import Batch, Result
from lcs.analysis.population.roster import recent_scans_of, unpack
from lcs.analysis.population.sampling import stakes_of
from lcs.clinical.eligibility import covers
from lcs.clinical.guidelines import GUIDELINES
from lcs.clinical.models.interface import Setting
from lcs.clinical.models.screening import dynamics_class
from lcs.clinical.outcomes import DAYS_PER_YEAR, GAINS
from lcs.clinical.people import People
from lcs.clinical.risk import plco
from lcs.pomdp.evaluating.entrants import FULL, Attendance
from lcs.pomdp.model import Floats

# QALYs a scan. At 0 it is ENGAGE.
PRICES = (0, 0.0007, 0.0014, 0.0023, 0.0036, 0.006, 0.01, 0.018, 0.035, 0.07, 0.15)
# The rows of a chunk's totals: ENGAGE at each price, then these.
OTHERS = ("robust", *GUIDELINES)
GAIN_KEYS = [gain.key for gain in GAINS.values()]
PERSON = np.dtype(
    [
        *ADVICE.descr,
        ("gain_days", float),
        ("robust_gain_days", float),
        ("plcom2012", float),
        ("stake", float),  # see `stakes_of`
        ("eligible", np.uint32),  # a bit for each guideline
        ("scanned_now", np.uint32),  # a bit for each row of the totals
    ]
)


@dataclass(frozen=True)
class Job:
    """What is asked about a population: the model, the robust policy's ε and the attendance."""

    setting: Setting
    epsilon: float
    attendance: Attendance = FULL


@dataclass(frozen=True, eq=False)
class Chunk:
    """The results for some histories: their weighted totals, and each one's own advice."""

    totals: Floats  # (strategy, key of GAIN_KEYS), weighted
    people: np.ndarray  # of PERSON


def run_chunk(job: Job, histories: np.ndarray, weights: Floats) -> Chunk:
    patients = unpack(histories)
    dynamics, recent_scans = dynamics_class(job.setting.parameters)(patients, job.setting), recent_scans_of(histories)
    # Someone who has had this year's scan is solved from a year on, but their risk and eligibility are today's.
    is_scanned = np.array(recent_scans, dtype=bool)
    today = People.of(patients).later(-1.0 * is_scanned)
    batch = Batch(dynamics).attending(job.attendance)
    results = [batch.best()]
    for price in PRICES[1:]:
        results.append(batch.best(price, cheaper=results[-1]))
    engage, robust = results[0], batch.robust(job.epsilon)
    results += [robust, *map(batch.under, GUIDELINES.values())]

    people = np.zeros(len(patients), PERSON)
    advice = advice_of(batch, dynamics, engage, recent_scans)
    people[list(advice.dtype.names or ())] = advice
    people["gain_days"], people["robust_gain_days"] = np.maximum(days_gained(engage), 0), days_gained(robust)
    people["plcom2012"] = plco.six_year_risk(today, job.setting.parameters.calibrated.plco)
    people["stake"] = stakes_of(engage, results[-len(GUIDELINES) :])
    people["eligible"] = _bits([covers(each, today) for each in GUIDELINES.values()])
    people["scanned_now"] = _bits(_scanned_now(results, batch, advice["this_year"]) & ~is_scanned)
    return Chunk(np.array([[(each.gains[key] * weights).sum() for key in GAIN_KEYS] for each in results]), people)


def days_gained(result: Result) -> Floats:
    """Each person's gain over no screening, in days of healthy life."""
    return DAYS_PER_YEAR * result.amounts["qalys"]


def _scanned_now(results: list[Result], batch: Batch, statuses: np.ndarray) -> np.ndarray:
    """Whom (strategy, E) each strategy scans this year. ENGAGE scans those who are due, and a review comes first."""
    scanned = np.array([each.scans[batch.entry, np.arange(len(statuses))] for each in results])
    scanned[: -len(GUIDELINES)] &= statuses != ROW_STATUSES.index(NEEDS_REVIEW)
    scanned[0] = statuses == ROW_STATUSES.index(DUE)
    return scanned


def _bits(flags: list[np.ndarray] | np.ndarray) -> np.ndarray:
    return (1 << np.arange(len(flags))) @ np.array(flags)
