"""A few hundred people, solved and evaluated together. They all smoke, or have all quit."""

import copy
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from lcs.analysis.population.rule_pass import follow_rule
from lcs.analysis.tally import accounts_for, as_gains
from lcs.clinical import states as s
from lcs.clinical.decisions import Futures, decisions_of
from lcs.clinical.eligibility import Mask
from lcs.clinical.events import HEMOPTYSIS, NO_SCAN, NODULE, NORMAL
from lcs.clinical.models.interface import NOMINAL, Dynamics, Perturbations, Setting
from lcs.clinical.models.screening import dynamics_class
from lcs.clinical.outcomes import GAINS
from lcs.clinical.patient import Patient
from lcs.clinical.rules import Rule
from lcs.pomdp.environments import Environments
from lcs.pomdp.evaluating.controller import Controller
from lcs.pomdp.evaluating.entrants import Attendance
from lcs.pomdp.evaluating.forward import Run, propagate
from lcs.pomdp.evaluating.greedy import GreedyController, actions_along
from lcs.pomdp.evaluating.ledger import Advantage, Ledger, Totals
from lcs.pomdp.model import Floats, Ints
from lcs.pomdp.policy import BatchPolicy, Points
from lcs.pomdp.solving.batch import solve_batch
from lcs.pomdp.solving.belief_points import tracked_beliefs, with_worst_case_transitions

# The beliefs that are solved for, each by the one that it follows and the year between.
TRACKS = (
    (0, *NORMAL.step),  # 0: scanned every year
    (2, *NORMAL.step),  # 1-2: every second year
    (1, *NO_SCAN.step),
    (6, *NORMAL.step),  # 3-6: every fourth year
    (3, *NO_SCAN.step),
    (4, *NO_SCAN.step),
    (5, *NO_SCAN.step),
    (7, *NO_SCAN.step),  # 7: never scanned
    (7, *NORMAL.step),  # 8: just after a first scan
)
# Where a nodule raises the chance of cancer: just after one, and then after a normal scan or a second nodule.
_AFTER_NODULES = ((2, *NODULE.step), (9, *NORMAL.step), (9, *NODULE.step))
# Where a work-up rules cancer out and hemoptysis is a signal.
_AFTER_ALARMS = ((0, *NODULE.step), (9, *NO_SCAN.step), (2, *HEMOPTYSIS.step))


@dataclass(frozen=True, eq=False)
class Result:
    """What one strategy does for each person in a batch."""

    amounts: Totals  # what each account gains over no screening
    scans: Mask  # (T, E) if results stay normal
    controller: Controller | None  # None if only some of the people were followed
    run: Run  # of those who were
    policy: BatchPolicy | None = None  # if one was solved for everyone

    @cached_property
    def gains(self) -> Totals:
        return as_gains(self.amounts)


