"""One finite-horizon POMDP as arrays. The package's `__init__.py` states the problem and the axes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Model:
    """A model is a finite-horizon POMDP whose state has a hidden part and an observed part.

    It checks its shapes and probabilities when it is built. It holds the nominal transition rows, and an `Ambiguity`
    says how far an adversary may move them.
    """

    transition: Floats  # (T, M, A, S, N) the chance of each next state, if nothing is detected
    detection: Floats  # (T, M, A, S, O, N) the chance of a detection that gives this observation and next state
    observation: Floats  # (T, M, A, S, O) the chance of this observation, with nothing detected
    observed_transition: Floats  # (T, M, M) the chance of each next observed state
    reward: Floats  # (T, M, A, S)
    exit_value: Floats  # (T, M, N - S) the lump sum after each exit, by next observed state
    final_value: Floats  # (M, S) the value after the last epoch
    discount: float

    def __post_init__(self) -> None:
        t, m, a, s, o, n = self.detection.shape
        shapes = {
            "transition": (t, m, a, s, n),
            "detection": (t, m, a, s, o, n),
            "observation": (t, m, a, s, o),
            "observed_transition": (t, m, m),
            "reward": (t, m, a, s),
            "exit_value": (t, m, n - s),
            "final_value": (m, s),
        }
        for name, shape in shapes.items():
            array = getattr(self, name)
            if array.shape != shape:
                raise ValueError(f"{name} has shape {array.shape}, expected {shape}")
            if not np.isfinite(array).all():
                raise ValueError(f"{name} holds a value that is not finite")
        outcomes = np.concatenate([self.detection.reshape(t, m, a, s, -1), self.observation], axis=-1)
        transitions = {"transition": self.transition, "observed_transition": self.observed_transition}
        for name, rows in (transitions | {"detection and observation": outcomes}).items():
            if rows.min() < 0 or np.abs(rows.sum(-1) - 1).max() > 1e-8:
                raise ValueError(f"the rows of {name} are not probability distributions")
        if not 0 < self.discount <= 1:
            raise ValueError(f"discount must be above 0 and at most 1, not {self.discount}")

    @property
    def horizon(self) -> int:
        return self.reward.shape[0]

    @property
    def observed_states(self) -> int:
        return self.reward.shape[1]

    @property
    def actions(self) -> int:
        return self.reward.shape[2]

    @property
    def hidden_states(self) -> int:
        return self.reward.shape[3]

    @cached_property
    def joint(self) -> Floats:
        """The nominal chance (T, M, A, S, O, N) of each observation and next state."""
        return self.detection + self.observation[..., None] * self.transition[..., None, :]

    @cached_property
    def expected_exit_value(self) -> Floats:
        """The exits' values (T, M, N - S), averaged over the next observed state."""
        return self.observed_transition @ self.exit_value
