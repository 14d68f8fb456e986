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
from lcs.clinical.parameters.sets import ParameterSet
from lcs.clinical.states import OWN
from lcs.defaults import LARGEST_ALPHA, PAPER_ENVIRONMENTS, PAPER_SEED, PLAUSIBLE_MODELS
from lcs.errors import require_choice, require_range
from lcs.pomdp.evaluating.entrants import FULL, Attendance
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
        self._last: tuple[tuple[int, int], Tally] | None = None
        self._identity = [None if each is None else digest_of(each) for each in vars(perturbations).values()]

    @classmethod
    def at_alpha(cls, case: Case, alpha: float, design: Design) -> "Evaluator":
        return cls(case, Perturbations(environments(case.parameters, checked_alpha(alpha), design)), design)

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
        """(E,) the QALYs of the policy that is optimal for each environment."""

        def compute() -> Arrays:
            model = self.case.model
            tallies = self._tallies(len(self.perturbations), CHUNK["nominal"], "Environments solved")
            chunks = (tally.dynamics.environments for tally in tallies)
            return {
                "qalys": np.concatenate(
                    [optimal_values(model.pomdp, model.initial_belief, each, OWN) for each in chunks]
                )
            }

        return self.case.remember(compute, "best", self._identity)["qalys"]

    def _run(self, strategy: Strategy) -> Arrays:
        case, design, count = self.case, self.design, len(self.perturbations)
        own_beliefs = design.beliefs == "environment" and strategy.uses_beliefs
        cohort = (design.cohort, np.random.default_rng([design.seed, 1])) if design.cohort else None
        all_alike = not cohort and all(
            each is None or (each == each[0]).all() for each in vars(self.perturbations).values()
        )
        size = 1 if all_alike else CHUNK["environment" if own_beliefs else "nominal"]
        parts = []
        for tally in self._tallies(1 if all_alike else count, size, f"Environments run for {strategy.label}"):
            if own_beliefs:
                believed = tally.dynamics.environments
                start = replace(case.start(), beliefs=believed.start, believed=believed)
                controller = strategy.controller(case, start, design.attendance)
            else:
                controller = case.controller(strategy, design.attendance)
            totals = tally.totals(controller, cohort)
            parts.append(np.column_stack(list(totals.values())))
        return {"names": np.array(list(totals)), "values": np.concatenate(parts).repeat(count if all_alike else 1, 0)}

    def _tallies(self, count: int, size: int, label: str) -> Iterator[Tally]:
        """The environments, a chunk at a time. Reporting each is what lets a page stop when its user leaves."""
        for first in range(0, count, size):
            self.case.report(first, count, label)
            yield self._tally(first, size)

    def _tally(self, first: int, size: int) -> Tally:
        if self._last is None or self._last[0] != (first, size):
            dynamics = self.case.model.varied(self.perturbations[first : first + size])
            entrants = replace(dynamics.entrants, attendance=self.design.attendance)
            self._last = (first, size), Tally(dynamics, entrants=entrants)
        return self._last[1]


def evaluate(case: Case, strategy: Strategy, alpha: float, design: Design) -> pd.DataFrame:
    """A strategy's outcomes at this α, with one row for each environment."""
    return Evaluator.at_alpha(case, alpha, design).outcomes(strategy)
