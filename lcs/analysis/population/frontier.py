"""The most health that each number of scans can gain, found by charging a price for every scan."""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lcs.analysis.population.batch import Batch, Result
from lcs.pomdp.model import Floats

PRICES = (0, 0.0007, 0.0014, 0.0023, 0.0036, 0.006, 0.01, 0.018, 0.035, 0.07, 0.15)


@dataclass(frozen=True)
class Priced:
    """ENGAGE, when each scan costs a `price` in QALYs. Knowing the policy at a `cheaper` price saves work."""

    price: float
    cheaper: "Priced | None" = None

    def for_batch(self, batch: Batch) -> Result:
        def solve() -> Result:
            return batch.best(self.price, self.cheaper.for_batch(batch) if self.cheaper else None)

        return batch.once((self, batch.entrants.attendance), solve)


# From ENGAGE itself to the policy with the fewest scans.
FRONTIER = tuple(accumulate(PRICES[1:], lambda cheaper, price: Priced(price, cheaper), initial=Priced(0)))


def held_to(scans: Floats, budget: float) -> dict[int, float]:
    """Shares of the two neighbouring prices whose mix has `budget` scans. Past the last price is no screening."""
    if scans[0] <= budget:
        return {0: 1.0}
    scans = np.append(scans, 0)
    under = int((scans <= budget).argmax())
    share = float((budget - scans[under]) / (scans[under - 1] - scans[under]))
    return {under - 1: share} | ({under: 1 - share} if under < len(scans) - 1 else {})


def most_days(frontier: pd.DataFrame, scans: ArrayLike) -> Floats:
    """The healthy days that the frontier gains with so many scans. More scans than ENGAGE's gain no more than it."""
    points = frontier.iloc[::-1]
    return np.interp(np.asarray(scans, dtype=float), [0, *points["screens"]], [0, *points["qaly_days_gained"]])


def share_of_best(frontier: pd.DataFrame, table: pd.DataFrame) -> Floats:
    """Each row's healthy days over the frontier's at the same scans, from 0 to 1. It is NaN where those are none."""
    best, days = most_days(frontier, table["screens"]), table["qaly_days_gained"].to_numpy()
    return np.divide(days, best, out=np.full(len(best), np.nan), where=best > 0).clip(0, 1)
