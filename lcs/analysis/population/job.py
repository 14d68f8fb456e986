"""What `lcs population` asks of the pipeline: the frontier, the robust policy, some rules, and each person's advice."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lcs.analysis.patient.decision import DUE, NEEDS_REVIEW, ROW_STATUSES
from lcs.analysis.population.advice import ADVICE, advice_of
from lcs.analysis.population.batch import Batch
from lcs.analysis.population.frontier import FRONTIER
from lcs.analysis.population.pipeline import BatchStrategy, Job, Personal
from lcs.analysis.population.roster import people_today, recent_scans_of
from lcs.analysis.population.sampling import stakes_of
from lcs.analysis.strategies import Robust, Schedule
from lcs.clinical.guidelines import GUIDELINES
from lcs.clinical.models.interface import Setting
from lcs.clinical.models.worlds import OWN_WORLD, World
from lcs.clinical.outcomes import DAYS_PER_YEAR
from lcs.clinical.risk import plco
from lcs.clinical.rules import Rule
from lcs.pomdp.evaluating.entrants import FULL, Attendance

# Nothing here grows with the number of rules. Whom a rule covers is worked out when it is asked.
PERSON = np.dtype(
    [
        *ADVICE.descr,
        ("gain_days", float),
        ("robust_gain_days", float),
        ("plcom2012", float),
        ("stake", float),  # see `stakes_of`
        ("scanned_now", bool, (len(FRONTIER) + 1,)),  # by each of the job's `policies`
    ]
)


@dataclass(frozen=True)
class PopulationJob(Job):
    """The job that sets ENGAGE at every price, and the robust policy, beside the guidelines and a user's rules."""

    epsilon: float = 0

    @classmethod
    def of(
        cls,
        setting: Setting,
        epsilon: float,
        attendance: Attendance = FULL,
        rules: Sequence[Rule] = (),
        world: World = OWN_WORLD,
    ) -> "PopulationJob":
        schedules = map(Schedule, dict.fromkeys([*GUIDELINES.values(), *rules]))
        return cls(setting, (*FRONTIER, Robust(epsilon), *schedules), attendance, (world,), epsilon)

    @property
    def policies(self) -> tuple[BatchStrategy, ...]:
        return *FRONTIER, Robust(self.epsilon)

    @property
    def rules(self) -> list[Rule]:
        return [each.rule for each in self.strategies[len(self.policies) :]]  # type: ignore[attr-defined]

    def describe(self, planner: Batch, histories: np.ndarray, results: Mapping[BatchStrategy, Personal]) -> np.ndarray:
        assert planner.dynamics
        people, recent_scans = np.zeros(len(histories), PERSON), recent_scans_of(histories)
        advice = advice_of(planner, planner.dynamics, FRONTIER[0].for_batch(planner), recent_scans)
        people[list(ADVICE.names or ())] = advice

        days, robust_days = (results[each].measures["qaly_days_gained"] for each in (FRONTIER[0], self.policies[-1]))
        # ENGAGE can lose only by rounding, unless the world is not the one that it planned for.
        people["gain_days"] = np.maximum(days, 0) if self.worlds == (OWN_WORLD,) else days
        people["robust_gain_days"] = robust_days
        today = people_today(planner.patients, recent_scans)
        people["plcom2012"] = plco.six_year_risk(today, self.setting.parameters.calibrated.plco)
        guidelines = (results[Schedule(each)].scans for each in GUIDELINES.values())
        people["stake"] = stakes_of(days / DAYS_PER_YEAR, guidelines)

        # ENGAGE scans those who are due. Under the other policies too, a review comes first.
        scanned = np.array([results[each].scans[planner.entry, np.arange(len(people))] for each in self.policies])
        scanned &= (advice["this_year"] != ROW_STATUSES.index(NEEDS_REVIEW)) & ~np.array(recent_scans, dtype=bool)
        scanned[0] = advice["this_year"] == ROW_STATUSES.index(DUE)
        people["scanned_now"] = scanned.T
        return people
