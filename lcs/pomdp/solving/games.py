"""A robust backup at one belief and action is a zero-sum game. Here many are played at once.

The adversary picks transition rows P. The decision maker picks a continuation: for each observation, one of
next epoch's vectors in each observed state, averaged over those states (the paper's ᾱ).

- Any rows in the set, answered by the best continuation, give an upper bound at the belief.
- Any mixture of continuations, answered by the worst rows, gives a vector that is a lower bound everywhere.

A game is settled when the two bounds meet.
"""

from dataclasses import dataclass

import numpy as np

from lcs.pomdp.ambiguity import Ambiguity
from lcs.pomdp.model import Floats, Ints

Subset = Ints | slice
EVERY = slice(None)


@dataclass(eq=False)
class Games:
    """I games, and the best bounds found for each so far."""

    beliefs: Floats  # (I, S)
    sets: Ambiguity  # (I, S, N)
    direct: Floats  # (I, S, O, N)
    gate: Floats  # (I, S, O)
    reward: Floats  # (I, S)
    chance: Floats  # (I, M) of each next observed state
    exit_value: Floats  # (I, N - S), averaged over those states
    following: Floats  # (I, M, V, S) next epoch's vectors, or (1, M, V, S) if all games share them
    discount: float

    def __post_init__(self) -> None:
        self.weight = self.beliefs[:, :, None] * self.gate
        self.direct_mass = np.einsum("is,ison->ion", self.beliefs, self.direct)
        self.immediate = np.einsum("is,is->i", self.beliefs, self.reward)
        self.vectors = np.zeros(self.beliefs.shape)
        self.rows = self.sets.centre.copy()
        self.lower = np.full(len(self.beliefs), -np.inf)
        self.upper = np.full(len(self.beliefs), np.inf)

    def mass(self, at: Subset, rows: Floats) -> Floats:
        """(I, O, N): the chance of each observation and next state under these rows."""
        return self.direct_mass[at] + self.weight[at].swapaxes(1, 2) @ rows

    def payoff(self, at: Subset, rows: Floats, continuation: Floats) -> Floats:
        return np.einsum("ion,ion->i", self.mass(at, rows), continuation)

    def vectors_of(self, at: Subset) -> Floats:
        return self.following if len(self.following) == 1 else self.following[at]

    def scores(self, at: Subset, mass: Floats) -> Floats:
        """(I, O, M, V): each following vector's worth. Exits are worth the same under all, so are left out."""
        following = self.vectors_of(at)
        groups, states, width, hidden = following.shape
        scores = mass[..., :hidden].reshape(groups, -1, hidden) @ following.reshape(groups, -1, hidden).swapaxes(1, 2)
        return scores.reshape(*mass.shape[:2], states, width)

    def pick(self, at: Subset, index: Ints) -> Floats:
        """(I, O, M, S): the following vectors at these positions (I, O, M)."""
        following = self.vectors_of(at)
        return following[np.arange(len(following))[:, None, None], np.arange(following.shape[1]), index]

    def continuation(self, at: Subset, chosen: Floats) -> Floats:
        """(I, O, N) from a vector (I, O, M, S) for each observation and next observed state."""
        hidden = chosen.shape[-1]
        continuation = np.empty((*chosen.shape[:2], self.direct.shape[-1]))
        continuation[..., :hidden] = np.einsum("im,ioms->ios", self.chance[at], chosen)
        continuation[..., hidden:] = self.exit_value[at][:, None]
        return continuation

    def offer_rows(self, at: Subset, rows: Floats) -> Floats:
        """Lower the upper bounds with these rows. Returns the decision maker's best reply."""
        mass = self.mass(at, rows)
        reply = self.continuation(at, self.pick(at, self.scores(at, mass).argmax(-1)))
        upper = self.immediate[at] + self.discount * np.einsum("ion,ion->i", mass, reply)
        better = upper < self.upper[at]
        self.upper[at] = np.minimum(upper, self.upper[at])
        self.rows[at] = np.where(better[:, None, None], rows, self.rows[at])
        return reply

    def offer_continuation(self, at: Subset, continuation: Floats) -> Floats:
        """Raise the lower bounds with this continuation's slope vector. Returns the adversary's best reply."""
        vectors, rows = slope_vectors(
            self.sets[at], self.direct[at], self.gate[at], self.reward[at], continuation, self.discount
        )
        lower = np.einsum("is,is->i", vectors, self.beliefs[at])
        better = lower > self.lower[at]
        self.lower[at] = np.maximum(lower, self.lower[at])
        self.vectors[at] = np.where(better[:, None], vectors, self.vectors[at])
        return rows


def slope_vectors(
    sets: Ambiguity, direct: Floats, gate: Floats, reward: Floats, continuation: Floats, discount: float
) -> tuple[Floats, Floats]:
    """The paper's α_a(s) = R(s) + β Σ_o Σ_s' Z(o|s) P*(s'|s) ᾱ_o(s'), and the worst rows P* (I, S, N)."""
    successor_value = gate @ continuation
    rows = sets.worst_rows(successor_value)
    future = np.einsum("ison,ion->is", direct, continuation) + np.einsum("isn,isn->is", rows, successor_value)
    return reward + discount * future, rows
