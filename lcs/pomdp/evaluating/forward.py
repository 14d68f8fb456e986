"""The one forward pass: a population through a controller, in many environments at once.

The environments may be one patient's models or different people, and the controller shared or each one's own. Without
a random generator the population is probability mass and the results are expectations. With one, it is whole people,
split by multinomial draws at a cost that does not depend on their number.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from lcs.pomdp.environments import Environments
from lcs.pomdp.evaluating.controller import Layer
from lcs.pomdp.evaluating.entrants import FULL, Attendance, Entrants
from lcs.pomdp.model import Floats, Ints


class Guide(Protocol):
    """A controller, or a policy that chooses its routes as the population arrives."""

    @property
    def roots(self) -> Ints: ...

    @property
    def last_active(self) -> int: ...

    def layer(self, epoch: int) -> Layer: ...

    def routed(self, epoch: int, ways: Floats) -> Layer:
        """The same layer with its children, given the masses (n, O, G, S, E) that leave it."""


@dataclass(frozen=True, eq=False)
class Counted:
    """What befell whole people, as shares of them."""

    results: Floats  # (T, M, A, S, O, E)
    moves: Floats  # (T, M, S, N, E)


@dataclass(frozen=True, eq=False)
class Run:
    """Shares of the population, up to the last epoch that was followed."""

    shares: Floats  # (T, M, A, S, E) who take each action in each state
    first_shares: Floats  # (T, M, S, E) who take action 1 for the first time
    counted: Counted | None = None


Cohort = tuple[int, np.random.Generator]
# A node holds up to three groups: those who have acted before, those who have not, and those who have left for good.
_RETURNING, _NEW, _LEFT = range(3)


def follow(
    environments: Environments, guide: Guide, entrants: Entrants, cohort: Cohort | None = None, to_the_end: bool = False
) -> Run:
    """Expectations stop after anyone's last action 1 unless asked not to, because a `Ledger` knows the rest."""
    horizon, states, actions, hidden, _, count = environments.transition.shape
    end = horizon if cohort or to_the_end else guide.last_active + 1
    shares, first_shares = np.zeros((end, states, actions, hidden, count)), np.zeros((end, states, hidden, count))
    step = _Sampled(environments, *cohort) if cohort else _Expected(environments)
    joining, everyone = step.at_start(entrants.shares), np.arange(count)
    first, last_entry = entrants.epoch.min(), entrants.epoch.max()
    attendance, are_new = entrants.attendance, entrants.kept_apart
    # Those who leave only wait, so they are dropped unless waiting is being counted.
    groups = 3 if attendance.leave and (cohort or to_the_end) else 1 + are_new.any()
    population = np.zeros((len(guide.layer(first).observed), groups, hidden, count))
    for epoch in range(first, end):
        if epoch <= last_entry:
            joins = joining * (entrants.epoch == epoch)
            population[guide.roots, are_new.astype(np.intp), :, everyone] += joins.T
        layer = guide.layer(epoch)
        ways = np.empty((len(population), step.observations(layer), *population.shape[1:]))
        missed = None if attendance == FULL else np.zeros_like(ways)
        for state, action, nodes, takers in layer.groups:
            mass = population[nodes] if takers is None else population[nodes] * takers[:, None]
            if action and missed is not None:
                mass, absent = _present_and_absent(mass, attendance, step.part)
                shares[epoch, state, 0] += absent.sum((0, 1))
                step.onward(epoch, state, 0, absent, missed[nodes])
            totals = mass.sum(0)
            shares[epoch, state, action] += totals.sum(0)
            if action and len(totals) > _NEW:
                first_shares[epoch, state], mass = totals[_NEW], mass.sum(1, keepdims=True)
            if action and takers is not None:
                ways[nodes, :, :1] += step.onward(epoch, state, action, mass, np.empty_like(ways[nodes, :, :1]))
            else:
                step.onward(epoch, state, action, mass, ways[nodes, :, : mass.shape[1]])
                ways[nodes, :, mass.shape[1] :] = 0
        if epoch + 1 == end and not cohort:
            break
        if missed is not None:
            ways = ways + missed if layer.is_blind else np.concatenate([ways, missed], axis=1)
        if ways.shape[2] == 2 and epoch >= last_entry and not ways[:, :, _NEW].any():
            ways = ways[:, :, :1]
        population = step.moved(epoch, guide.routed(epoch, ways), ways)
    return Run(shares / step.people, first_shares / step.people, step.counted)


