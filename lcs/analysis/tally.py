"""A population's outcomes, added up from its flows and the model's own accounts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lcs.analysis.outcomes import DECADES, OUTCOMES, PER
from lcs.clinical import states as s
from lcs.clinical.models.interface import Dynamics
from lcs.pomdp.evaluating.controller import Controller
from lcs.pomdp.evaluating.flows import Account, Flows
from lcs.pomdp.evaluating.simulate import occupancy, sampled_flows
from lcs.pomdp.model import Floats, Ints

Totals = dict[str, Floats]  # (E,) for each outcome

# Masks (A, S, O) for `occupancy`, which follow people only up to an event.
_UNTIL_SCANNED, _UNTIL_ALARMED = np.ones((2, 2, s.HIDDEN, 2))
_UNTIL_SCANNED[s.SCREEN] = _UNTIL_ALARMED[s.SCREEN, s.FREE, s.POSITIVE] = 0


@dataclass(frozen=True, eq=False)
class Start:
    """Where a population stands when a controller takes over."""

    shares: Floats  # (S, E or 1)
    scanned_before: bool


class Tally:
    """With `until`, only what happens before that epoch is counted, and QALYs and life-years are left out."""

    def __init__(self, dynamics: Dynamics, until: int | None = None) -> None:
        self.dynamics, self.until = dynamics, until

    @cached_property
    def _accounts(self) -> dict[str, Account]:
        dynamics = self.dynamics
        years = {} if self.until else {"qalys": dynamics.qalys, "life_years": dynamics.life_years}
        return years | dynamics.counts(self.until)

    def of(self, controller: Controller, start: Start, cohort: tuple[int, np.random.Generator] | None = None) -> Totals:
        environments = self.dynamics.environments
        if cohort:
            flows = sampled_flows(environments, controller, start.shares, *cohort)
        else:
            flows = Flows.expected(environments, occupancy(environments, controller, start.shares))
        return self.totals(flows, self._first_scans(controller, start), controller.first_epoch)

    def totals(self, flows: Flows, first_scans: Floats | float, first_epoch: Ints | int) -> Totals:
        """`first_scans` is the share who have their first scan while cancer-free."""
        dynamics = self.dynamics
        flows = flows.until(self.until) if self.until else flows
        totals = {}
        for name, account in self._accounts.items():
            total = flows.yearly(account, dynamics.smoking).sum(0) / account.discount**first_epoch
            totals[name] = total if name in ("qalys", "life_years") else PER * total

        scans = np.einsum("tmsoe->te", flows.results[:, :, s.SCREEN])
        totals |= {
            name: scans[dynamics.ages // 10 == decade].sum(0) for decade, name in enumerate(DECADES, s.FIRST_AGE // 10)
        }
        alarms = np.einsum("tme->e", flows.results[:, :, s.SCREEN, s.FREE, s.POSITIVE])
        early, advanced = PER * np.einsum("tmne->ne", flows.arrivals[:, :, [s.SCAN_EARLY, s.SCAN_ADVANCED]])
        totals |= {
            "screens": scans.sum(0),
            "false_positives": PER * (alarms + dynamics.first_scan_excess * first_scans),
            "detected": early + advanced,
            "detected_early": early,
            "detected_advanced": advanced,
            "lung_cancer_deaths": np.sum([each for name, each in totals.items() if name.startswith("deaths_")], axis=0),
        }
        return {name: totals[name] for name in OUTCOMES if name in totals}

    def alarmed(self, controller: Controller, start: Start) -> Floats:
        """(E,) people per 100,000 with at least one false alarm."""
        dynamics = self.dynamics
        shares = occupancy(dynamics.environments, controller, start.shares, _UNTIL_ALARMED)[
            : self.until, :, s.SCREEN, s.FREE
        ]
        chance = dynamics.environments.observation[:, s.SCREEN, s.FREE, s.POSITIVE]
        alarmed = np.einsum("tme,me->e", shares, chance)
        if dynamics.first_scan_excess and not start.scanned_before:
            # The first scan's extra alarms fall at random among those it would have cleared.
            extra = dynamics.first_scan_excess / (1 - chance[s.OWN])
            alarmed += extra * (self._first_scans(controller, start) - alarmed)
        return PER * alarmed

    def _first_scans(self, controller: Controller, start: Start) -> Floats | float:
        if start.scanned_before or not self.dynamics.first_scan_excess:
            return 0
        shares = occupancy(self.dynamics.environments, controller, start.shares, _UNTIL_SCANNED)
        return np.einsum("tme->e", shares[: self.until, :, s.SCREEN, s.FREE])
