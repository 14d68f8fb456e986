"""What each strategy gains over no screening, across a set of environments."""

from collections.abc import Iterable

import pandas as pd

from lcs.analysis.strategies import NO_SCREENING, Strategy
from lcs.analysis.study.evaluation import Design, Evaluator
from lcs.analysis.study.statistics import Spread
from lcs.clinical.models.interface import NOMINAL
from lcs.clinical.outcomes import DAYS_PER_YEAR
from lcs.pomdp.model import Floats


def gains_in_days(evaluator: Evaluator, strategy: Strategy) -> Floats:
    """A strategy's gain over no screening in each environment, in quality-adjusted days."""
    return (
        DAYS_PER_YEAR * (evaluator.outcomes(strategy)["qalys"] - evaluator.outcomes(NO_SCREENING)["qalys"]).to_numpy()
    )


def gain_table(evaluator: Evaluator, strategies: Iterable[Strategy]) -> pd.DataFrame:
    """Each strategy's gain in quality-adjusted days: its spread across the environments, then its `nominal` value."""
    nominal = Evaluator(evaluator.case, NOMINAL, Design())
    return pd.DataFrame(
        {"policy": each.name, "label": each.label}
        | vars(Spread.of(gains_in_days(evaluator, each)))
        | {"nominal": gains_in_days(nominal, each).item()}
        for each in strategies
    )
