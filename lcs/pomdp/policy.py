"""What the solvers return: α-vectors, and the action that each one stands for."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lcs.pomdp.model import Floats, Ints

# Values closer than this are a tie, which goes to the lower-numbered action.
TIE = 1e-12


@dataclass(frozen=True, eq=False)
class ValueFunction:
    """A value function is the set of α-vectors of one epoch and observed state (the paper's Λ).

    A vector holds the value, in each hidden state, of one way of acting from now on. The value at a belief is the
    largest inner product with a vector, and the decision is that vector's action.
    """

    vectors: Floats  # (V, S) the α-vectors
    actions: Ints  # (V,) the action that each begins with

    def value(self, beliefs: Floats) -> Floats:
        """Returns the value (...) at beliefs (..., S)."""
        return (beliefs @ self.vectors.T).max(-1)

    def best(self, beliefs: Floats) -> Ints:
        """Returns the index (...) of the best vector at beliefs (..., S)."""
        return (beliefs @ self.vectors.T - TIE * self.actions).argmax(-1)

    def action(self, beliefs: Floats) -> Ints:
        """Returns the best action (...) at beliefs (..., S)."""
        return self.actions[self.best(beliefs)]


@dataclass(frozen=True, eq=False)
class Policy:
    """A policy is the solution of one model: a value function for each epoch and observed state.

    It gives the action at any belief, and carries the solver's certified bound on its error.
    """

    value_functions: list[list[ValueFunction]]  # [T + 1][M]; the last epoch holds the final values
    error_bounds: Floats  # (T + 1,) the optimal value is at most this far above ours, at any belief
    programs: int = 0  # how many problems CVXPY solved on the way
    check_gap: float = math.nan  # the largest difference from the closing linear program, if there was one

    def to_arrays(self) -> dict[str, np.ndarray]:
        """Returns the policy as plain named arrays, which a cache can store."""
        functions = [each for epoch in self.value_functions for each in epoch]
        return {
            "vectors": np.concatenate([each.vectors for each in functions]),
            "actions": np.concatenate([each.actions for each in functions]),
            "counts": np.array([[len(each.actions) for each in epoch] for epoch in self.value_functions]),
            "error_bounds": self.error_bounds,
            "programs": np.array(self.programs),
            "check_gap": np.array(self.check_gap),
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> "Policy":
        """Rebuilds a policy from the result of `to_arrays`."""
        vectors, actions, counts = arrays["vectors"], arrays["actions"], arrays["counts"]
        ends = counts.cumsum().reshape(counts.shape)
        value_functions = [
            [ValueFunction(vectors[start:end], actions[start:end]) for start, end in zip(*bounds, strict=True)]
            for bounds in zip((ends - counts).tolist(), ends.tolist(), strict=True)
        ]
        return cls(value_functions, arrays["error_bounds"], int(arrays["programs"]), float(arrays["check_gap"]))


Points = list[dict[int, Floats]]  # for each epoch and reachable observed state, beliefs or vectors (E, B, S)


@dataclass(frozen=True, eq=False)
class BatchPolicy:
    """A batch policy holds a policy for each of E environments.

    Unlike a `Policy` it has no error bound, and every environment has the same number of vectors.
    """

    vectors: Points  # one for each belief that was backed up
    actions: list[dict[int, Ints]]  # (E, B) the action that each begins with

    def best(self, epoch: int, observed: int, masses: Floats) -> Ints:
        """Returns the index (E, B) of each environment's best vector at its beliefs or masses (E, B, S)."""
        return (masses @ self.vectors[epoch][observed].swapaxes(1, 2)).argmax(-1)

    @cached_property
    def last_active(self) -> int:
        """The last epoch at which any vector has an action other than waiting, or -1 if none has."""
        epochs = reversed(range(len(self.actions)))
        return next((t for t in epochs if any(each.any() for each in self.actions[t].values())), -1)
