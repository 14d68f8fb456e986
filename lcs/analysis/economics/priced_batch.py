"""A batch that counts the amount of everything that has a price, so that prices can be varied afterwards."""

from dataclasses import dataclass

import numpy as np

from lcs.analysis.population.batch import Batch, Result
from lcs.clinical import states as s
from lcs.clinical.models.calibrated.costs import care_by_year
from lcs.clinical.models.interface import Dynamics
from lcs.clinical.prices import AT_THE_SCAN, ITEMS, prices_of
from lcs.pomdp.evaluating.entrants import FULL
from lcs.pomdp.model import Floats
from lcs.pomdp.policy import BatchPolicy
from lcs.pomdp.solving.batch import solve_batch

QUANTITIES = ("qalys", "screens", *ITEMS)
FIRST_YEARS = 10


def cost_of(result: Result, prices: Floats) -> Floats:
    return prices @ np.array([result.amounts[item] for item in ITEMS])


@dataclass(frozen=True)
class BestValue:
    """The policy that gives the best value for money at a willingness to pay. At an infinite one it is ENGAGE."""

    willingness: float

    def for_batch(self, batch: Batch) -> Result:
        assert isinstance(batch, PricedBatch) and batch.dynamics
        prices = prices_of(batch.dynamics.setting.parameters)
        return batch.followed(batch.once(self, lambda: batch.best_policy(prices, self.willingness)))


class PricedBatch(Batch):
    """A batch that counts everything that has a price, so that it can solve for value for money."""

    def __init__(self, dynamics: Dynamics, by_year: bool = False) -> None:
        super().__init__(dynamics, QUANTITIES)
        self._discount = dynamics.discount_of(ITEMS[0])
        if by_year:
            self._care = care_by_year(dynamics.patients, dynamics.setting.parameters, FIRST_YEARS)

    def best_policy(self, prices: Floats, willingness: float) -> BatchPolicy:
        """It maximises QALYs − cost ÷ willingness to pay.

        A first scan costs more, which a policy on beliefs alone cannot know. So whoever would then lose has no scans.
        """
        cost = sum(price * self._advantages[item].each_time for item, price in zip(ITEMS, prices, strict=True))
        gain = self._advantages["qalys"].each_time - cost / willingness
        policy = solve_batch(self._environments.with_advantage_reward(gain), self._points)
        if np.isinf(willingness):
            return policy
        result = self.attending(FULL).followed(policy)
        gains = (result.amounts["qalys"] > cost_of(result, prices) / willingness)[:, None]
        return BatchPolicy(policy.vectors, [{m: each * gains for m, each in year.items()} for year in policy.actions])

    def followed(self, policy: BatchPolicy) -> Result:
        return self._followed(policy, self._environments)

    def by_year(self, result: Result) -> Floats:
        """(item, year, E): undiscounted amounts over no screening, in each person's first years."""
        epochs, everyone = self.entry + np.arange(FIRST_YEARS)[:, None], np.arange(len(self.entry))

        def from_entry(by_epoch: Floats) -> Floats:
            padded = np.concatenate([by_epoch, np.zeros((1, *by_epoch.shape[1:]))])
            return np.moveaxis(padded[np.minimum(epochs, len(by_epoch)), ..., everyone], 1, -1)

        at_scans = np.array([from_entry(self._advantages[item].by_epoch(result.run)) for item in ITEMS[:AT_THE_SCAN]])
        care = np.einsum("tmse,tikmse->ike", from_entry(result.run.shares[:, :, s.SCREEN, s.EARLY :]), self._care)
        return np.concatenate([at_scans / self._discount ** np.arange(FIRST_YEARS)[:, None], care])