def _present_and_absent(
    mass: Floats, attendance: Attendance, part: Callable[[Floats, float], Floats]
) -> tuple[Floats, Floats]:
    present, absent = mass.copy(), np.zeros_like(mass)
    leaving = part(mass[:, _RETURNING], attendance.leave)
    staying = mass[:, _RETURNING] - leaving
    present[:, _RETURNING] = part(staying, attendance.attend)
    absent[:, _RETURNING] = staying - present[:, _RETURNING]
    if mass.shape[1] > _LEFT:
        absent[:, _LEFT], present[:, _LEFT] = mass[:, _LEFT] + leaving, 0
    return present, absent


class _Expected:
    people, counted = 1, None

    def __init__(self, environments: Environments) -> None:
        self.environments = environments

    def at_start(self, shares: Floats) -> Floats:
        return np.broadcast_to(shares, (len(shares), len(self.environments)))

    def part(self, mass: Floats, chance: float) -> Floats:
        return chance * mass

    def observations(self, layer: Layer) -> int:
        return 1 if layer.is_blind else self.environments.gate.shape[-2]

    def onward(self, epoch: int, state: int, action: int, mass: Floats, out: Floats) -> Floats:
        """Fills `out` (n, O, G, S, E) from (n, G, S, E)."""
        at, environments = (epoch, state, action), self.environments
        ways = environments.staying[at] if out.shape[1] > 1 else environments.hidden_moves[at][:, None]
        return np.einsum("igse,sone->iogne", mass, ways, out=out)

    def moved(self, epoch: int, layer: Layer, ways: Floats) -> Floats:
        """The next layer's population, after the observed state has moved."""
        return layer.arrivals(ways, self.environments.observed_transition[epoch])


class _Sampled:
    def __init__(self, environments: Environments, people: int, random: np.random.Generator) -> None:
        self.environments, self.people, self.random = environments, people, random
        horizon, states, actions, hidden, successors, count = environments.transition.shape
        self.counted = Counted(
            np.zeros((horizon, states, actions, hidden, environments.gate.shape[-2], count)),
            np.zeros((horizon, states, hidden, successors, count)),
        )

    def at_start(self, shares: Floats) -> np.ndarray:
        return self.random.multinomial(self.people, np.broadcast_to(shares.T, (len(self.environments), len(shares)))).T

    def part(self, mass: Floats, chance: float) -> Floats:
        return np.asarray(self.random.binomial(mass.astype(np.int64), chance), dtype=float)

    def observations(self, layer: Layer) -> int:
        return self.environments.gate.shape[-2]

    def onward(self, epoch: int, state: int, action: int, mass: Floats, out: Floats) -> Floats:
        environments, (hidden, count) = self.environments, mass.shape[2:]
        chances = environments.gate[state, action, :, :, None] * environments.transition[epoch, state, action, :, None]
        chances = chances + environments.direct[state, action]
        people = mass.reshape(-1, hidden, count).astype(np.int64)
        counts = np.zeros((len(people), hidden, chances[0, ..., 0].size, count))
        for source, each in enumerate(chances.reshape(hidden, -1, count)):
            possible = np.flatnonzero(each.any(1))
            drawn = self.random.multinomial(people[:, source], (each[possible] / each.sum(0)).T)
            counts[:, source, possible] = drawn.transpose(0, 2, 1)
        counts = counts.reshape(*mass.shape[:2], *chances.shape)
        shares = counts.sum((0, 1)) / self.people
        self.counted.results[epoch, state, action] += np.einsum("sone->soe", shares)
        self.counted.moves[epoch, state] += np.einsum("sone->sne", shares)
        return np.einsum("igsone->iogne", counts[..., :hidden, :], out=out)

    def moved(self, epoch: int, layer: Layer, ways: Floats) -> Floats:
        chance = self.environments.observed_transition[epoch, layer.observed, :, 0]
        split = self.random.multinomial(ways.astype(np.int64), chance[:, None, None, None, None])
        if layer.is_blind:
            split = split.sum(1, keepdims=True)
        node, observation, state = layer.edges
        return layer.gathered(split[node, observation, ..., state])
