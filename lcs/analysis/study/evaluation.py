"""Out-of-sample evaluation: in the paper's log-normal environments, or in the plausible models."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lcs.analysis.case import Case
from lcs.analysis.memo import Arrays, digest_of
from lcs.analysis.strategies import Strategy
from lcs.analysis.tally import Tally
from lcs.clinical.models.interface import MULTIPLIERS, Perturbations
from lcs.clinical.models.screening import log_normal_multipliers
from lcs.clinical.models.worlds import OWN_WORLD, Disease, World
from lcs.clinical.parameters.sets import ParameterSet
from lcs.clinical.states import OWN
from lcs.defaults import LARGEST_ALPHA, PAPER_ENVIRONMENTS, PAPER_SEED, PLAUSIBLE_MODELS
from lcs.errors import require_choice, require_range
from lcs.pomdp.evaluating.entrants import FULL, Attendance
from lcs.pomdp.evaluating.forward import SampledCohort
from lcs.pomdp.model import Floats
from lcs.pomdp.solving.batch import optimal_values

PAPER_COHORT = 100_000
MOST_ENVIRONMENTS = 100_000
LARGEST_COHORT = 1_000_000_000
LARGEST_SEED = 2**32 - 1
BELIEF_MODELS = ("nominal", "environment")
# Environments per pass, which keeps memory flat. With their own beliefs each one adds nodes as well.
CHUNK = {"nominal": 300, "environment": 20}


@dataclass(frozen=True)
class Design:
    """How a strategy is tested. Without a `cohort`, outcomes are expectations."""

    environments: int = PAPER_ENVIRONMENTS
    seed: int = PAPER_SEED
    cohort: int | None = None
    beliefs: str = "nominal"
    attendance: Attendance = FULL
    world: World = OWN_WORLD  # what the environments are perturbations of

    def __post_init__(self) -> None:
        ranges = {"environments": (1, MOST_ENVIRONMENTS), "seed": (0, LARGEST_SEED)}
        if self.cohort is not None:
            ranges["cohort"] = (1, LARGEST_COHORT)
        for name, limits in ranges.items():
            require_range(name, getattr(self, name), *limits, whole=True)
            object.__setattr__(self, name, int(getattr(self, name)))
        require_choice("beliefs", self.beliefs, BELIEF_MODELS)


def checked_alpha(alpha: float) -> float:
    """Returns α as a float, or raises InputError if it is out of range."""
    require_range("alpha", alpha, 0, LARGEST_ALPHA)
    return abs(float(alpha))


def environments(parameters: ParameterSet, alpha: float, design: Design) -> Floats:
    """Draws the environments, as multipliers (E, 5) of the uncertain inputs. The same draws serve every alpha."""
    normals = np.random.default_rng(design.seed).standard_normal((design.environments, MULTIPLIERS))
    return log_normal_multipliers(parameters, alpha, normals)


class Evaluator:
    """One case in a set of environments, which every strategy tested here shares."""

    def __init__(self, case: Case, perturbations: Perturbations, design: Design) -> None:
        self.case, self.perturbations, self.design = case, perturbations, design
        self._setting = design.world.setting(case.setting)
        self._last: dict[Disease, tuple[tuple[int, int], Tally]] = {}
        self._identity = [None if each is None else digest_of(each) for each in vars(perturbations).values()]

    @classmethod
    def at_alpha(cls, case: Case, alpha: float, design: Design) -> "Evaluator":
        truth = design.world.parameters or case.parameters
        return cls(case, Perturbations(environments(truth, checked_alpha(alpha), design)), design)

    @classmethod
    def plausible(cls, case: Case, count: int = PLAUSIBLE_MODELS, seed: int = PAPER_SEED) -> "Evaluator | None":
        design = Design(count, seed)
        perturbations = case.model.dynamics_class.plausible(case.setting, design.environments, design.seed)
        return None if perturbations is None else cls(case, perturbations, design)

    def outcomes(self, strategy: Strategy) -> pd.DataFrame:
        """One row for each environment, and one column for each outcome that the model has."""
        stored = self.case.remember(lambda: self._run(strategy), "outcomes", strategy, self._identity, self.design)
        return pd.DataFrame(stored["values"], columns=stored["names"].tolist())

    def idealised(self) -> "Evaluator":
        """Without sampling, and with everyone attending."""
        design = replace(self.design, cohort=None, attendance=FULL)
        return self if design == self.design else Evaluator(self.case, self.perturbations, design)

    def best_qalys(self) -> Floats:
        """(E,) the QALYs of the policy that is optimal for each environment. It knows which disease a person has."""

        def with_disease(disease: Disease) -> Floats:
            model, belief = self.case.model.pomdp, self.case.model.initial_belief
            if self.design.world != OWN_WORLD:
                truth = disease.dynamics([self.case.patient], self._setting)
                model, belief = truth.environments.model(), truth.start[:, 0]
            tallies = self._tallies(disease, len(self.perturbations), CHUNK["nominal"], "Environments solved")
            return np.concatenate([optimal_values(model, belief, each.dynamics.environments, OWN) for each in tallies])

        def compute() -> Arrays:
            return {"qalys": np.mean([with_disease(each) for each in self.design.world.diseases], axis=0)}

        return self.case.remember(compute, "best", self._identity, self.design.world)["qalys"]

    def _run(self, strategy: Strategy) -> Arrays:
        """Splits the people as evenly as they can be between the world's diseases, and adds up their outcomes."""
        diseases, people = self.design.world.diseases, self.design.cohort
        sizes = [((people or len(diseases)) + at) // len(diseases) for at in range(len(diseases))]
        random, total = np.random.default_rng([self.design.seed, 1]), np.zeros(())
        for disease, size in zip(diseases, sizes, strict=True):
            if size:
                names, values = self._with_disease(strategy, disease, (size, random) if people else None)
                total = total + values * (size / sum(sizes))
        return {"names": np.array(names), "values": total}

    def _with_disease(
        self, strategy: Strategy, disease: Disease, cohort: SampledCohort | None
    ) -> tuple[list[str], Floats]:
        case, design, count = self.case, self.design, len(self.perturbations)
        own_beliefs = design.beliefs == "environment" and strategy.uses_beliefs
        all_alike = not cohort and all(
            each is None or (each == each[0]).all() for each in vars(self.perturbations).values()
        )
        size = 1 if all_alike else CHUNK["environment" if own_beliefs else "nominal"]
        parts = []
        for tally in self._tallies(disease, 1 if all_alike else count, size, f"Environments run for {strategy.label}"):
            if own_beliefs:
                believed = tally.dynamics.environments
                start = replace(case.start(), beliefs=believed.start, believed=believed)
                controller = strategy.controller(case, start, design.attendance)
            else:
                controller = case.controller(strategy, design.attendance, may_quit=bool(design.world.parameters))
            totals = tally.totals(controller, cohort)
            parts.append(np.column_stack(list(totals.values())))
        return list(totals), np.concatenate(parts).repeat(count if all_alike else 1, 0)

    def _tallies(self, disease: Disease, count: int, size: int, label: str) -> Iterator[Tally]:
        """The environments, a chunk at a time. Reporting each is what lets a page stop when its user leaves."""
        for first in range(0, count, size):
            self.case.report(first, count, label)
            if disease not in self._last or self._last[disease][0] != (first, size):
                errors = self.perturbations[first : first + size]
                dynamics = disease.dynamics([self.case.patient], self._setting, errors)
                entrants = replace(dynamics.entrants, attendance=self.design.attendance)
                self._last[disease] = (first, size), Tally(dynamics, entrants=entrants)
            yield self._last[disease][1]


def evaluate(case: Case, strategy: Strategy, alpha: float, design: Design) -> pd.DataFrame:
    """A strategy's outcomes at this α, with one row for each environment."""
    return Evaluator.at_alpha(case, alpha, design).outcomes(strategy)
