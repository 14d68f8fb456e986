"""The ways of deciding who is scanned: solved policies and fixed rules, behind one small interface."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from lcs.analysis.controllers import rule_controller
from lcs.clinical.decisions import Futures, ScanRecord, decisions_of
from lcs.clinical.guidelines import NOBODY
from lcs.clinical.models.interface import Perturbations
from lcs.clinical.models.screening import RobustProblem, ScreeningModel
from lcs.clinical.rules import Rule
from lcs.clinical.states import OWN
from lcs.defaults import DEFAULT_COVERAGE, DEFAULT_EPSILON, LARGEST_ALPHA
from lcs.errors import InputError, exact, require_choice, require_range
from lcs.pomdp.environments import Environments
from lcs.pomdp.evaluating.controller import Controller, unroll
from lcs.pomdp.evaluating.entrants import Attendance
from lcs.pomdp.model import Floats

if TYPE_CHECKING:
    from lcs.analysis.case import Case
    from lcs.analysis.patient.journey import Year
    from lcs.analysis.population.batch import Batch, Result

Decide = Callable[["Year"], int]  # gives the action in a year


@dataclass(frozen=True, eq=False)
class Start:
    """Where a patient stands when a strategy takes over, and how their beliefs are updated from there."""

    epoch: int
    beliefs: Floats  # (S, E or 1)
    record: ScanRecord
    believed: Environments


class Strategy(ABC):
    """A way to decide each year whether to scan. Results are labelled by its `name`, and sentences use its `label`."""

    name: str
    label: str
    epsilon: float  # NaN unless it guards against an l1 ball
    rule: Rule | None  # the rule that it follows, if it follows one
    uses_beliefs: bool

    @abstractmethod
    def controller(self, case: "Case", start: Start, attendance: Attendance) -> Controller:
        """Gives the strategy as a graph, through which people like this patient can be sent."""

    @abstractmethod
    def actions(self, today: "Year") -> Decide:
        """Gives its action in any year that follows from today."""

    @abstractmethod
    def advice(self, today: "Year", as_advised: Callable[["Solved"], Decide]) -> Decide:
        """Gives what a clinician would be told instead: all of a rule's scans, but only a policy's worthwhile ones."""

    @abstractmethod
    def guarantee(self, case: "Case") -> float:
        """Gives the least QALYs that it earns inside its ambiguity set, or NaN if it has none."""


class Solved(Strategy):
    """A policy that is solved for each patient, against an ambiguity set of its own."""

    rule, uses_beliefs = None, True

    @abstractmethod
    def problem(self, model: ScreeningModel) -> RobustProblem: ...

    def controller(self, case: "Case", start: Start, attendance: Attendance) -> Controller:
        return unroll(start.believed, case.policy(self), start.epoch, OWN, start.beliefs, attendance)

    def actions(self, today: "Year") -> Decide:
        return lambda year: year.action(self)

    def advice(self, today: "Year", as_advised: Callable[["Solved"], Decide]) -> Decide:
        return as_advised(self)

    def guarantee(self, case: "Case") -> float:
        return case.guarantee(self)


@dataclass(frozen=True)
class Robust(Solved):
    """The policy for an l1 ball of radius epsilon. At 0 it is ENGAGE."""

    epsilon: float

    def __post_init__(self) -> None:
        require_range("epsilon", self.epsilon, 0, 2)
        epsilon = abs(float(self.epsilon))
        name, label = ("robust", f"Robust (ε = {exact(epsilon)})") if epsilon else ("engage", "ENGAGE")
        vars(self).update(epsilon=epsilon, name=name, label=label)

    def problem(self, model: ScreeningModel) -> RobustProblem:
        return model.ball(self.epsilon)

    def for_batch(self, batch: "Batch") -> "Result":
        return batch.robust(self.epsilon)


@dataclass(frozen=True)
class Relative(Solved):
    """The policy for the bands that hold all five uncertain parameters with chance `coverage`."""

    band_alpha: float
    coverage: float = DEFAULT_COVERAGE
    name, epsilon = "relative", math.nan

    def __post_init__(self) -> None:
        require_range("band alpha", self.band_alpha, 0, LARGEST_ALPHA)
        require_range("coverage", self.coverage, 0.01, 0.9999)
        object.__setattr__(self, "band_alpha", abs(float(self.band_alpha)))
        object.__setattr__(self, "coverage", float(self.coverage))
        coverage = "" if self.coverage == DEFAULT_COVERAGE else f", {100 * self.coverage:.12g}%"
        vars(self)["label"] = f"Relative (band α = {exact(self.band_alpha)}{coverage})"

    def problem(self, model: ScreeningModel) -> RobustProblem:
        return model.box(Perturbations(model.band(self.band_alpha, self.coverage)))


@dataclass(frozen=True)
class Evidence(Solved):
    """The policy for what the trials leave open: the five rates within their plausible ranges, and a weak cure."""

    name, label, epsilon = "evidence", "Evidence-robust", math.nan

    def problem(self, model: ScreeningModel) -> RobustProblem:
        return model.box(model.dynamics_class.evidence(model.setting))


@dataclass(frozen=True)
class Schedule(Strategy):
    """The strategy that follows a rule: a guideline, a user's own, scans at a set interval, or none."""

    rule: Rule
    uses_beliefs, epsilon = False, math.nan

    def __post_init__(self) -> None:
        vars(self).update(name=self.rule.name, label=self.rule.label)

    def controller(self, case: "Case", start: Start, attendance: Attendance) -> Controller:
        ages = case.model.ages[start.epoch :]
        decisions = decisions_of(self.rule, Futures([case.patient], ages), [start.record])
        return rule_controller(decisions, case.patient.smokes, len(ages), start.epoch, attendance)

    def actions(self, today: "Year") -> Decide:
        futures = Futures([today.patient], today.case.model.ages[today.epoch :])
        decisions = decisions_of(self.rule, futures, [today.record])
        return lambda year: int(decisions.scans_at(year.age, max((year.quit_epoch or 0) - today.epoch, 0), year.record))

    def advice(self, today: "Year", as_advised: Callable[[Solved], Decide]) -> Decide:
        return self.actions(today)

    def guarantee(self, case: "Case") -> float:
        return math.nan

    def for_batch(self, batch: "Batch") -> "Result":
        return batch.under(self.rule)


