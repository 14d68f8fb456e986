"""A few hundred people, solved and evaluated together. They all smoke, or have all quit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lcs.analysis.outcomes import DAYS_PER_YEAR, PER
from lcs.analysis.population import runs
from lcs.clinical import states as s
from lcs.clinical.guidelines import Mask, scan_table
from lcs.clinical.models.interface import NOMINAL, Dynamics, Setting, Variants
from lcs.clinical.models.screening import kind_of
from lcs.clinical.patient import Patient
from lcs.pomdp.environments import Environments
from lcs.pomdp.model import Floats, Ints
from lcs.pomdp.solving.batch import BatchPolicy, Points, feared, last_active, solve_batch, tracked_beliefs

# Against no screening: two a person, then four per 100,000.
MEASURES = ("screens", "qaly_days_gained", "deaths_averted", "life_years_gained", "false_positives", "overdiagnosed")
SCREENS, DAYS = 0, 1

_NORMAL, _BENIGN = (s.SCREEN, s.NEGATIVE), (s.SCREEN, s.POSITIVE)
_QUIET, _BLOOD = (s.WAIT, s.NEGATIVE), (s.WAIT, s.POSITIVE)
# The beliefs that are solved for, each by the one that it follows and the year between.
TRACKS = (
    (0, *_NORMAL),  # 0: scanned every year
    (2, *_NORMAL),  # 1-2: every second year
    (1, *_QUIET),
    (6, *_NORMAL),  # 3-6: every fourth year
    (3, *_QUIET),
    (4, *_QUIET),
    (5, *_QUIET),
    (7, *_QUIET),  # 7: never scanned
    (7, *_NORMAL),  # 8: just after a first scan
)
# Where a nodule raises the chance of cancer: just after one, and then after a normal scan or a second nodule.
_AFTER_NODULES = ((2, *_BENIGN), (9, *_NORMAL), (9, *_BENIGN))
# Where a work-up rules cancer out and hemoptysis is a signal.
_AFTER_ALARMS = ((0, *_BENIGN), (9, *_QUIET), (2, *_BLOOD))


@dataclass(frozen=True, eq=False)
class Result:
    measures: Floats  # (measure, E)
    scans: Mask  # (T, E) if results stay normal
    plans: runs.Plans | None = None


class Batch:
    def __init__(self, patients: Sequence[Patient], setting: Setting, variants: Variants = NOMINAL) -> None:
        self.patients = patients
        self.dynamics = kind_of(setting.parameters)(patients, setting, variants)
        self.environments, self.entry = self.dynamics.environments, self.dynamics.entry
        self._everyone = np.arange(len(patients))

    def schedule(self, name: str) -> Result:
        return self.fixed(scan_table(name, self.patients, self.dynamics.ages))

    def fixed(self, scans: Mask) -> Result:
        return Result(self.measure(runs.run_schedule(self.environments, self.entry, scans)), scans[:, 0])

    def policy(self, epsilon: float = 0, price: float = 0, cheaper: Result | None = None) -> Result:
        """The robust policy; or ENGAGE, for which each scan may cost a `price` in QALYs, whenever it falls.

        The result at a `cheaper` price saves work: a higher one brings no scan to anyone who had none, nor a later one.
        """
        among = self._everyone if cheaper is None else np.flatnonzero(cheaper.measures[SCREENS] > 0)
        until = last_active(cheaper.plans.actions) if cheaper and cheaper.plans else None
        measures, scans = (
            np.zeros((len(MEASURES), len(self.entry))),
            np.zeros((len(self.dynamics.ages), len(self.entry)), dtype=bool),
        )
        measures[np.isnan(self._advantages[0][:, 0, 0, 0, 0])] = np.nan
        if not len(among):
            return Result(measures, scans)
        everyone = len(among) == len(self.entry)
        environments, entry = self.environments if everyone else self.environments[among], self.entry[among]
        goal = environments
        if price:
            charge = price * environments.discount ** (entry - np.arange(len(scans))[:, None])
            reward = goal.reward.copy()
            reward[:, :, s.SCREEN] -= charge[:, None, None]
            goal = goal.paying(reward, goal.exit_value, goal.final_value, goal.discount)
        points = self._points if everyone else [{m: each[among] for m, each in year.items()} for year in self._points]
        policy = self._robust(self.dynamics, epsilon) if epsilon else solve_batch(goal, points, until=until)
        run, plans = runs.run_policy(environments, entry, policy)
        measures[:, among], scans[:, among] = (
            self.measure(run, among),
            runs.scans_if_normal(environments, entry, policy),
        )
        return Result(measures, scans, plans)

    def days_gained_at(self, burden: str, epsilon: float = 0) -> Floats:
        """(E,) the gain of ENGAGE, or of the robust policy, when scans weigh this much."""
        dynamics = self.dynamics.at_burden(burden)
        environments = dynamics.environments
        policy = self._robust(dynamics, epsilon) if epsilon else solve_batch(environments, self._points)
        run, _ = runs.run_policy(environments, self.entry, policy)
        return DAYS_PER_YEAR * np.einsum("tmse,tmse->e", self._advantage(environments), run.occupancy[:, :, s.SCREEN])

    def _robust(self, dynamics: Dynamics, epsilon: float) -> BatchPolicy:
        """It acts at nominal beliefs, but plans on those that the adversary's rows lead to, so it needs both."""
        goal = dynamics.paying(dynamics.qalys_in_ball(epsilon))
        planned = tracked_beliefs(feared(goal, epsilon), self.entry, TRACKS[:8])
        points = [
            {m: np.concatenate([ours[m], theirs[m]], axis=1) for m in ours}
            for ours, theirs in zip(self._points, planned, strict=True)
        ]
        return solve_batch(goal, points, epsilon)

    def _advantage(self, environments: Environments) -> Floats:
        """Discounted to each person's own age."""
        gain = environments.advantage(s.SCREEN)
        return gain * (environments.discount ** (np.arange(len(gain))[:, None] - self.entry))[:, None, None]

    def measure(self, run: runs.Run, among: Ints | None = None) -> Floats:
        """(measure, E). Against no screening, an outcome is the sum of each scan's advantage over waiting for ever."""
        advantages, first_scan_excess = self._advantages
        at = slice(None) if among is None or len(among) == len(self.entry) else among
        measures = np.einsum("ktmse,tmse->ke", advantages[..., at], run.occupancy[:, :, s.SCREEN])
        measures[MEASURES.index("false_positives")] += first_scan_excess[at] * run.first_scans
        return measures

    @cached_property
    def _advantages(self) -> tuple[Floats, Floats]:
        """(measure, T, M, S, E) for one scan, and (E,) the extra false alarms of a first."""
        dynamics = self.dynamics
        counts, advantage = dynamics.counts(), self._advantage
        deaths = sum(advantage(dynamics.paying(each)) for name, each in counts.items() if name.startswith("deaths_"))
        alarms = self.environments.observation[:, s.SCREEN, :, s.POSITIVE] * (np.arange(s.HIDDEN) == s.FREE)[:, None]
        advantages = np.broadcast_arrays(
            1.0,
            DAYS_PER_YEAR * advantage(self.environments),
            -PER * deaths,
            PER * advantage(dynamics.paying(dynamics.life_years)),
            PER * alarms,
            PER * advantage(dynamics.paying(counts["overdiagnosed"])) if "overdiagnosed" in counts else np.nan,
        )
        is_new = np.array([each.last_scan is None for each in self.patients])
        return np.array(advantages), PER * dynamics.first_scan_excess * is_new

    @cached_property
    def _points(self) -> Points:
        after_results = _AFTER_NODULES if self.dynamics.nodules_hide_cancer else _AFTER_ALARMS
        return tracked_beliefs(self.environments, self.entry, TRACKS + after_results)
