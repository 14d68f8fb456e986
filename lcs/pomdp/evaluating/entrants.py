"""The people who are sent through a controller."""

from dataclasses import dataclass, replace

import numpy as np

from lcs.pomdp.model import Floats, Ints


@dataclass(frozen=True)
class Attendance:
    """Attendance is how reliably people take action 1 when it falls due.

    Everyone comes the first time. Each later time, a person leaves for good with chance `leave`, and otherwise comes
    with chance `attend`. Those who do not come wait instead.
    """

    attend: float = 1.0
    leave: float = 0.0


FULL = Attendance()


@dataclass(frozen=True, eq=False)
class Entrants:
    """The entrants are the population that joins at a controller's roots. Each axis E may have length 1."""

    epoch: Ints  # (E,) when they enter
    shares: Floats  # (S, E) of the hidden states
    are_new: np.ndarray  # (E,) whether they have never acted
    first_time_differs: bool  # whether some account has a `first_time`
    attendance: Attendance = FULL
    counts_reach: bool = False  # whether to count how many act at least once, which only an expected flow can

    def __getitem__(self, index: Ints | slice) -> "Entrants":
        return replace(self, epoch=self.epoch[index], shares=self.shares[:, index], are_new=self.are_new[index])

    @property
    def tracked_as_new(self) -> np.ndarray:
        """Whether (E,) the forward pass keeps them in a group of their own until they first act."""
        return self.counts_reach | (self.are_new & (self.first_time_differs or self.attendance != FULL))
