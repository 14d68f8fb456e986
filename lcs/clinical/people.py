"""Patients side by side as arrays, so that a risk or a rule is worked out for all of them, at every age, at once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lcs.clinical.patient import CIGARETTES_PER_PACK, Patient
from lcs.pomdp.model import Floats


@dataclass(frozen=True, eq=False)
class People:
    """Several patients as arrays, whose last axis runs over the patients."""

    patients: Sequence[Patient]
    age: Floats
    cigarettes: Floats
    years_smoked: Floats
    years_quit: Floats  # 0 while smoking
    smokes: NDArray[np.bool_]

    @classmethod
    def of(cls, patients: Sequence[Patient]) -> "People":
        rows = [(each.age, each.cigarettes_per_day, each.years_smoked, each.years_quit or 0) for each in patients]
        age, cigarettes, years_smoked, years_quit = np.array(rows, dtype=float).T
        return cls(patients, age, cigarettes, years_smoked, years_quit, np.array([each.smokes for each in patients]))

    @property
    def female(self) -> NDArray[np.bool_]:
        return np.array([each.sex == "female" for each in self.patients])

    @property
    def pack_years(self) -> Floats:
        return self.cigarettes * self.years_smoked / CIGARETTES_PER_PACK

    def later(self, elapsed: ArrayLike, quit_after: ArrayLike = np.inf) -> "People":
        """`elapsed` years on, or back if negative. Those who smoke today stop after `quit_after` years."""
        elapsed = np.asarray(elapsed, dtype=float)
        stop = np.where(self.smokes, quit_after, -self.years_quit)
        smoked = self.years_smoked + np.minimum(elapsed, stop) - np.minimum(stop, 0)
        return replace(
            self,
            age=self.age + elapsed,
            years_smoked=np.maximum(smoked, 0),
            years_quit=np.maximum(elapsed - stop, 0),
            smokes=elapsed < stop,
        )
