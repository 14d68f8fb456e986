"""The robust Bellman operator at a batch of beliefs.

For a belief b and action a the backup is a zero-sum game: the adversary picks transition rows P, and the
decision maker picks one of next epoch's vectors for each observation and observed state.

- Any P in the set, answered by the best vectors, gives an upper bound at b.
- Any mixture of vectors, answered by the worst rows, gives a vector that is a lower bound everywhere.

Closed-form best responses usually make the two meet. The linear program settles the rest.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from lcs.pomdp import lp
from lcs.pomdp.ambiguity import Ambiguity
from lcs.pomdp.model import Floats, Ints, Model

MIXING_STEPS = 5
# The solver's tolerance applies to a batch's total, so a huge batch would be solved less accurately.
LARGEST_BATCH = 200


class BackupFailure(RuntimeError):
    def __init__(self, epoch: int, reason: str) -> None:
        super().__init__(f"epoch {epoch}: {reason}")
        self.epoch, self.reason = epoch, reason


@dataclass(frozen=True, eq=False)
class Backup:
    vectors: Floats  # (B, A, S)
    lower: Floats  # (B, A) the vectors' values at their beliefs
    upper: Floats  # (B, A)
    rows: Floats  # (B, A, S, N) the transition rows that give `upper`


class Stage:
    """One epoch of a model, with the following epoch's vectors for each observed state."""

    def __init__(self, model: Model, ambiguity: Ambiguity, epoch: int, following: Sequence[Floats]) -> None:
        self.model, self.epoch = model, epoch
        self.sets = ambiguity[epoch]
        self.counts = np.array([len(vectors) for vectors in following])
        hidden = model.hidden_states
        self.following = np.empty((len(following), self.counts.max(), model.transition.shape[-1]))
        self.following[..., hidden:] = model.exit_value[epoch][:, None]
        for state, vectors in enumerate(following):
            self.following[state, :, :hidden] = vectors[0]
            self.following[state, : len(vectors), :hidden] = vectors

    def backup(self, observed: Ints, beliefs: Floats, tolerance: float, floor: Floats | None = None) -> Backup:
        """Back up every action at beliefs (B, S) in observed states (B,), to within `tolerance`.

        With `floor` (B,), a value already attained, only what could raise the value is settled.
        """
        actions = self.model.actions
        shape = (len(beliefs), actions)
        games = _Games(
            self,
            observed.repeat(actions),
            np.arange(shape[0] * actions) % actions,
            beliefs.repeat(actions, 0),
        )

        def unsettled() -> Ints:
            attained = games.lower.reshape(shape)
            if floor is not None:
                attained = np.maximum(attained.max(1), floor)[:, None]
            return np.flatnonzero(games.upper.reshape(shape) > attained + tolerance)

        everything = slice(None)
        rows = games.offer_vectors(everything, games.offer_rows(everything, games.sets.centre))
        if self.sets.budget > 0:
            choice = games.offer_rows(everything, rows)
            counter = games.offer_vectors(everything, choice)
            if len(pending := unsettled()):
                for _ in games.mix(pending, rows[pending], choice[pending], counter[pending]):
                    if not len(unsettled()):
                        break

        reason = "the linear program's duality gap stayed too wide"
        for attempt in range(len(lp.CLARABEL_SETTINGS)):
            pending = unsettled()
            if not len(pending):
                break
            batch = LARGEST_BATCH if attempt < len(lp.CLARABEL_SETTINGS) - 1 else 1
            for start in range(0, len(pending), batch):
                try:
                    games.solve(pending[start : start + batch], attempt)
                except lp.LinearProgramFailure as failure:
                    reason = str(failure)
        else:
            if len(unsettled()):
                raise BackupFailure(self.epoch, reason)
        return Backup(
            games.vectors.reshape(*shape, -1),
            games.lower.reshape(shape),
            games.upper.reshape(shape),
            games.rows.reshape(*shape, *games.rows.shape[1:]),
        )


