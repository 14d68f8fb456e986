"""A policy: for each epoch and observed state, slope vectors and the action that each one stands for."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lcs.pomdp.model import Floats, Ints

# Values closer than this are a tie, which goes to the lower-numbered action.
TIE = 1e-12


@dataclass(frozen=True, eq=False)
class Plan:
    """The value function and decision rule of one epoch and observed state."""

    vectors: Floats  # (V, S)
    actions: Ints  # (V,)

    def value(self, beliefs: Floats) -> Floats:
        return (beliefs @ self.vectors.T).max(-1)

    def best(self, beliefs: Floats) -> Ints:
        return (beliefs @ self.vectors.T - TIE * self.actions).argmax(-1)

    def action(self, beliefs: Floats) -> Ints:
        return self.actions[self.best(beliefs)]


@dataclass(frozen=True, eq=False)
class Policy:
    plans: list[list[Plan]]  # [T + 1][M]; the last epoch holds the final values
    error_bounds: Floats  # (T + 1,) the optimal value is at most this far above the plans', at any belief
    programs: int = 0  # how many problems CVXPY solved on the way
    check_gap: float = math.nan  # the largest difference from the closing linear program, if there was one

    def to_arrays(self) -> dict[str, np.ndarray]:
        plans = [plan for epoch in self.plans for plan in epoch]
        return {
            "vectors": np.concatenate([plan.vectors for plan in plans]),
            "actions": np.concatenate([plan.actions for plan in plans]),
            "counts": np.array([[len(plan.actions) for plan in epoch] for epoch in self.plans]),
            "error_bounds": self.error_bounds,
            "programs": np.array(self.programs),
            "check_gap": np.array(self.check_gap),
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> "Policy":
        vectors, actions, counts = arrays["vectors"], arrays["actions"], arrays["counts"]
        ends = counts.cumsum().reshape(counts.shape)
        plans = [
            [Plan(vectors[start:end], actions[start:end]) for start, end in zip(*bounds, strict=True)]
            for bounds in zip((ends - counts).tolist(), ends.tolist(), strict=True)
        ]
        return cls(plans, arrays["error_bounds"], int(arrays["programs"]), float(arrays["check_gap"]))


Points = list[dict[int, Floats]]  # for each epoch and reachable observed state, beliefs or vectors (E, K, S)


@dataclass(frozen=True, eq=False)
class BatchPolicy:
    """A policy for each of E environments."""

    vectors: Points
    actions: list[dict[int, Ints]]  # (E, K)

    def best(self, epoch: int, observed: int, masses: Floats) -> Ints:
        """(E, J): the best vector at each of the masses (E, J, S), which need not sum to 1."""
        return (masses @ self.vectors[epoch][observed].swapaxes(1, 2)).argmax(-1)

    @cached_property
    def last_active(self) -> int:
        """The last epoch at which anyone takes an action other than 0, or -1."""
        epochs = reversed(range(len(self.actions)))
        return next((t for t in epochs if any(each.any() for each in self.actions[t].values())), -1)
