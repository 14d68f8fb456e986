"""Adding up accounts over a run. Action 0 is to wait, and action 1 to act.

Any total is that of waiting for ever, plus the *advantage* of each action taken: what it gains over waiting, if one
waits ever after. The advantages do not depend on the policy, so they are worked out once for all of them.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lcs.pomdp.account import Account
from lcs.pomdp.environments import Environments
from lcs.pomdp.evaluating.flows import Counts
from lcs.pomdp.evaluating.forward import Run
from lcs.pomdp.model import Floats, Ints

Totals = dict[str, Floats]  # (E,) for each account


@dataclass(frozen=True, eq=False)
class Advantage:
    """An advantage is what acting once adds to one account, in each epoch and state, compared with waiting."""

    each_time: Floats  # (T, M, S, E), discounted to the epoch at which the environment's population enters
    first_time: Floats | None  # the same shape: the extra for acting for the first time

    def of(self, run: Run, among: Ints | slice = slice(None)) -> Floats:
        """Returns what a run gains (E,) over waiting for ever. The run may be `among` only some environments."""
        return self._summed(run, among, "e")

    def by_epoch(self, run: Run) -> Floats:
        """Returns a run's gain (T, E), split by the epoch of the actions that brought it."""
        return self._summed(run, slice(None), "te")

    def _summed(self, run: Run, among: Ints | slice, axes: str) -> Floats:
        def total(shares: Floats, gains: Floats) -> Floats:
            gains = gains[: len(shares)] if gains.shape[-1] == 1 else gains[: len(shares), ..., among]
            return np.einsum(f"tmse,tmse->{axes}", shares, gains)

        gained = total(run.shares[:, :, 1], self.each_time)
        return gained if self.first_time is None else gained + total(run.first_shares, self.first_time)


class Ledger:
    """A ledger adds up a set of named accounts over any run in the same environments.

    Totals are discounted to the epochs `entry` (E or 1,) at which the populations enter. From epoch `until` on, nothing
    counts.
    """

    def __init__(
        self, environments: Environments, accounts: Mapping[str, Account], entry: Ints, until: int | None = None
    ) -> None:
        self._environments, self._accounts, self._entry = environments, accounts, entry
        self.advantages: dict[str, Advantage] = {}
        self._waiting: dict[str, Floats] = {}
        epochs = np.arange(len(environments.transition))[:, None, None, None]
        counted = epochs < (len(epochs) if until is None else until)
        for name, account in accounts.items():
            reward = environments.expected_reward(account)
            reward = reward if until is None else reward * counted[..., None]
            final = account.final_value if counted.all() else None
            self._waiting[name], advantage = environments.evaluate_waiting(reward, final, account.discount)
            worth = counted * account.discount ** (epochs - entry)
            first_time = None if account.first_time is None else worth * account.first_time
            self.advantages[name] = Advantage(advantage if account.discount == 1 else advantage * worth, first_time)

    def gains(self, run: Run) -> Totals:
        """Returns what a run gains in each account, compared with waiting for ever."""
        return {name: advantage.of(run) for name, advantage in self.advantages.items()}

    def totals(self, run: Run, observed: int, start: Floats) -> Totals:
        """Returns each account's total, for a run that began in this observed state with shares `start` (S, E or 1)."""
        if run.counts:
            return {name: self._as_counted(name, run, run.counts) for name in self._accounts}
        waiting = self.of_waiting(observed, start)
        return {name: gain + waiting[name] for name, gain in self.gains(run).items()}

    def of_waiting(self, observed: int, start: Floats) -> Totals:
        """Returns each account's total for waiting for ever, from the same beginning."""
        totals = {}
        for name, waiting in self._waiting.items():
            at_entry = np.take_along_axis(waiting[:, observed], self._entry[None, None], axis=0)[0]
            totals[name] = np.einsum("se,se->e", at_entry, start)
        return totals

    def _as_counted(self, name: str, run: Run, counts: Counts) -> Floats:
        """Returns a sampled cohort's total (E,). Whole people earn what happened to them, and not its expectation."""
        account, first_time = self._accounts[name], self.advantages[name].first_time
        chances, hidden = self._environments.observed_transition, counts.transitions.shape[2]
        arrivals, gains = counts.transitions.sum(2), np.zeros((len(counts.transitions), counts.transitions.shape[-1]))
        if account.on_observation is not None:
            gains += np.einsum("tmasoe,tmasoe->te", counts.observations, account.on_observation)
        if account.on_transition is not None:
            gains += np.einsum("tmsne,tmsne->te", counts.transitions, account.on_transition)
        if account.exit_value is not None:
            expected = np.einsum("tmke,tkne->tmne", chances, account.exit_value)
            gains += account.discount * np.einsum("tmne,tmne->te", arrivals[:, :, hidden:], expected)
        if account.final_value is not None:
            expected = np.einsum("mke,kse->mse", chances[-1], account.final_value)
            gains[-1] += account.discount * np.einsum("mse,mse->e", arrivals[-1, :, :hidden], expected)
        total = (gains * account.discount ** (np.arange(len(gains))[:, None] - self._entry)).sum(0)
        return total if first_time is None else total + np.einsum("tmse,tmse->e", run.first_shares, first_time)
