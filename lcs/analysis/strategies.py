"""The ways of deciding who is scanned: solved policies and fixed schedules."""

from dataclasses import dataclass

from lcs.clinical.guidelines import SCHEDULES
from lcs.clinical.models.interface import Perturbations
from lcs.clinical.models.screening import RobustProblem, ScreeningModel
from lcs.defaults import DEFAULT_COVERAGE, DEFAULT_EPSILON, LARGEST_ALPHA
from lcs.errors import InputError, exact, require_choice, require_range


@dataclass(frozen=True)
class Robust:
    """The policy for an l1 ball of radius epsilon. At 0 it is ENGAGE."""

    epsilon: float

    def __post_init__(self) -> None:
        require_range("epsilon", self.epsilon, 0, 2)
        object.__setattr__(self, "epsilon", abs(float(self.epsilon)))

    @property
    def name(self) -> str:
        return "robust" if self.epsilon else "engage"

    @property
    def label(self) -> str:
        return f"Robust (ε = {exact(self.epsilon)})" if self.epsilon else "ENGAGE"

    def problem(self, model: ScreeningModel) -> RobustProblem:
        return model.ball(self.epsilon)


@dataclass(frozen=True)
class Relative:
    """The policy for the bands that hold all five uncertain parameters with chance `coverage`."""

    band_alpha: float
    coverage: float = DEFAULT_COVERAGE
    name = "relative"

    def __post_init__(self) -> None:
        require_range("band alpha", self.band_alpha, 0, LARGEST_ALPHA)
        require_range("coverage", self.coverage, 0.01, 0.9999)
        object.__setattr__(self, "band_alpha", abs(float(self.band_alpha)))
        object.__setattr__(self, "coverage", float(self.coverage))

    @property
    def label(self) -> str:
        coverage = "" if self.coverage == DEFAULT_COVERAGE else f", {100 * self.coverage:.12g}%"
        return f"Relative (band α = {exact(self.band_alpha)}{coverage})"

    def problem(self, model: ScreeningModel) -> RobustProblem:
        return model.box(Perturbations(model.band(self.band_alpha, self.coverage)))


@dataclass(frozen=True)
class Evidence:
    """The policy for what the trials leave open: the five rates within their plausible ranges, and a weak cure."""

    name = "evidence"
    label = "Evidence-robust"

    def problem(self, model: ScreeningModel) -> RobustProblem:
        return model.box(model.dynamics_class.evidence(model.setting))


@dataclass(frozen=True)
class Schedule:
    """A fixed rule that ignores results: a guideline, scans at a set interval, or none."""

    name: str

    def __post_init__(self) -> None:
        require_choice("schedule", self.name, SCHEDULES)

    @property
    def label(self) -> str:
        return SCHEDULES[self.name]


Solved = Robust | Relative | Evidence
Strategy = Solved | Schedule
ENGAGE, EVIDENCE, NO_SCREENING = Robust(0), Evidence(), Schedule("none")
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
    schedule: str | None,
    epsilon: float | None,
    ambiguity: str,
    band_alpha: float | None,
    coverage: float | None,
) -> Strategy:
    """The schedule or the policy that these options describe."""
    solved = solved_strategy(epsilon, ambiguity, band_alpha, coverage)
    if schedule is None:
        return solved
    if epsilon is not None or not isinstance(solved, Robust):
        raise InputError("Give either a schedule or a policy (epsilon or an ambiguity set), not both.")
    return Schedule(schedule)
