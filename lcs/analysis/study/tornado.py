"""One uncertain input at a time, at the two ends of its range."""

from statistics import NormalDist

import numpy as np
import pandas as pd

from lcs.analysis.case import Case
from lcs.analysis.strategies import Strategy
from lcs.analysis.study.evaluation import Design, Evaluator
from lcs.clinical.models.interface import MULTIPLIERS, NOMINAL, Extremes, Perturbations
from lcs.clinical.models.screening import log_normal_multipliers


def extremes_at_alpha(case: Case, alpha: float) -> Extremes:
    """Each multiplier at its 2.5th and 97.5th percentile."""
    reach = NormalDist().inv_cdf(0.975)
    ends = log_normal_multipliers(case.parameters, alpha, np.array([[-reach], [reach]]))
    multipliers = np.concatenate([np.where(np.eye(MULTIPLIERS, dtype=bool), end, 1) for end in ends])
    return Extremes(
        list(case.model.wording.uncertain_inputs.values()),
        [f"×{each:.2f}" for each in ends.ravel()],
        Perturbations(multipliers),
    )


def tornado(
    case: Case, strategy: Strategy, baseline: Strategy, extremes: Extremes, design: Design | None = None
) -> pd.DataFrame:
    """The expected difference in each outcome with one input at an end and the rest nominal, then with all nominal."""
    expected = Design(beliefs=design.beliefs, attendance=design.attendance, world=design.world) if design else Design()
    evaluators = (Evaluator(case, each, expected) for each in (extremes.perturbations, NOMINAL))
    table = pd.concat([each.outcomes(strategy) - each.outcomes(baseline) for each in evaluators], ignore_index=True)
    ends = np.repeat(["low", "high"], len(extremes.labels))
    return table.assign(parameter=[*extremes.labels * 2, ""], end=[*ends, "nominal"], at=[*extremes.values, ""])
