"""Every strategy for every history, in the nominal model."""

from dataclasses import dataclass

import numpy as np

from lcs.analysis.case import Progress
from lcs.analysis.economics.decision_problem import VALUE, DecisionProblem
from lcs.analysis.economics.priced_batch import QUANTITIES, PricedBatch, cost_of
from lcs.analysis.population.batch import Result
from lcs.analysis.population.chunks import days_gained
from lcs.analysis.population.parallelism import Parallelism
from lcs.analysis.population.roster import Histories, unpack
from lcs.analysis.population.sampling import stakes_of
from lcs.clinical import states as s
from lcs.clinical.attendance import ATTENDANCES
from lcs.clinical.guidelines import GUIDELINES, SCHEDULES
from lcs.clinical.models.screening import dynamics_class
from lcs.clinical.prices import prices_of
from lcs.pomdp.evaluating.entrants import FULL, Attendance
from lcs.pomdp.model import Floats

PERSON = np.dtype(
    [
        ("scan_ages", np.int64),  # a bit for each age from 50, under the best policy
        ("gain_days", float),
        ("cost", float),
        ("stake", float),  # see `stakes_of`
    ]
)


@dataclass(frozen=True, eq=False)
class BaseCase:
    """A population's results in the nominal model, as weighted amounts a person over no screening."""

    totals: Floats  # (strategy, quantity)
    yearly: Floats  # (strategy, item, year)
    by_attendance: Floats  # (each of ATTENDANCES, the guideline then the best policy, quantity)
    people: np.ndarray  # of PERSON


class Strategies:
    """One batch's results under each strategy and attendance, worked out once."""

    def __init__(self, decision: DecisionProblem, histories: np.ndarray) -> None:
        dynamics = dynamics_class(decision.setting.parameters)(unpack(histories), decision.setting)
        self.batch, self.prices = PricedBatch(dynamics, by_year=True), prices_of(decision.setting.parameters)
        self._policies = {name: self.batch.best_policy(self.prices, each) for name, each in decision.policies.items()}
        self._results: dict[tuple[str, Attendance], Result] = {}

    def result(self, name: str, attendance: Attendance) -> Result:
        if (name, attendance) not in self._results:
            batch, policy = self.batch.attending(attendance), self._policies.get(name)
            self._results[name, attendance] = batch.followed(policy) if policy else batch.under(SCHEDULES[name])
        return self._results[name, attendance]


def solve_nominal(
    decision: DecisionProblem, histories: Histories, parallelism: Parallelism, progress: Progress | None = None
) -> BaseCase:
    """Solve and evaluate every strategy for every history, in the nominal model."""
    chunks = parallelism.over_histories(_run_chunk, decision, histories, progress)
    sums = (np.sum([getattr(each, name) for each in chunks], axis=0) for name in ("totals", "yearly", "by_attendance"))
    totals, yearly, by_attendance = sums
    return BaseCase(totals, yearly, by_attendance, np.concatenate([chunk.people for chunk in chunks]))


def _run_chunk(decision: DecisionProblem, histories: np.ndarray, weights: Floats) -> BaseCase:
    strategies = Strategies(decision, histories)
    batch, results = strategies.batch, {name: strategies.result(name, decision.attendance) for name in decision.labels}

    def total(result: Result) -> list[float]:
        # Not a dot product, whose rounding depends on the threads: equal strategies must tie.
        return [(result.amounts[name] * weights).sum() for name in QUANTITIES]

    people, best = np.zeros(len(weights), PERSON), results[VALUE]
    people["scan_ages"] = (1 << batch.ages - s.FIRST_AGE) @ best.scans
    people["gain_days"], people["cost"] = days_gained(best), cost_of(best, strategies.prices)
    people["stake"] = stakes_of(strategies.result("engage", FULL), [results[name] for name in GUIDELINES])
    compared = [
        [total(strategies.result(name, each)) for name in (decision.guideline, VALUE)] for each in ATTENDANCES.values()
    ]
    return BaseCase(
        np.array([total(each) for each in results.values()]),
        np.array([(batch.by_year(each) * weights).sum(-1) for each in results.values()]),
        np.array(compared),
        people,
    )