ENGAGE, EVIDENCE, NO_SCREENING = Robust(0), Evidence(), Schedule(NOBODY)
AMBIGUITIES = ("l1", "relative", "evidence")


def box_strategies(
    ambiguities: str, band_alpha: float | None, coverage: float | None
) -> tuple[Relative | Evidence, ...]:
    """The policies besides the l1 ball's that these names ask for. Options that would be ignored are refused."""
    names = ambiguities.split(",") if isinstance(ambiguities, str) else [ambiguities]
    for name in names:
        require_choice("ambiguity", name, AMBIGUITIES)
    evidence = (EVIDENCE,) if "evidence" in names else ()
    if "relative" not in names:
        if band_alpha is not None or coverage is not None:
            raise InputError("Band alpha and coverage apply only when ambiguity is relative.")
        return evidence
    if band_alpha is None:
        raise InputError("The relative ambiguity set needs a band alpha, for example 1.")
    return Relative(band_alpha, DEFAULT_COVERAGE if coverage is None else coverage), *evidence


def solved_strategy(epsilon: float | None, ambiguity: str, band_alpha: float | None, coverage: float | None) -> Solved:
    """The policy that these options describe. Options that would be ignored are refused."""
    require_choice("ambiguity", ambiguity, AMBIGUITIES)
    boxes = box_strategies(ambiguity, band_alpha, coverage)
    if boxes and epsilon is not None:
        takes = "takes a band alpha" if ambiguity == "relative" else "has its size from the trials"
        raise InputError(f"Epsilon applies only to the l1 ambiguity set; the {ambiguity} set {takes}.")
    return boxes[0] if boxes else Robust(DEFAULT_EPSILON if epsilon is None else epsilon)


def any_strategy(
    rule: Rule | None,
    epsilon: float | None,
    ambiguity: str,
    band_alpha: float | None,
    coverage: float | None,
) -> Strategy:
    """The schedule or the policy that these options describe."""
    solved = solved_strategy(epsilon, ambiguity, band_alpha, coverage)
    if rule is None:
        return solved
    if epsilon is not None or not isinstance(solved, Robust):
        raise InputError("Give either a schedule or a policy (epsilon or an ambiguity set), not both.")
    return Schedule(rule)
