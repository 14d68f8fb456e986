"""A value attached to states and moves. The solver's reward is one, and so is every outcome."""

from dataclasses import dataclass

from lcs.pomdp.model import Floats


@dataclass(frozen=True, eq=False)
class Account:
    """What one outcome gains along the way. Axes of length 1 broadcast."""

    during: Floats | None = None  # (T, M, A, S, O, E) for an action and its observation
    on_move: Floats | None = None  # (T, M, S, N, E) for a move
    exit_value: Floats | None = None  # (T, M, N - S, E) after an exit, by next observed state
    final_value: Floats | None = None  # (M, S, E) after the last epoch
    discount: float = 1.0
    first_time: Floats | None = None  # (S, E) on top of `during`, the first time that someone takes action 1
