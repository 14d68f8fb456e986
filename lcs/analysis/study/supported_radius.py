"""Which ε the evidence supports: how far the plausible models' rows lie from the nominal ones."""

import numpy as np
import pandas as pd

from lcs.analysis.study.evaluation import Evaluator
from lcs.clinical import states as s

HELD = 0.95


def supported_radii(evaluator: Evaluator) -> pd.DataFrame:
    """The l1 radius that holds 95% of the evaluator's environments, by age and row, if smoking stays as it is."""
    model = evaluator.case.model
    varied, nominal = (
        each.transition[:, s.OWN, s.WAIT] for each in (model.varied(evaluator.perturbations), model.nominal)
    )
    radii = np.quantile(np.abs(varied - nominal).sum(2), HELD, axis=-1, method="inverted_cdf")
    table = pd.DataFrame(radii, columns=s.STATE_NAMES[: s.HIDDEN]).assign(age=model.ages)
    return table.melt("age", var_name="row", value_name="radius")
