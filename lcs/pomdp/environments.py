"""E variants of one POMDP, side by side: the same patient in different environments, or different people."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property, wraps
from typing import Any

import numpy as np

from lcs.pomdp.account import Account
from lcs.pomdp.model import Floats, Ints, Model


def _from_moves(compute: Callable[["Environments"], Floats]) -> Any:
    """A cached property that does not depend on the rewards."""

    @wraps(compute)
    def cached(self: "Environments") -> Floats:
        if compute.__name__ not in self._derived:
            self._derived[compute.__name__] = compute(self)
        return self._derived[compute.__name__]

    return property(cached)


@dataclass(frozen=True, eq=False)
class Environments:
    """The arrays of `Model`, each with a last axis of length E, or 1 where the variants agree."""

    transition: Floats  # (T, M, A, S, N, E)
    direct: Floats  # (M, A, S, O, N, E), the same at every epoch
    gate: Floats  # (M, A, S, O, E), likewise
    observed_transition: Floats  # (T, M, M, E)
    reward: Floats  # (T, M, A, S, E)
    exit_value: Floats  # (T, M, N - S, E)
    final_value: Floats  # (M, S, E)
    start: Floats  # (S, E) the hidden state's distribution at the first epoch
    discount: float

    def __len__(self) -> int:
        return self.transition.shape[-1]

    def __getitem__(self, index: Ints | slice) -> "Environments":
        arrays = {field.name: getattr(self, field.name) for field in fields(self) if field.name != "discount"}
        return replace(self, **{name: each[..., index] for name, each in arrays.items() if each.shape[-1] > 1})

    @cached_property
    def _derived(self) -> dict[str, Floats]:
        return {}

    @_from_moves
    def staying(self) -> Floats:
        """(T, M, A, S, O, S, E): the chance of each observation and next hidden state."""
        hidden = len(self.start)
        return self.direct[..., :hidden, :] + self.gate[..., None, :] * self.transition[..., None, :hidden, :]

    @_from_moves
    def observation(self) -> Floats:
        """(M, A, S, O, E): the paper's Z."""
        return self.gate + self.direct.sum(-2)

    @_from_moves
    def moves(self) -> Floats:
        """(T, M, A, S, N, E): the chance of each next state, whatever is observed."""
        return (
            np.einsum("masone->masne", self.direct)
            + np.einsum("masoe->mase", self.gate)[..., None, :] * self.transition
        )

    @property
    def hidden_moves(self) -> Floats:
        return self.moves[..., : len(self.start), :]

    @_from_moves
    def staying_by_environment(self) -> Floats:
        """(T, M, E, A, S, O × S): `staying` as one small matrix for each environment and action."""
        staying = np.ascontiguousarray(np.einsum("tmasone->tmeason", self.staying))
        return staying.reshape(*staying.shape[:5], -1)

    @cached_property
    def expected_exit_value(self) -> Floats:
        """(T, M, N - S, E), by this epoch's observed state."""
        return np.einsum("tmke,tkne->tmne", self.observed_transition, self.exit_value)

    @cached_property
    def reward_with_exits(self) -> Floats:
        """(T, M, A, S, E): the reward, and the discounted value of any exit that follows."""
        if not self.exit_value.any():
            return np.broadcast_to(self.reward, (*self.reward.shape[:-1], len(self)))
        return self.reward + self.discount * self._over_moves(self.expected_exit_value[:, :, None], len(self.start))

    @cached_property
    def waiting_values(self) -> Floats:
        """(T + 1, M, S, E): the value of taking action 0 from then on."""
        return self.against_waiting(self.reward_with_exits, self.final_value, self.discount)[0]

    def earnings(self, account: Account) -> Floats:
        """(T, M, A, S, E): what an epoch adds to the account, with the discounted value of any exit that follows."""
        earnings, hidden = self._rewards(account), len(self.start)
        if account.exit_value is None:
            return earnings
        exits = account.discount * np.einsum("tmke,tkne->tmne", self.observed_transition, account.exit_value)
        return earnings + self._over_moves(exits[:, :, None], hidden)

    def against_waiting(self, earnings: Floats, final: Floats | None, discount: float) -> tuple[Floats, Floats]:
        """The value (T + 1, M, S, E) of always taking action 0, and what taking action 1 once gains (T, M, S, E)."""
        if not earnings[:, :, 0].any() and (final is None or not final.any()):
            return np.zeros((len(earnings) + 1, *earnings.shape[1::2], 1)), earnings[:, :, 1]
        values = np.empty((len(earnings) + 1, *earnings.shape[1::2], len(self)))
        values[-1], chances = 0 if final is None else final, discount * self.observed_transition
        advantage = np.empty_like(values[1:])
        for t in reversed(range(len(earnings))):
            following = np.einsum("mke,kne->mne", chances[t], values[t + 1])
            both = earnings[t] + np.einsum("masne,mne->mase", self.hidden_moves[t], following)
            values[t], advantage[t] = both[:, 0], both[:, 1] - both[:, 0]
        return values, advantage

    def paying(self, account: Account) -> "Environments":
        """The same moves with this account as the reward. The two share whatever either works out from the moves."""
        horizon, states, _, hidden, successors, _ = self.transition.shape
        exit_value, final_value = (
            np.zeros(shape) + (0 if given is None else given)
            for given, shape in [
                (account.exit_value, (horizon, states, successors - hidden, 1)),
                (account.final_value, (states, hidden, 1)),
            ]
        )
        return self._rewarded(self._rewards(account), exit_value, final_value, account.discount)

    def gaining(self, advantage: Floats) -> "Environments":
        """Where only action 1 pays, undiscounted. A reward's advantages (T, M, S, E) give its best choices."""
        reward = np.stack([np.zeros_like(advantage), advantage], axis=2)
        return self._rewarded(reward, np.zeros_like(self.exit_value), np.zeros_like(self.final_value), 1.0)

    def without_exits(self) -> "Environments":
        """Lighter, and enough for `gaining` and for following a population. Its rows sum to less than 1."""
        hidden, nothing = len(self.start), np.zeros((*self.exit_value.shape[:2], 0, 1))
        transition, direct = self.transition[..., :hidden, :].copy(), self.direct[..., :hidden, :]
        unpaid = np.zeros((*self.reward.shape[:-1], 1))
        return replace(self, transition=transition, direct=direct, reward=unpaid, exit_value=nothing)

    def _rewarded(self, reward: Floats, exit_value: Floats, final_value: Floats, discount: float) -> "Environments":
        other = replace(self, reward=reward, exit_value=exit_value, final_value=final_value, discount=discount)
        vars(other)["_derived"] = self._derived
        return other

    def _rewards(self, account: Account) -> Floats:
        reward = np.zeros((*self.transition.shape[:4], 1))
        if account.during is not None:
            reward = reward + np.einsum("masoe,tmasoe->tmase", self.observation, account.during)
        return reward if account.on_move is None else reward + self._over_moves(account.on_move, 0)

    def _over_moves(self, values: Floats, first: int) -> Floats:
        """The expectation of values (T, M, S, N - first, E) of the next states from `first` on."""
        used = np.flatnonzero(values.any((0, 1, 2, 4)))
        low, high = (used[0], used[-1] + 1) if len(used) else (0, 0)
        moves = self.moves[..., first + low : first + high, :]
        return np.einsum("tmasne,tmsne->tmase", moves, values[..., low:high, :])

    def model(self, index: int = 0) -> Model:
        one, horizon = self[np.array([index])], len(self.transition)
        return Model(
            transition=np.ascontiguousarray(one.transition[..., 0]),
            direct=np.broadcast_to(one.direct[..., 0], (horizon, *one.direct.shape[:-1])),
            gate=np.broadcast_to(one.gate[..., 0], (horizon, *one.gate.shape[:-1])),
            observed_transition=one.observed_transition[..., 0],
            reward=one.reward[..., 0],
            exit_value=one.exit_value[..., 0],
            final_value=one.final_value[..., 0],
            discount=self.discount,
        )
