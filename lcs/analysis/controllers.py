"""A fixed schedule as a controller that a population can be sent through."""

from functools import cache

import numpy as np

from lcs.clinical import states as s
from lcs.clinical.guidelines import Mask
from lcs.pomdp.evaluating.controller import UNREACHABLE, Controller, Layer, fold
from lcs.pomdp.model import Ints


def schedule_controller(scans: Mask, smokes: bool, first_epoch: int = 0) -> Controller:
    """The controller that follows a `scan_table`, which is (T, Q) for one patient or (T, Q, E) for many.

    Each quit date has its own node, since eligibility depends on it.
    """
    layers = []
    for year, row in enumerate(scans):
        observed, children = _quit_dates(year if smokes else 0, smokes)
        layers.append(Layer(observed, row[: len(observed)].astype(np.intp), children))
    return fold(first_epoch, layers) if scans.ndim == 2 else Controller(first_epoch, layers, np.zeros(1, dtype=np.intp))


@cache
def _quit_dates(years: int, smokes: bool) -> tuple[Ints, Ints]:
    nodes = np.arange(years + 1)
    observed = np.where(nodes == 0, s.OWN, s.QUIT_LATER)
    children = np.full((len(nodes), 1, 1 + smokes), UNREACHABLE)
    children[nodes, :, observed] = nodes[:, None]
    if smokes:
        children[0, :, s.QUIT_LATER] = len(nodes)
    return observed, children
