"""The starting belief: the chain run over a patient's past years, among those alive and undiagnosed.

The run begins 15 years ago, which is long enough to forget how it began. A run of nodules keeps that memory alive, so
for someone with nodules on record it begins 15 years before the first.
"""

from collections.abc import Sequence

import numpy as np

from lcs.clinical import states as s
from lcs.clinical.models.calibrated import chain
from lcs.clinical.models.calibrated.curves import CurveSource, curves_at
from lcs.clinical.models.calibrated.scans import Scan, recorded_specificity
from lcs.clinical.models.interface import Perturbations
from lcs.clinical.parameters.sets import ParameterSet
from lcs.clinical.patient import Patient
from lcs.pomdp.model import Floats

HISTORY_YEARS = 15
LONGEST_RECORD = s.END_AGE - s.FIRST_AGE


def starting_belief(
    patients: Sequence[Patient],
    parameters: ParameterSet,
    perturbations: Perturbations,
    curves_of: CurveSource = curves_at,
) -> Floats:
    """Gives each patient's chances (S, E) of the hidden states today, given the result of each earlier scan."""
    begins_ago = HISTORY_YEARS + np.minimum([max(each.earlier_nodules, default=0) for each in patients], LONGEST_RECORD)
    years_ago, inputs = np.arange(begins_ago.max(), 0, -1), parameters.calibrated
    ages = np.array([float(each.age) for each in patients]) - years_ago[:, None, None]
    rates = curves_of(patients, parameters, ages, False).rates(perturbations)
    years = chain.undiagnosed_rows(rates)[:, s.OWN]
    scan, results = Scan.lung_rads(inputs.ct, perturbations), [each.earlier_results for each in patients]
    belief = cancer_free = np.eye(s.HIDDEN)[:, :1]
    for ago, rows in zip(years_ago.tolist(), years, strict=True):
        belief = np.where(ago >= begins_ago, cancer_free, belief)
        result = np.array([each.get(ago, -1) for each in results])
        if scanned := np.flatnonzero(result >= 0).tolist():
            specificity = np.ones(len(patients))
            specificity[scanned] = [
                recorded_specificity(inputs, ago == max(results[at]), [n - ago for n in patients[at].earlier_nodules])
                for at in scanned
            ]
            normal, nodule = scan.with_specificity(specificity).undiagnosed.swapaxes(0, 1)
            seen = belief * np.select([result == s.NORMAL_SCAN, result == s.NODULE], [normal, nodule], 1)
            # A result to which the parameters give no chance says nothing.
            belief = np.where(seen.any(0), seen, belief)
        belief = np.einsum("se,sne->ne", belief, rows)
        belief = belief / np.maximum(belief.sum(0), 1e-300)
    return belief