class Batch:
    """Solves and evaluates screening policies for a few hundred people at once.

    It holds the model's transitions and what a scan adds to each outcome, which is all that most policies need.
    """

    def __init__(self, dynamics: Dynamics, outcomes: Collection[str] = GAINS) -> None:
        self.patients, self.ages, self.entrants = dynamics.patients, dynamics.ages, dynamics.entrants
        self.entry, self._environments = dynamics.entry, dynamics.unrewarded.without_exits()
        self._advantages = _advantages(dynamics, outcomes)
        self.dynamics, self._futures = dynamics, Futures(self.patients, self.ages)
        self._tracks = TRACKS + (_AFTER_NODULES if dynamics.nodules_hide_cancer else _AFTER_ALARMS)

    @classmethod
    def of(
        cls,
        patients: Sequence[Patient],
        setting: Setting,
        perturbations: Perturbations = NOMINAL,
        outcomes: Collection[str] = GAINS,
    ) -> "Batch":
        return cls(dynamics_class(setting.parameters)(patients, setting, perturbations), outcomes)

    def attending(self, attendance: Attendance) -> Self:
        other = copy.copy(self)
        other.entrants = replace(self.entrants, attendance=attendance)
        return other

    def under(self, rule: Rule, only_in: Sequence[int] | None = None) -> Result:
        """Follows a rule, or just its scans in these years from each person's entry."""
        decisions = decisions_of(rule, self._futures)
        decisions = decisions if only_in is None else decisions.only_in(only_in)
        run = follow_rule(decisions, self._environments, self.entrants)
        amounts = {name: each.of(run) for name, each in self._advantages.items()}
        return Result(amounts, decisions.if_normal(len(self.ages)), None, run)

    def amounts(self, controller: Controller) -> Totals:
        run = propagate(self._environments, controller, self.entrants)
        return {name: each.of(run) for name, each in self._advantages.items()}

    def measures(self, amounts: Totals) -> Floats:
        """The amounts as the rows (measure, E) that a population's totals are made of."""
        return np.array(list(as_gains(amounts).values()))

    def best(self, price: float = 0, cheaper: Result | None = None) -> Result:
        """ENGAGE, for which each scan may cost a `price` in QALYs, whenever it falls.

        The result at a `cheaper` price saves work: a higher one brings no scan to anyone who had none.
        """
        among = None
        if cheaper:
            is_scanned = cheaper.amounts["screens"] > 0
            if not is_scanned.any():
                return cheaper
            among = None if is_scanned.all() else np.flatnonzero(is_scanned)
        environments, points, gain = self._environments, self._points, self._advantages["qalys"].each_time - price
        if among is not None:
            environments, gain = environments[among], gain[..., among]
            points = [{m: each[among] for m, each in year.items()} for year in points]
        policy = solve_batch(environments.with_advantage_reward(gain), points)
        return self._followed(policy, environments, among)

    def solved(self) -> BatchPolicy:
        """ENGAGE's policy, without following it. Its values are gains over no screening, discounted to the entry."""
        return solve_batch(self._environments.with_advantage_reward(self._advantages["qalys"].each_time), self._points)

    def without_finding(self, epoch: int, actions: Ints) -> Floats:
        """The chances (E, S, S) of each next hidden state with nothing found, after each person's own action."""
        joint = self._environments.hidden_joint_matrices[epoch, s.OWN, np.arange(len(actions)), actions]
        return joint.reshape(len(actions), s.HIDDEN, -1, s.HIDDEN)[:, :, s.NO_FINDING]

    def robust(self, epsilon: float) -> Result:
        """It acts at nominal beliefs, but plans on those that the adversary's rows lead to, so it needs both."""
        if not epsilon:
            return self.best()
        goal = self.dynamics.with_reward(self.dynamics.qalys_in_ball(epsilon))
        planned = tracked_beliefs(with_worst_case_transitions(goal, epsilon), self.entry, TRACKS[:8])
        points = [
            {m: np.concatenate([ours[m], theirs[m]], axis=1) for m in ours}
            for ours, theirs in zip(self._points, planned, strict=True)
        ]
        return self._followed(solve_batch(goal, points, epsilon), self._environments)

    def with_qalys_of(self, dynamics: Dynamics) -> "Batch":
        """The same people and disease under another burden of scans. It counts scans and QALYs only."""
        other = copy.copy(self)
        other.dynamics = dynamics
        other._points, other._advantages = self._points, _advantages(dynamics, ["screens", "qalys"])
        return other

    def _followed(self, policy: BatchPolicy, environments: Environments, among: Ints | None = None) -> Result:
        at = slice(None) if among is None else among
        entrants = self.entrants[at]
        greedy = GreedyController(policy, environments, entrants)
        run = propagate(environments, greedy, entrants)
        amounts = {name: np.zeros(len(self.entry)) for name in self._advantages}
        for name, advantage in self._advantages.items():
            amounts[name][at] = advantage.of(run, at)
        scans = np.zeros((len(self.ages), len(self.entry)), dtype=bool)
        scans[:, at] = actions_along(policy, environments, entrants.epoch, s.NO_FINDING)
        if among is not None:
            return Result(amounts, scans, None, run)
        return Result(amounts, scans, greedy.frozen, run, policy)

    @cached_property
    def _points(self) -> Points:
        return tracked_beliefs(self._environments, self.entry, self._tracks)


def _advantages(dynamics: Dynamics, outcomes: Collection[str]) -> Mapping[str, Advantage]:
    return Ledger(dynamics.unrewarded, dynamics.accounts(accounts_for(outcomes)), dynamics.entry).advantages
