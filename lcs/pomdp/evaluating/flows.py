"""The ways that a population takes through a POMDP, and totals of whatever is counted along them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lcs.pomdp.environments import Environments
from lcs.pomdp.model import Floats


@dataclass(frozen=True, eq=False)
class Account:
    """What one outcome gains along the way. Axes of length 1 broadcast."""

    during: Floats | None = None  # (T, M, A, S, O, E) for an action and its observation
    on_move: Floats | None = None  # (T, M, S, N, E) for a move
    exit_value: Floats | None = None  # (T, M, N - S, E) after an exit, by next observed state
    final_value: Floats | None = None  # (M, S, E) after the last epoch
    discount: float = 1.0


@dataclass(frozen=True, eq=False)
class Flows:
    """Shares of the population."""

    results: Floats  # (T, M, A, S, O, E)
    moves: Floats  # (T, M, S, N, E)

    @classmethod
    def expected(cls, environments: Environments, occupancy: Floats) -> "Flows":
        """From the shares (T, M, A, S, E) that take each action in each state."""
        return cls(
            occupancy[..., None, :] * environments.observation,
            np.einsum("tmase,tmasne->tmsne", occupancy, environments.moves),
        )

    def until(self, epoch: int) -> "Flows":
        kept = np.arange(len(self.results)) < epoch
        return Flows(np.einsum("t...,t->t...", self.results, kept), np.einsum("t...,t->t...", self.moves, kept))

    @cached_property
    def arrivals(self) -> Floats:
        """(T, M, N, E)"""
        return np.einsum("tmsne->tmne", self.moves)

    def yearly(self, account: Account, observed_transition: Floats) -> Floats:
        """(T, E): what the account gains at each epoch, discounted to the first."""
        horizon, _, hidden, _, count = self.moves.shape
        gains = np.zeros((horizon, count))
        if account.during is not None:
            gains += np.einsum("tmasoe,tmasoe->te", self.results, account.during)
        if account.on_move is not None:
            gains += np.einsum("tmsne,tmsne->te", self.moves, account.on_move)
        if account.exit_value is not None:
            expected = np.einsum("tmke,tkne->tmne", observed_transition, account.exit_value)
            gains += account.discount * np.einsum("tmne,tmne->te", self.arrivals[:, :, hidden:], expected)
        if account.final_value is not None:
            expected = np.einsum("mke,kse->mse", observed_transition[-1], account.final_value)
            gains[-1] += account.discount * np.einsum("mse,mse->e", self.arrivals[-1, :, :hidden], expected)
        return gains * account.discount ** np.arange(horizon)[:, None]
