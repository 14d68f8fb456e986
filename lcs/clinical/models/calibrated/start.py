"""The starting belief: the chain run over a patient's last 15 years, among those alive and undiagnosed."""

from collections.abc import Sequence

import numpy as np

from lcs.clinical import states as s
from lcs.clinical.models.calibrated import chain
from lcs.clinical.models.calibrated.curves import curves_at
from lcs.clinical.models.calibrated.scans import Scan
from lcs.clinical.models.interface import Variants
from lcs.clinical.parameters.sets import ParameterSet
from lcs.clinical.patient import Patient
from lcs.pomdp.model import Floats

HISTORY_YEARS = 15


def starting_belief(patients: Sequence[Patient], parameters: ParameterSet, variants: Variants) -> Floats:
    """(S, E), given each earlier scan's result."""
    years_ago, ct = np.arange(HISTORY_YEARS, 0, -1), parameters.calibrated.ct
    ages = np.array([float(each.age) for each in patients]) - years_ago[:, None, None]
    years = chain.Step(curves_at(patients, parameters, ages).rates(variants)).rows(s.HIDDEN)[:, s.OWN, :, : s.HIDDEN]
    scan = Scan.lung_rads(ct, variants)
    later, first = scan.undiagnosed, scan.with_specificity(ct.specificity_first).undiagnosed
    results = [each.earlier_results for each in patients]
    first_ago = np.array([max(each, default=0) for each in results])
    belief = np.eye(s.HIDDEN)[:, :1]
    for ago, rows in zip(years_ago.tolist(), years, strict=True):
        result = np.array([each.get(ago, -1) for each in results])
        if (result >= 0).any():
            normal, nodule = np.where(first_ago == ago, first, later).swapaxes(0, 1)
            seen = belief * np.select([result == s.NEGATIVE, result == s.POSITIVE], [normal, nodule], 1)
            # A result to which the parameters give no chance says nothing.
            belief = np.where(seen.any(0), seen, belief)
        belief = np.einsum("se,sne->ne", belief, rows)
        belief = belief / np.maximum(belief.sum(0), 1e-300)
    return belief
