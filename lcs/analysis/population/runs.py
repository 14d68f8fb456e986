"""Many people, each under their own schedule or policy, followed together from their own ages."""

from dataclasses import dataclass, field

import numpy as np

from lcs.clinical import states as s
from lcs.clinical.guidelines import Mask
from lcs.pomdp.environments import Environments
from lcs.pomdp.model import Floats, Ints
from lcs.pomdp.solving.batch import BatchPolicy, last_active

# The vector that each (E, K × O) way leads to, by epoch, smoking state and next smoking state.
Routes = dict[tuple[int, int, int], Ints]


@dataclass(frozen=True, eq=False)
class Run:
    occupancy: Floats  # (T, M, A, S, E); for a policy, only up to anyone's last scan
    first_scans: Floats  # (E,) the share who have a first scan while cancer-free


@dataclass(frozen=True, eq=False)
class Plans:
    """Each person's policy as a graph, whose nodes are the policy's vectors."""

    actions: list[dict[int, Ints]]
    roots: Ints  # (E,)
    routes: Routes = field(default_factory=dict)

    def __getitem__(self, people: Ints) -> "Plans":
        actions = [{m: each[people] for m, each in year.items()} for year in self.actions]
        return Plans(actions, self.roots[people], {key: each[people] for key, each in self.routes.items()})


def run_schedule(environments: Environments, entry: Ints, scans: Mask) -> Run:
    """From a `scan_table` (T, Q, E). Each quit date is followed apart."""
    occupancy, first_scans = np.zeros((*environments.reward.shape[:-1], len(entry))), np.zeros(len(entry))
    mass, unscanned = np.zeros((scans.shape[1], s.HIDDEN, len(entry))), np.zeros(scans.shape[1:])
    for t, moves in enumerate(environments.moves[..., : s.HIDDEN, :]):
        mass[0] += environments.start * (entry == t)
        unscanned[0] += environments.start[s.FREE] * (entry == t)
        first_scans += np.einsum("qe,qe->e", unscanned, scans[t])
        for state, dates in enumerate([slice(0, 1), slice(1, t + 1)][: len(moves)]):
            scanned = mass[dates] * scans[t, dates, None]
            by_action = np.stack([mass[dates] - scanned, scanned])
            occupancy[t, state] = by_action.sum(1)
            mass[dates] = np.einsum("aqse,asne->qne", by_action, moves[state])
            unscanned[dates] *= ~scans[t, dates] * moves[state, s.WAIT, s.FREE, s.FREE]
        if t + 1 < len(mass):
            quits = environments.observed_transition[t, s.OWN, s.QUIT_LATER]
            for each in (mass, unscanned):
                each[t + 1] = quits * each[0]
                each[0] *= 1 - quits
    return Run(occupancy, first_scans)


def run_policy(environments: Environments, entry: Ints, policy: BatchPolicy) -> tuple[Run, Plans]:
    """Those who share a best vector are merged, so a node's belief is the mean of the beliefs that reach it."""
    start = environments.start.T[:, None]
    roots = np.zeros(len(entry), dtype=np.intp)
    for t in np.unique(entry).tolist():
        roots = np.where(entry == t, policy.best(t, s.OWN, start)[:, 0], roots)
    plans = Plans(policy.actions, roots)
    return _follow(environments, entry, plans, policy), plans


def rerun(environments: Environments, entry: Ints, plans: Plans) -> Run:
    """The same plans, in other environments than those that they were made for."""
    return _follow(environments, entry, plans, None)


def _follow(environments: Environments, entry: Ints, plans: Plans, policy: BatchPolicy | None) -> Run:
    """Up to the last scan. With a policy, the routes are chosen on the way and written into the plans."""
    (count, nodes), horizon = plans.actions[0][s.OWN].shape, len(plans.actions)
    states, people = environments.transition.shape[1], np.arange(count)
    occupancy, first_scans = np.zeros((horizon, states, 2, s.HIDDEN, count)), np.zeros(count)
    # A fourth column follows those who are cancer-free and have never been scanned.
    joining = environments.start[[s.FREE, s.EARLY, s.ADVANCED, s.FREE]].T
    mass = np.zeros((states, count, nodes, s.HIDDEN + 1))
    last = last_active(plans.actions)
    for t in range(last + 1):
        mass[s.OWN, people, plans.roots] += joining * (entry == t)[:, None]
        following = np.zeros_like(mass)
        for m in range(states):
            action = plans.actions[t][m]
            by_action = mass[m][:, None] * (action[:, None] == np.array([[s.WAIT], [s.SCREEN]]))[..., None]
            totals = np.einsum("eaks->ase", by_action)
            occupancy[t, m] = totals[:, : s.HIDDEN]
            first_scans += totals[s.SCREEN, -1]
            if t == last:
                continue
            staying = environments.staying_by_environment[t, m]
            onward = (by_action[..., : s.HIDDEN] @ staying).sum(1).reshape(count, -1, s.HIDDEN)
            unscanned = by_action[:, s.WAIT, :, -1:] * staying[:, s.WAIT, s.FREE, None, s.FREE :: s.HIDDEN]
            ways = np.concatenate([onward, unscanned.reshape(count, -1, 1)], axis=-1)
            for state in range(m, states):
                if policy:
                    plans.routes[t, m, state] = policy.best(t + 1, state, onward)
                target = (plans.routes[t, m, state] + nodes * people[:, None])[..., None] * ways.shape[-1]
                arrived = np.bincount((target + np.arange(ways.shape[-1])).ravel(), ways.ravel(), mass[m].size)
                following[state] += environments.observed_transition[t, m, state][:, None, None] * arrived.reshape(
                    mass[m].shape
                )
        mass = following
    return Run(occupancy, first_scans)


def scans_if_normal(environments: Environments, entry: Ints, policy: BatchPolicy) -> Mask:
    """(T, E): when each person is scanned if every result is normal and their smoking stays as it is."""
    people, belief = np.arange(len(entry)), environments.start.T
    scans = np.zeros((len(policy.actions), len(entry)), dtype=bool)
    for t, staying in enumerate(environments.staying_by_environment[: last_active(policy.actions) + 1, s.OWN]):
        action = policy.actions[t][s.OWN][people, policy.best(t, s.OWN, belief[:, None])[:, 0]]
        scans[t] = (action == s.SCREEN) & (t >= entry)
        mass = np.einsum("es,esn->en", belief, staying[people, action, :, : s.HIDDEN])
        belief = np.where((t >= entry)[:, None], mass / np.maximum(mass.sum(1, keepdims=True), 1e-300), belief)
    return scans
