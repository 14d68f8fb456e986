"""Robust point-based value iteration with a certified error bound.

Each epoch's belief set grows at the corners of the current envelope until no backup there gains more than
the epoch's share of the tolerance. The backed-up value is convex, so that gain bounds the error on the
whole simplex, and errors add up as  bound[t] = gain[t] + discount * bound[t + 1].
"""

from collections.abc import Callable

import numpy as np

from lcs.pomdp.ambiguity import Ambiguity
from lcs.pomdp.model import Floats, Model
from lcs.pomdp.policy import TIE, Plan, Policy
from lcs.pomdp.solving.backup import Backup, BackupFailure, Stage
from lcs.pomdp.solving.envelope import envelope_corners

TOLERANCE = 1e-4
MOST_ROUNDS = 60
# The limits of one solve's work. They count steps, not seconds, so a model that passes does so on every computer.
MOST_COMPARISONS, MOST_PROGRAMS = 250_000_000, 2000
# Covers the rounding of corners and of floating-point sums.
ROUNDING = 1e-9


def solve(
    model: Model,
    ambiguity: Ambiguity,
    tolerance: float = TOLERANCE,
    beliefs: Floats | None = None,
    on_epoch: Callable[[int], None] | None = None,
    shortcuts: bool = True,
) -> Policy:
    """Backward induction. With fixed `beliefs` (B, S) the bound is still certified, but may be wide.

    Without `shortcuts` every backup goes through the linear program.
    """
    share = tolerance / (model.discount ** np.arange(model.horizon)).sum() - 2 * ROUNDING
    plans = [[Plan(values[None], np.zeros(1, dtype=np.intp)) for values in model.final_value]]
    bounds, work = [0.0], _Work()
    seeds = [np.eye(model.hidden_states) if beliefs is None else beliefs] * model.observed_states
    for epoch in reversed(range(model.horizon)):
        stage = Stage(model, ambiguity, epoch, [plan.vectors for plan in plans[-1]], shortcuts)
        envelopes = _back_up_epoch(stage, seeds, share, work, grow=beliefs is None)
        plans.append([envelope.plan for envelope in envelopes])
        work.programs += stage.programs
        gain = max(envelope.largest_gain() for envelope in envelopes)
        bounds.append(gain + ROUNDING + model.discount * bounds[-1])
        if beliefs is None:
            seeds = [envelope.seeds() for envelope in envelopes]
        if on_epoch:
            on_epoch(epoch)
    return Policy(plans[::-1], np.array(bounds[::-1]), work.programs)


def inspect(model: Model, ambiguity: Ambiguity, policy: Policy, epoch: int, observed: int, beliefs: Floats) -> Backup:
    """Every action's value, and the worst-case rows, at beliefs (B, S)."""
    stage = Stage(model, ambiguity, epoch, [plan.vectors for plan in policy.plans[epoch + 1]])
    return stage.backup(np.full(len(beliefs), observed), beliefs, tolerance=1e-7)


class _Work:
    def __init__(self) -> None:
        self.comparisons = self.programs = 0

    def allow(self, stage: Stage, beliefs: int) -> None:
        self.comparisons += beliefs * stage.following.shape[2]
        if self.comparisons > MOST_COMPARISONS or self.programs + stage.programs > MOST_PROGRAMS:
            raise BackupFailure(
                stage.epoch,
                f"the limit of work was reached ({MOST_COMPARISONS:,} comparisons of a belief with a vector, or"
                f" {MOST_PROGRAMS:,} linear programs)",
            )


class _Envelope:
    """One observed state's vectors as they grow, and the upper bounds proved so far."""

    def __init__(self, hidden: int) -> None:
        self.plan = Plan(np.empty((0, hidden)), np.empty(0, dtype=np.intp))
        self.corners = np.empty((0, hidden))
        self.upper: dict[bytes, float] = {}

    def floor(self, beliefs: Floats) -> Floats:
        return self.plan.value(beliefs) if len(self.corners) else np.full(len(beliefs), -np.inf)

    def record(self, beliefs: Floats, upper: Floats) -> None:
        self.upper.update(zip(_keys(beliefs), upper.tolist(), strict=True))

    def add(self, vectors: Floats, actions: np.ndarray) -> None:
        plan = Plan(np.concatenate([self.plan.vectors, vectors]), np.concatenate([self.plan.actions, actions]))
        self.corners, used = envelope_corners(plan.vectors)
        # A vector that only ties is still needed where it wins the tie.
        keep = sorted({*used.tolist(), *plan.best(self.corners).tolist()})
        self.plan = Plan(plan.vectors[keep], plan.actions[keep])

    def gains(self) -> Floats:
        upper = np.array([self.upper.get(key, np.inf) for key in _keys(self.corners)])
        return upper - self.plan.value(self.corners)

    def largest_gain(self) -> float:
        return max(float(self.gains().max()), 0.0)

    def seeds(self) -> Floats:
        """A belief inside each vector's region: the epoch before has nearly the same regions."""
        values = self.corners @ self.plan.vectors.T
        touches = (values > values.max(1, keepdims=True) - 1e-9).T
        touches = touches[touches.any(1)]
        return touches @ self.corners / touches.sum(1, keepdims=True)


def _keys(beliefs: Floats) -> list[bytes]:
    return [belief.tobytes() for belief in beliefs.round(11)]


def _back_up_epoch(stage: Stage, seeds: list[Floats], share: float, work: _Work, grow: bool) -> list[_Envelope]:
    """All observed states advance together, so that each round needs one linear program at most."""
    envelopes = [_Envelope(stage.model.hidden_states) for _ in seeds]
    pending = seeds
    for round_number in range(MOST_ROUNDS):
        sizes = [len(beliefs) for beliefs in pending]
        if not any(sizes):
            return envelopes
        work.allow(stage, sum(sizes))
        floor = np.concatenate([each.floor(beliefs) for each, beliefs in zip(envelopes, pending, strict=True)])
        backup = stage.backup(np.arange(len(sizes)).repeat(sizes), np.concatenate(pending), share / 2, floor)
        upper = backup.upper.max(1)
        actions = (backup.lower - TIE * np.arange(stage.model.actions)).argmax(1)
        vectors = backup.vectors[np.arange(len(actions)), actions]
        gains = upper > floor + share
        start = 0
        for envelope, beliefs in zip(envelopes, pending, strict=True):
            part = slice(start, start + len(beliefs))
            start = part.stop
            envelope.record(beliefs, upper[part])
            if gains[part].any() and (grow or round_number == 0):
                envelope.add(vectors[part][gains[part]], actions[part][gains[part]])
        if not grow and round_number == 1:
            return envelopes
        pending = [envelope.corners[envelope.gains() > share] for envelope in envelopes]
    raise BackupFailure(stage.epoch, f"the error bound was not reached in {MOST_ROUNDS} rounds")
