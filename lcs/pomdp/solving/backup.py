"""The robust Bellman operator at a batch of beliefs:

    V(b, m) = max over a of  { b · R(m, a) + β min over P in the set of  Σ_o max over ᾱ of  mass(o; b, P) · ᾱ }

Each belief and action is one of the `Games`. Closed-form steps settle most, and the linear program the rest.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lcs.pomdp.ambiguity import Ambiguity
from lcs.pomdp.model import Floats, Ints, Model
from lcs.pomdp.solving import equilibrium, lp
from lcs.pomdp.solving.games import Games

# The solver's tolerance applies to a batch's total, so a huge batch would be solved less accurately.
LARGEST_BATCH = 200


class BackupFailure(RuntimeError):
    def __init__(self, epoch: int, reason: str) -> None:
        super().__init__(epoch, reason)
        self.epoch, self.reason = epoch, reason


@dataclass(frozen=True, eq=False)
class Backup:
    vectors: Floats  # (B, A, S)
    lower: Floats  # (B, A) the vectors' values at their beliefs
    upper: Floats  # (B, A)
    rows: Floats  # (B, A, S, N) the transition rows that give `upper`


def padded(vectors: Sequence[Floats]) -> Floats:
    """(M, V, S) from M sets of vectors. The filling is too low ever to be chosen."""
    stacked = np.empty((len(vectors), max(map(len, vectors)), vectors[0].shape[1]))
    for slot, each in zip(stacked, vectors, strict=True):
        slot[:] = each.min(0) - 1
        slot[: len(each)] = each
    return stacked


def games_at(
    model: Model, ambiguity: Ambiguity, epochs: Ints | int, observed: Ints, beliefs: Floats, following: Floats
) -> Games:
    """Every action's game at beliefs (B, S), belief by belief. `following` is (B or 1, M, V, S)."""
    actions = model.actions
    t, m = np.broadcast_to(epochs, len(beliefs)).repeat(actions), observed.repeat(actions)
    at = t, m, np.arange(len(m)) % actions
    return Games(
        beliefs.repeat(actions, 0),
        ambiguity[at],
        model.direct[at],
        model.gate[at],
        model.reward[at],
        model.observed_transition[t, m],
        model.expected_exit_value[t, m],
        following if len(following) == 1 else following.repeat(actions, 0),
        model.discount,
    )


class Stage:
    """One epoch of a model, with the following epoch's vectors for each observed state."""

    def __init__(
        self, model: Model, ambiguity: Ambiguity, epoch: int, following: Sequence[Floats], shortcuts: bool = True
    ) -> None:
        self.model, self.ambiguity, self.epoch, self.shortcuts = model, ambiguity, epoch, shortcuts
        self.following = padded(following)[None]
        self.programs = 0

    def backup(self, observed: Ints, beliefs: Floats, tolerance: float, floor: Floats | None = None) -> Backup:
        """Back up every action at beliefs (B, S) in observed states (B,), to within `tolerance`.

        With `floor` (B,), a value already attained, only what could raise the value is settled.
        """
        shape = (len(beliefs), self.model.actions)
        games = games_at(self.model, self.ambiguity, self.epoch, observed, beliefs, self.following)

        def unsettled() -> Ints:
            attained = games.lower.reshape(shape)
            if floor is not None:
                attained = np.maximum(attained.max(1), floor)[:, None]
            return np.flatnonzero(games.upper.reshape(shape) > attained + tolerance)

        if self.shortcuts:
            equilibrium.settle(games, unsettled)
        reason, attempts = "the linear program's duality gap stayed too wide", len(lp.CLARABEL_SETTINGS)
        for attempt in range(attempts + 1):
            if not len(pending := unsettled()):
                break
            if attempt == attempts:
                raise BackupFailure(self.epoch, reason)
            batch = LARGEST_BATCH if attempt < attempts - 1 else 1
            for start in range(0, len(pending), batch):
                try:
                    self._settle_by_program(games, pending[start : start + batch], attempt)
                except lp.LinearProgramFailure as failure:
                    reason = str(failure)
        return Backup(
            games.vectors.reshape(*shape, -1),
            games.lower.reshape(shape),
            games.upper.reshape(shape),
            games.rows.reshape(*shape, *games.rows.shape[1:]),
        )

    def _settle_by_program(self, games: Games, at: Ints, attempt: int) -> None:
        answer = lp.solve_games(games, at, attempt)
        self.programs += answer.programs
        mixed = np.einsum("iomv,mvs->ioms", answer.mixture, self.following[0])
        reply = games.offer_continuation(at, games.continuation(at, mixed))
        # The program leaves out rows that the belief gives no weight; any choice there is optimal.
        games.offer_rows(at, np.where(games.weight[at].any(-1, keepdims=True), answer.rows, reply))