class _Games:
    """I (belief, action) pairs, and the best bounds found for each so far."""

    def __init__(self, stage: Stage, observed: Ints, action: Ints, beliefs: Floats) -> None:
        model, epoch = stage.model, stage.epoch
        self.stage, self.beliefs = stage, beliefs
        self.sets = stage.sets[observed, action]
        self.direct = model.direct[epoch][observed, action]
        self.gate = model.gate[epoch][observed, action]
        self.reward = model.reward[epoch][observed, action]
        self.chance = model.observed_transition[epoch][observed]
        self.weight = beliefs[:, :, None] * self.gate
        self.direct_mass = np.einsum("is,ison->ion", beliefs, self.direct)
        self.immediate = (beliefs * self.reward).sum(1)
        self.vectors = np.zeros(beliefs.shape)
        self.rows = self.sets.centre.copy()
        self.lower = np.full(len(beliefs), -np.inf)
        self.upper = np.full(len(beliefs), np.inf)

    def mass(self, at: Ints | slice, rows: Floats) -> Floats:
        return self.direct_mass[at] + self.weight[at].transpose(0, 2, 1) @ rows

    def offer_rows(self, at: Ints | slice, rows: Floats) -> Floats:
        """Lower the upper bounds with these rows. Returns the best reply's vectors (I, O, M, N)."""
        following = self.stage.following
        states, width, successors = following.shape
        mass = self.mass(at, rows)
        scores = mass.reshape(-1, successors) @ following.reshape(-1, successors).T
        best = scores.reshape(*mass.shape[:2], states, width).argmax(-1)
        reply = following[np.arange(states), best]
        future = np.einsum("ion,iomn,im->i", mass, reply, self.chance[at])
        upper = self.immediate[at] + self.stage.model.discount * future
        better = upper < self.upper[at]
        self.upper[at] = np.minimum(upper, self.upper[at])
        self.rows[at] = np.where(better[:, None, None], rows, self.rows[at])
        return reply

    def offer_vectors(self, at: Ints | slice, choice: Floats) -> Floats:
        """Raise the lower bounds with this choice (I, O, M, N). Returns the adversary's reply."""
        continuation = np.einsum("im,iomn->ion", self.chance[at], choice)
        successor_value = self.gate[at] @ continuation
        rows = self.sets[at].worst_rows(successor_value)
        future = np.einsum("ison,ion->is", self.direct[at], continuation)
        future += np.einsum("isn,isn->is", rows, successor_value)
        vectors = self.reward[at] + self.stage.model.discount * future
        lower = np.einsum("is,is->i", vectors, self.beliefs[at])
        better = lower > self.lower[at]
        self.lower[at] = np.maximum(lower, self.lower[at])
        self.vectors[at] = np.where(better[:, None], vectors, self.vectors[at])
        return rows

    def mix(self, at: Ints, near: Floats, near_choice: Floats, far: Floats) -> Iterator[None]:
        """Look for a mixed equilibrium between two sets of rows whose best replies chase each other.

        Along the segment the value is convex and piecewise linear. Each step tries the point where the
        two ends' replies cross, and the mixture of them that leaves the adversary indifferent.
        """
        far_choice = self.offer_rows(at, far)

        def payoff(rows: Floats, choice: Floats) -> Floats:
            return np.einsum("ion,iomn,im->i", self.mass(at, rows), choice, self.chance[at])

        for _ in range(MIXING_STEPS):
            start, end = payoff(near, near_choice), payoff(far, far_choice)
            fall, rise = start - payoff(far, near_choice), end - payoff(near, far_choice)
            bend = np.maximum(fall + rise, 1e-300)
            share = np.clip(fall, 0, bend) / bend
            crossing = np.clip(start - end + rise, 0, bend) / bend
            mixture = near_choice + share[:, None, None, None] * (far_choice - near_choice)
            counter = self.offer_vectors(at, mixture)
            rows = near + crossing[:, None, None] * (far - near)
            choice = self.offer_rows(at, rows)
            yield
            # With no better reply at the crossing this segment is exhausted: head for the adversary's reply.
            exhausted = payoff(rows, choice) <= payoff(rows, mixture) + 1e-10
            onward = payoff(far, choice) < payoff(near, choice)
            turn = exhausted & (payoff(counter, near_choice) < payoff(counter, far_choice))
            rows = np.where(exhausted[:, None, None], counter, rows)
            if exhausted.any():
                choice = self.offer_rows(at, rows)
            moves_near = np.where(exhausted, ~turn, onward)[:, None, None]
            near, far = np.where(moves_near, rows, near), np.where(moves_near, far, rows)
            near_choice = np.where(moves_near[..., None], choice, near_choice)
            far_choice = np.where(moves_near[..., None], far_choice, choice)

    def solve(self, at: Ints, attempt: int) -> None:
        sets, following = self.sets[at], self.stage.following
        rows, mixture = lp.solve_games(
            sets,
            self.weight[at],
            self.mass(at, sets.centre),
            self.chance[at],
            following,
            self.stage.counts,
            attempt,
        )
        reply = self.offer_vectors(at, np.einsum("iomv,mvn->iomn", mixture, following))
        # The program leaves out rows that the belief gives no weight; any choice there is optimal.
        self.offer_rows(at, np.where(self.weight[at].any(-1)[..., None], rows, reply))
