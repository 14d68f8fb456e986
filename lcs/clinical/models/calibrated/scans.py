"""What a scan shows. A cancer that it does not get diagnosed may still show as a nodule."""

from dataclasses import dataclass, replace

import numpy as np

from lcs.clinical.models.interface import Variants
from lcs.clinical.parameters.calibrated_inputs import Ct
from lcs.pomdp.model import Floats


@dataclass(frozen=True, eq=False)
class Scan:
    sensitivity: Floats  # (stage, E) the chance of a diagnosis
    nodule_share: Floats  # (E,) of the other cancers, those that show as a nodule
    specificity: float

    @classmethod
    def lung_rads(cls, ct: Ct, variants: Variants) -> "Scan":
        """Any scan but a person's first."""
        sensitivity, share = variants.sensitivity, variants.nodule_share
        if sensitivity is None:
            sensitivity = np.array([[ct.sensitivity_early, ct.sensitivity_advanced]])
        if share is None:
            share = np.array([ct.nodule_share])
        return cls((sensitivity * (ct.lung_rads_ratio, 1)).T, share * ct.lung_rads_ratio, ct.specificity_later)

    def with_specificity(self, specificity: float) -> "Scan":
        return replace(self, specificity=specificity)

    @property
    def undiagnosed(self) -> Floats:
        """(S, O, E): the chance of a normal result, and of a nodule in which no cancer is found."""
        missed, shown = np.broadcast_arrays(1 - self.sensitivity, self.nodule_share)
        free = np.ones_like(missed[:1])
        normal = np.vstack([free * self.specificity, missed * (1 - shown)])
        return np.stack([normal, np.vstack([free * (1 - self.specificity), missed * shown])], axis=1)
