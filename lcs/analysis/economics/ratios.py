"""Incremental ratios, acceptability and the value of information. Of equal strategies, the first listed counts."""

import numpy as np
import pandas as pd

from lcs.pomdp.model import Floats

FRONTIER, DOMINATED, EXTENDED = "frontier", "dominated", "extended"


def incremental(costs: Floats, effects: Floats) -> pd.DataFrame:
    """Each strategy's `status`, and its `icer` against the one before it on the frontier."""
    status, frontier = np.full(len(costs), DOMINATED, dtype=object), list[int]()

    def ratio(cheaper: int, dearer: int) -> float:
        return float((costs[dearer] - costs[cheaper]) / (effects[dearer] - effects[cheaper]))

    for each in np.lexsort((-effects, costs)).tolist():
        if frontier and effects[each] <= effects[frontier[-1]]:
            continue
        while len(frontier) > 1 and ratio(*frontier[-2:]) > ratio(frontier[-1], each):
            status[frontier.pop()] = EXTENDED
        frontier.append(each)
    status[frontier] = FRONTIER
    icer = np.full(len(costs), np.nan)
    icer[frontier[1:]] = list(map(ratio, frontier, frontier[1:]))
    return pd.DataFrame({"status": status, "icer": icer})


def chance_best(costs: Floats, effects: Floats, willingness: float) -> Floats:
    """From draws (model, strategy)."""
    return np.bincount((willingness * effects - costs).argmax(1), minlength=costs.shape[1]) / len(costs)


def evpi(costs: Floats, effects: Floats, willingness: float) -> float:
    """What choosing with the true model known would gain, in money a person."""
    benefit = willingness * effects - costs
    return float((benefit.max(1) - benefit[:, benefit.mean(0).argmax()]).mean())
