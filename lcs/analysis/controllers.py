"""A fixed schedule as a controller that a population can be sent through."""

import numpy as np

from lcs.clinical import states as s
from lcs.clinical.guidelines import Mask
from lcs.pomdp.evaluating.controller import UNREACHABLE, Controller, Layer, fold


def schedule_controller(scans: Mask, smokes: bool, first_epoch: int = 0) -> Controller:
    """From a `scan_table` (T, Q). Each quit date has its own node, since eligibility depends on it."""
    layers = []
    for year, row in enumerate(scans):
        nodes = np.arange(year + 1 if smokes else 1)
        observed = np.where(nodes == 0, s.OWN, s.QUIT_LATER)
        children = np.full((len(nodes), 2, 1 + smokes), UNREACHABLE)
        children[nodes, :, observed] = nodes[:, None]
        if smokes:
            children[0, :, s.QUIT_LATER] = len(nodes)
        layers.append(Layer(observed, np.where(row[nodes], s.SCREEN, s.WAIT), children))
    return fold(first_epoch, layers)
