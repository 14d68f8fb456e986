"""A robust backup at one belief and action is a zero-sum game. Here many are played at once.

The adversary picks transition rows P. The decision maker picks a continuation: for each observation, one of
next epoch's vectors in each observed state, averaged over those states and followed by the exits' values (the paper's
ᾱ). A continuation is thus an array (O, N) of what each observation and next state is worth.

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
    """A set of I games, each the robust backup of one belief and action, with the best bounds found so far.

    The `offer_` methods try a strategy for one player, and keep it where it improves a bound. `lower` (I,) is attained
    by `vectors` (I, S), and `upper` (I,) by `rows` (I, S, N). In every method, `at` picks the games to work on.
    """

    beliefs: Floats  # (I, S)
    ambiguity: Ambiguity  # (I, S, N)
    detection: Floats  # (I, S, O, N)
    observation: Floats  # (I, S, O)
    reward: Floats  # (I, S)
    observed_transition: Floats  # (I, M) the chance of each next observed state
    exit_value: Floats  # (I, N - S), averaged over those states
    next_vectors: Floats  # (I, M, V, S) next epoch's vectors, or (1, M, V, S) if all games share them
    discount: float

    def __post_init__(self) -> None:
        self.weight = self.beliefs[:, :, None] * self.observation  # (I, S, O) what each row counts for in `mass`
        self.detected_mass = np.einsum("is,ison->ion", self.beliefs, self.detection)
        self.immediate = np.einsum("is,is->i", self.beliefs, self.reward)
        self.vectors = np.zeros(self.beliefs.shape)
        self.rows = self.ambiguity.centre.copy()
        self.lower = np.full(len(self.beliefs), -np.inf)
        self.upper = np.full(len(self.beliefs), np.inf)

    def mass(self, at: Subset, rows: Floats) -> Floats:
        """Returns the chance (I, O, N) of each observation and next state, under these rows (I, S, N)."""
        return self.detected_mass[at] + self.weight[at].swapaxes(1, 2) @ rows

    def payoff(self, at: Subset, rows: Floats, continuation: Floats) -> Floats:
        """Returns the expected value (I,) of a continuation (I, O, N) under these rows, before discounting."""
        return np.einsum("ion,ion->i", self.mass(at, rows), continuation)

    def next_vectors_of(self, at: Subset) -> Floats:
        return self.next_vectors if len(self.next_vectors) == 1 else self.next_vectors[at]

    def scores(self, at: Subset, mass: Floats) -> Floats:
        """Returns each next vector's worth (I, O, M, V) for a mass. Exits are the same for all, so are left out."""
        vectors = self.next_vectors_of(at)
        groups, states, width, hidden = vectors.shape
        scores = mass[..., :hidden].reshape(groups, -1, hidden) @ vectors.reshape(groups, -1, hidden).swapaxes(1, 2)
        return scores.reshape(*mass.shape[:2], states, width)

    def pick(self, at: Subset, index: Ints) -> Floats:
        """Returns the next vectors (I, O, M, S) at these positions (I, O, M)."""
        next_vectors = self.next_vectors_of(at)
        return next_vectors[np.arange(len(next_vectors))[:, None, None], np.arange(next_vectors.shape[1]), index]

    def continuation(self, at: Subset, chosen: Floats) -> Floats:
        """Returns the continuation (I, O, N) of a vector (I, O, M, S) for each observation and observed state."""
        hidden = chosen.shape[-1]
        continuation = np.empty((*chosen.shape[:2], self.detection.shape[-1]))
        continuation[..., :hidden] = np.einsum("im,ioms->ios", self.observed_transition[at], chosen)
        continuation[..., hidden:] = self.exit_value[at][:, None]
        return continuation

    def offer_rows(self, at: Subset, rows: Floats) -> Floats:
        """Lowers the upper bounds with these rows, and returns the continuation that is the best reply to them."""
        mass = self.mass(at, rows)
        reply = self.continuation(at, self.pick(at, self.scores(at, mass).argmax(-1)))
        upper = self.immediate[at] + self.discount * np.einsum("ion,ion->i", mass, reply)
        better = upper < self.upper[at]
        self.upper[at] = np.minimum(upper, self.upper[at])
        self.rows[at] = np.where(better[:, None, None], rows, self.rows[at])
        return reply

    def offer_continuation(self, at: Subset, continuation: Floats) -> Floats:
        """Raises the lower bounds with a continuation's α-vector, and returns the rows that are worst for it."""
        vectors, rows = robust_alpha_vectors(
            self.ambiguity[at], self.detection[at], self.observation[at], self.reward[at], continuation, self.discount
        )
        lower = np.einsum("is,is->i", vectors, self.beliefs[at])
        better = lower > self.lower[at]
        self.lower[at] = np.maximum(lower, self.lower[at])
        self.vectors[at] = np.where(better[:, None], vectors, self.vectors[at])
        return rows


def robust_alpha_vectors(
    ambiguity: Ambiguity, detection: Floats, observation: Floats, reward: Floats, continuation: Floats, discount: float
) -> tuple[Floats, Floats]:
    """Returns the α-vectors (I, S) of continuations (I, O, N), and the worst rows P* (I, S, N) against them.

    This is the paper's equation (5), α_a(s) = R(s) + β Σ_o Σ_s' Z(o|s) P*(s'|s) ᾱ_o(s'), with a term for detections.
    """
    successor_value = observation @ continuation
    rows = ambiguity.worst_rows(successor_value)
    future = np.einsum("ison,ion->is", detection, continuation) + np.einsum("isn,isn->is", rows, successor_value)
    return reward + discount * future, rows
