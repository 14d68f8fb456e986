"""The people who are sent through a controller."""

from dataclasses import dataclass, replace

import numpy as np

from lcs.pomdp.model import Floats, Ints


@dataclass(frozen=True)
class Attendance:
    """Whenever action 1 falls due again, a person may `leave` for good, and otherwise may `attend`.

    Those who do not attend take action 0 that epoch.
    """

    attend: float = 1.0
    leave: float = 0.0


FULL = Attendance()


@dataclass(frozen=True, eq=False)
class Entrants:
    """Who joins at the controller's roots. Each last axis has length E or 1."""

    epoch: Ints
    shares: Floats  # (S, E) of the hidden states
    are_new: np.ndarray  # whether they have yet to take action 1
    first_time_differs: bool  # in some account
    attendance: Attendance = FULL

    def __getitem__(self, index: Ints | slice) -> "Entrants":
        return replace(self, epoch=self.epoch[index], shares=self.shares[:, index], are_new=self.are_new[index])

    @property
    def kept_apart(self) -> np.ndarray:
        """The new ones, where that matters."""
        return self.are_new & (self.first_time_differs or self.attendance != FULL)
