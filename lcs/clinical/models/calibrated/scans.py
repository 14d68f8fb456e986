"""What a scan shows. A cancer that it does not get diagnosed may still show as a nodule."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from lcs.clinical.models.interface import Perturbations
from lcs.clinical.parameters.calibrated_inputs import CalibratedInputs, Ct, Nodules
from lcs.pomdp.model import Floats


@dataclass(frozen=True, eq=False)
class Scan:
    """The accuracy of one kind of scan: how often it diagnoses a cancer, and how often it shows a nodule."""

    sensitivity: Floats  # (stage, E) the chance of a diagnosis
    nodule_share: Floats  # (E,) of the other cancers, those that show as a nodule
    specificity: float | Floats  # or (E,)

    @classmethod
    def lung_rads(cls, ct: Ct, perturbations: Perturbations) -> "Scan":
        """Gives a CT scan that is read by Lung-RADS, and is not the person's first."""
        sensitivity, share = perturbations.sensitivity, perturbations.nodule_share
        if sensitivity is None:
            sensitivity = np.array([[ct.sensitivity_early, ct.sensitivity_advanced]])
        if share is None:
            share = np.array([ct.nodule_share])
        return cls((sensitivity * (ct.lung_rads_ratio, 1)).T, share * ct.lung_rads_ratio, ct.specificity_later)

    def with_specificity(self, specificity: float | Floats) -> "Scan":
        """Gives the same scan with another rate of harmless nodules."""
        return replace(self, specificity=specificity)

    @property
    def undiagnosed(self) -> Floats:
        """Gives the chances (S, O, E) of a normal result, and of a nodule in which no cancer is found."""
        missed, shown, cleared = np.broadcast_arrays(1 - self.sensitivity, self.nodule_share, self.specificity)
        normal = np.vstack([cleared[:1], missed * (1 - shown)])
        return np.stack([normal, np.vstack([1 - cleared[:1], missed * shown])], axis=1)


def specificity_power(rule: Nodules, nodules_ago: Iterable[float]) -> float:
    """Gives the power to which a scan's specificity is raised, for someone with nodules so many years before it.

    Someone who has had harmless nodules gets more of them, so each new one says less.
    """
    return 1 + rule.recurrence * sum(0 < ago <= rule.recent_years for ago in nodules_ago)


def recorded_specificity(inputs: CalibratedInputs, is_first: bool, nodules_ago: Iterable[float]) -> float:
    """Gives the specificity with which a result on a patient's record is read."""
    if is_first:
        return inputs.ct.specificity_first
    return inputs.ct.specificity_later ** specificity_power(inputs.nodules, nodules_ago)
