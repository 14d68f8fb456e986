"""The paper's numerical study: every strategy at every alpha, paired with a comparator."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from lcs.analysis.case import Case, Progress
from lcs.analysis.provenance import Provenance
from lcs.analysis.strategies import ENGAGE, NO_SCREENING, Evidence, Relative, Robust, Schedule, Solved, Strategy
from lcs.analysis.study.evaluation import Design, Evaluator, checked_alpha
from lcs.analysis.study.statistics import excludes_zero, mean_interval, worst_share
from lcs.clinical.outcomes import OUTCOMES
from lcs.clinical.rules import Rule
from lcs.defaults import PAPER_ALPHAS, PAPER_EPSILONS, PAPER_SEED
from lcs.errors import InputError, counted, exact, require_range
from lcs.pomdp.model import Floats

MOST_EPSILONS, MOST_ALPHAS, MOST_SEEDS = 200, 100, 100
MOST_CELLS, MOST_RUNS = 20_000, 20_000_000


@dataclass(frozen=True)
class Study:
    """A grid and how to test it. Each of `seeds` takes the place of the design's own in turn."""

    epsilons: tuple[float, ...] = PAPER_EPSILONS
    alphas: tuple[float, ...] = PAPER_ALPHAS
    seeds: tuple[int, ...] = (PAPER_SEED,)
    design: Design = field(default_factory=Design)
    rules: tuple[Rule, ...] = ()
    boxes: tuple[Relative | Evidence, ...] = ()
    baseline: Strategy = ENGAGE

    def __post_init__(self) -> None:
        require_range("The number of epsilons", len(self.epsilons), 1, MOST_EPSILONS)
        require_range("The number of alphas", len(self.alphas), 1, MOST_ALPHAS)
        require_range("The number of seeds", len(self.seeds), 1, MOST_SEEDS)
        object.__setattr__(self, "epsilons", tuple(sorted({Robust(each).epsilon for each in self.epsilons})))
        object.__setattr__(self, "alphas", tuple(sorted({checked_alpha(each) for each in self.alphas})))
        object.__setattr__(self, "seeds", tuple(dict.fromkeys(each.seed for each in self.designs)))
        runs = self.cells * self.design.environments
        if self.cells > MOST_CELLS or runs > MOST_RUNS:
            raise InputError(
                f"This sweep has {self.cells:,} cells (policies × alphas × seeds) and {runs:,} runs (cells ×"
                f" environments). The limits are {MOST_CELLS:,} and {MOST_RUNS:,}. Split it into smaller sweeps."
            )

    @property
    def designs(self) -> list[Design]:
        return [replace(self.design, seed=seed) for seed in self.seeds]

    @property
    def policies(self) -> list[Solved]:
        return list(dict.fromkeys([ENGAGE, *map(Robust, self.epsilons), *self.boxes]))

    @property
    def strategies(self) -> list[Strategy]:
        return list(dict.fromkeys([*self.policies, *map(Schedule, self.rules), self.baseline]))

    @property
    def cells(self) -> int:
        return len(self.strategies) * len(self.alphas) * len(self.seeds)

    def provenance(self, case: Case, columns: Mapping[str, object] | None = None, is_drawn: bool = True) -> Provenance:
        """Says what this study of a case is of. `is_drawn` is false for a result that uses no random environments."""
        design = self.design
        people = f" of {design.cohort:,} sampled people" if design.cohort else ""
        runs = f"Each α has {counted(design.environments, 'environment')}{people}, from seed {self.seeds[0]}."
        remarks = [runs] * is_drawn + ["Beliefs follow the environment."] * (design.beliefs != "nominal")
        made = Provenance.of_case(case, columns)
        return replace(made, remarks=tuple(remarks), attendance=design.attendance, world=design.world)


def sweep(case: Case, study: Study, progress: Progress | None = None) -> pd.DataFrame:
    """One row for each strategy, alpha, seed and outcome. A difference is the strategy minus the comparator.

    The last two columns judge a strategy by its effect, which is its outcome minus that of no screening. They hold the
    mean effect in the strategy's own worst 5% of environments, and that figure minus the comparator's.
    """
    for box in study.boxes:
        case.problem(box)  # one that this model lacks is refused before any long work
    labels: list[tuple[object, ...]] = []
    summaries, tails = [], []
    for design in study.designs:
        for alpha in study.alphas:
            evaluator = Evaluator.at_alpha(case, alpha, design)
            compared = evaluator.outcomes(study.baseline)
            baseline, unscreened = compared.to_numpy(), evaluator.outcomes(NO_SCREENING)
            baseline_tail = _worst_effects(baseline, unscreened)
            for strategy in study.strategies:
                if progress:
                    progress(len(labels), study.cells, f"{strategy.label} at α = {exact(alpha)}")
                values = baseline if strategy == study.baseline else evaluator.outcomes(strategy).to_numpy()
                labels.append((strategy.name, strategy.label, strategy.epsilon, alpha, design.seed))
                summaries.append(np.column_stack([*mean_interval(values), *mean_interval(values - baseline)]))
                tail = _worst_effects(values, unscreened)
                tails.append(np.column_stack([tail, tail - baseline_tail]))
    if progress:
        progress(study.cells, study.cells, "Done")

    cells = pd.DataFrame(labels, columns=["policy", "label", "epsilon", "alpha", "seed"])
    table = cells.merge(pd.DataFrame({"outcome": list(compared)}), how="cross")
    table[["mean", "low", "high", "difference", "difference_low", "difference_high"]] = np.concatenate(summaries)
    table["significant"] = excludes_zero(table["difference_low"], table["difference_high"])
    table[["worst_effect", "worst_effect_difference"]] = np.concatenate(tails)
    table.attrs["description"] = study.provenance(case).comparing([*study.policies, study.baseline]).caption
    return table


def _worst_effects(values: Floats, unscreened: pd.DataFrame) -> Floats:
    effects = values - unscreened
    return np.array([worst_share(effects[name].to_numpy(), OUTCOMES[name].better) for name in effects])


def rows_of(table: pd.DataFrame, strategy: Strategy) -> pd.DataFrame:
    """A strategy's rows of a sweep, found by its values and never by its label."""
    rows = table[table["policy"] == strategy.name]
    return rows if np.isnan(strategy.epsilon) else rows[rows["epsilon"] == strategy.epsilon]
