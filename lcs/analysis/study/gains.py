"""What each strategy gains over no screening, across a set of environments."""

from collections.abc import Iterable

import pandas as pd

from lcs.analysis.strategies import NO_SCREENING, Strategy
from lcs.analysis.study.evaluation import Arena
from lcs.analysis.study.statistics import Spread
from lcs.clinical.outcomes import DAYS_PER_YEAR
from lcs.pomdp.model import Floats


def gains_in_days(arena: Arena, strategy: Strategy) -> Floats:
    return DAYS_PER_YEAR * (arena.outcomes(strategy)["qalys"] - arena.outcomes(NO_SCREENING)["qalys"]).to_numpy()


def gain_table(arena: Arena, strategies: Iterable[Strategy]) -> pd.DataFrame:
    """One row for each strategy, in quality-adjusted days."""
    return pd.DataFrame(
        {"policy": each.name, "label": each.label} | vars(Spread.of(gains_in_days(arena, each))) for each in strategies
    )
