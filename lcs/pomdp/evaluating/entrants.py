"""The people who are sent through a controller."""

from dataclasses import dataclass

import numpy as np

from lcs.pomdp.model import Floats, Ints


@dataclass(frozen=True, eq=False)
class Entrants:
    """Who joins at the controller's roots. Each last axis has length E or 1."""

    epoch: Ints
    shares: Floats  # (S, E) of the hidden states
    are_new: np.ndarray  # whether they have yet to take action 1, where that matters

    def __getitem__(self, index: Ints | slice) -> "Entrants":
        return Entrants(self.epoch[index], self.shares[:, index], self.are_new[index])
