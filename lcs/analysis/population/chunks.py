"""The work on one chunk of histories. It needs nothing but its arguments, so any process or machine can do it."""

from dataclasses import dataclass

import numpy as np

from lcs.analysis.patient.journey import REVIEW_CHANCE
from lcs.analysis.patient.verdict import VERDICTS, gains_too_little, verdict_of
from lcs.analysis.population.batch import Batch, Result
from lcs.analysis.population.roster import unpack
from lcs.analysis.population.sampling import stakes_of
from lcs.clinical import states as s
from lcs.clinical.guidelines import GUIDELINES
from lcs.clinical.models.interface import Dynamics, Setting
from lcs.clinical.models.screening import dynamics_class, wording_of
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
# What a person should do this year. Only someone with a nodule on a recent scan is in follow-up.
THIS_YEAR = ("due", "can-wait", "not-advised", "in-follow-up", "needs-review")
DUE, CAN_WAIT, NOT_ADVISED, IN_FOLLOW_UP, NEEDS_REVIEW = THIS_YEAR
PERSON = np.dtype(
    [
        ("verdict", np.int8),
        ("this_year", np.int8),  # a position in THIS_YEAR
        ("next_scan_age", np.int8),  # 0 for none
        ("scans", np.int8),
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
    dynamics, today = dynamics_class(job.setting.parameters)(patients, job.setting), People.of(patients)
    batch = Batch(dynamics).attending(job.attendance)
    results = [batch.best()]
    for price in PRICES[1:]:
        results.append(batch.best(price, cheaper=results[-1]))
    engage, robust = results[0], batch.robust(dynamics, job.epsilon)
    results += [robust, *map(batch.schedule, GUIDELINES)]

    people = np.zeros(len(patients), PERSON)
    # The advice supposes that people come.
    advice = engage if job.attendance == FULL else batch.attending(FULL).best()
    people["verdict"] = verdicts(batch.attending(FULL), dynamics, advice)
    people["this_year"] = _this_year(people["verdict"], advice, batch.entry)
    if not wording_of(job.setting.parameters).not_for_counselling:
        people["this_year"][dynamics.start[s.EARLY :].sum(0) >= REVIEW_CHANCE] = THIS_YEAR.index(NEEDS_REVIEW)
    people["next_scan_age"] = batch.ages[engage.scans.argmax(0)] * engage.scans.any(0)
    people["scans"] = engage.scans.sum(0)
    people["gain_days"], people["robust_gain_days"] = np.maximum(days_gained(engage), 0), days_gained(robust)
    people["plcom2012"] = plco.six_year_risk(today, job.setting.parameters.calibrated.plco)
    people["stake"] = stakes_of(engage, results[-len(GUIDELINES) :])
    people["eligible"] = _bits([each.covers(today) for each in GUIDELINES.values()])
    people["scanned_now"] = _bits([each.scans[batch.entry, np.arange(len(patients))] for each in results])
    return Chunk(np.array([[(each.gains[key] * weights).sum() for key in GAIN_KEYS] for each in results]), people)


def days_gained(result: Result) -> Floats:
    """Each person's gain over no screening, in days of healthy life."""
    return DAYS_PER_YEAR * result.amounts["qalys"]


def verdicts(batch: Batch, dynamics: Dynamics, known: Result | None, epsilon: float = 0) -> list[int]:
    """Positions in VERDICTS. `known` is the same policy's result at the batch's own burden."""

    def at_burden(burden: str) -> Result:
        other = dynamics.at_burden(burden)
        return (
            known if known and burden == dynamics.setting.burden else batch.with_qalys_of(other).robust(other, epsilon)
        )

    usual, high = days_gained(at_burden("usual")), days_gained(at_burden("high"))
    return [VERDICTS.index(verdict_of(*days)) for days in zip(usual.tolist(), high.tolist(), strict=True)]


def _this_year(verdict_codes: np.ndarray, advice: Result, entry: np.ndarray) -> list[int]:
    """Positions in THIS_YEAR, by the rule that decides a single patient's advised scans."""
    scanned_now = advice.scans[entry, np.arange(len(entry))]
    return [
        THIS_YEAR.index(NOT_ADVISED if gains_too_little(VERDICTS[code], days) else DUE if now else CAN_WAIT)
        for code, days, now in zip(verdict_codes, days_gained(advice), scanned_now, strict=True)
    ]


def _bits(flags: list[np.ndarray]) -> np.ndarray:
    return (1 << np.arange(len(flags))) @ np.array(flags)
