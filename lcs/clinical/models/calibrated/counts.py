"""The outcomes that are counted along the chain. QALYs and life-years have their own accounts, in model.py.

A count gives each state a weight for each year spent there. A rate as the weight counts events, and 1 counts years.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lcs.clinical.models.calibrated import chain
from lcs.pomdp.model import Floats

_EARLY, _ADVANCED = np.eye(2)[:, :, None]


@dataclass(frozen=True, eq=False)
class Count:
    """The rule by which one outcome, such as deaths or cost, adds up along the chain."""

    yearly: chain.Weights  # for each year spent in a state
    at_finding: Floats | None = None  # (T, 1, stage, E) when a scan finds a cancer
    # After that, a found cancer adds its future under these other counts too, and only if found in these stages.
    with_future_of: tuple[str, ...] = ()
    stages: Floats | float = 1
    after_surgery: bool = False  # someone who dies of surgery adds no more to it
    is_lifelong: bool = False  # a scan within a period brings it about, however much later it comes

    def when_found(self, name: str, futures: Mapping[str, Floats]) -> Floats:
        """Gives what finding a cancer adds to this count (T, M, stage, E), from every count's totals after it."""
        future = self.stages * np.sum([futures[each] for each in (name, *self.with_future_of)], axis=0)
        return future if self.at_finding is None else future + self.at_finding[: len(future)]


def of_chain(rates: chain.Rates) -> dict[str, Count]:
    """Gives each count by the name of its outcome."""
    surgery = rates.surgery_death
    early, advanced = ({state: rate} for state, rate in rates.cancer_deaths.items())
    after_early, after_advanced = "deaths_after_early_diagnosis", "deaths_after_advanced_diagnosis"
    operated = {state: rate * surgery for state, rate in rates.symptomatic(0).items()}
    return {
        # A death belongs to the stage at which the scan found the cancer, wherever its shadow has gone since.
        after_early: Count(early, with_future_of=(after_advanced,), stages=_EARLY),
        after_advanced: Count(advanced, with_future_of=(after_early,), stages=_ADVANCED),
        "symptomatic_early": Count(rates.symptomatic(0)),
        "symptomatic_advanced": Count(rates.symptomatic(1)),
        "surgery_deaths": Count(operated, surgery[:, :, None] * _EARLY),
        "overdiagnosed": Count(rates.overdiagnoses, is_lifelong=True),
        "other_deaths": Count(rates.other_deaths),
    }
