"""A policy as a finite graph: each node holds an action, and each observation leads to a next node.

The tree of beliefs is built forward, merging beliefs that are nearly equal. It is then folded backward,
merging nodes whose futures are identical. Folding is exact, and leaves tens of nodes out of thousands.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import numpy as np
from scipy import sparse

from lcs.pomdp.environments import Environments
from lcs.pomdp.evaluating.entrants import FULL, Attendance
from lcs.pomdp.model import Floats, Ints
from lcs.pomdp.policy import Policy

# Beliefs merge when their log odds round alike. The step widens as a node gets less likely.
MERGE_STEPS = np.array([1.0, 0.1, 0.01, 0.001])
MERGE_WEIGHTS = np.array([1e-9, 1e-6, 1e-4])
UNREACHABLE = -1


@dataclass(frozen=True, eq=False)
class Layer:
    """Where each environment has a policy of its own, `action` and `children` may have a last axis for them."""

    observed: Ints  # (n,)
    action: Ints  # (n,)
    # (n, O, M) nodes of the next layer, or UNREACHABLE. O is 1 where the observation makes no difference.
    # Where people may miss action 1, the observations of waiting instead follow those of the node's own action.
    children: Ints

    @property
    def is_blind(self) -> bool:
        return self.children.shape[1] == 1

    @cached_property
    def groups(self) -> list[tuple[int, int, slice, np.ndarray | None]]:
        """Each observed state and action, its nodes, and who takes it there (n, 1, E) if not all do.

        Nodes are in order of their observed state, and then of a shared action.
        """
        is_shared = self.action.ndim == 1
        kinds = 2 * self.observed + self.action if is_shared else 2 * self.observed
        ends = [0, *(np.flatnonzero(np.diff(kinds)) + 1).tolist(), len(kinds)]
        groups: list[tuple[int, int, slice, np.ndarray | None]] = []
        for nodes in map(slice, ends, ends[1:]):
            state, action = divmod(int(kinds[nodes.start]), 2)
            if is_shared:
                groups.append((state, action, nodes, None))
            elif (acts := self.action[nodes, None] == 1).any():
                groups += [(state, 0, nodes, ~acts), (state, 1, nodes, acts)]
            else:
                groups.append((state, 0, nodes, None))
        return groups

    @cached_property
    def edges(self) -> tuple[Ints, ...]:
        """The node, observation and next observed state of each way on."""
        return np.nonzero((self.children if self.children.ndim == 3 else self.children[..., 0]) != UNREACHABLE)

    def arrivals(self, ways: Floats, observed_transition: Floats) -> Floats:
        """(n', G, S, E) in the next layer's nodes, from masses (n, O, G, S, E) and chances (M, M, E or 1)."""
        node, observation, state = self.edges
        chance, flat = observed_transition[self.observed[node], state], ways.reshape(-1, *ways.shape[2:])
        if len(observed_transition) == 1 and len(node) == len(flat):
            return self.gathered(flat)
        source = node * ways.shape[1] + observation
        if chance.shape[1] == 1 and self.children.ndim == 3:
            return _summed(self.children[self.edges], source, chance[:, 0], flat)
        along_edges = flat[source]
        along_edges *= chance[:, None, None]
        return self.gathered(along_edges)

    def gathered(self, along_edges: np.ndarray) -> Floats:
        """(n', G, S, E) from (edge, G, S, E)."""
        target = self.children[self.edges]
        if target.ndim == 1:
            return _summed(target, np.arange(len(target)), np.ones(len(target)), along_edges)
        # Each environment has its own routes, into as many nodes as this layer has.
        size = along_edges[0].size
        places = size * target[:, None, None] + np.arange(size).reshape(along_edges.shape[1:])
        arrived = np.bincount(places.ravel(), along_edges.ravel(), size * len(self.observed))
        return np.asarray(arrived, dtype=float).reshape(-1, *along_edges.shape[1:])


def _summed(target: Ints, source: Ints, weight: Floats, rows: np.ndarray) -> Floats:
    """For each target, the weighted sum of its source rows. The sources are in order."""
    starts = np.searchsorted(source, np.arange(len(rows) + 1))
    gather = sparse.csc_array((weight, target, starts), shape=(target.max() + 1, len(rows)))
    return (gather @ rows.reshape(len(rows), -1)).reshape(-1, *rows.shape[1:])


@dataclass(frozen=True, eq=False)
class Controller:
    first_epoch: int
    layers: list[Layer]
    roots: Ints  # the first node: one for all environments, or one for each

    @cached_property
    def last_active(self) -> int:
        """The last epoch at which anyone takes action 1, or -1."""
        return max((t for t, layer in enumerate(self.layers, self.first_epoch) if layer.action.any()), default=-1)

    def layer(self, epoch: int) -> Layer:
        return self.layers[epoch - self.first_epoch]

    def routed(self, epoch: int, ways: Floats) -> Layer:
        return self.layer(epoch)

    def __getitem__(self, index: Ints) -> "Controller":
        """Where each environment has its own actions: the controllers of these environments."""
        layers = [
            Layer(
                each.observed,
                each.action[:, index],
                each.children[..., index] if each.children.ndim > 3 else each.children,
            )
            for each in self.layers[: max(self.last_active + 1 - self.first_epoch, 1)]
        ]
        return Controller(self.first_epoch, layers, self.roots[index] if len(self.roots) > 1 else self.roots)

    def of_one(self, index: int, epoch: int) -> "Controller":
        """Likewise for one environment, from the epoch at which it enters, with only the nodes that it can reach."""
        own = self.layers[epoch - self.first_epoch :]
        layers, nodes = [], self.roots[[index]]
        for layer, following in zip_longest(own, own[1:]):
            children, observed, action = (
                layer.children[nodes, ..., index],
                layer.observed[nodes],
                layer.action[nodes, index],
            )
            if following:
                nodes = np.unique(children[children != UNREACHABLE])
                nodes = nodes[np.lexsort((following.action[nodes, index], following.observed[nodes]))]
                renamed = np.full(len(following.observed) + 1, UNREACHABLE)
                renamed[nodes] = np.arange(len(nodes))
                children = renamed[children]
            layers.append(Layer(observed, action, children))
        return Controller(0, layers, np.zeros(1, dtype=np.intp))


def unroll(
    believed: Environments, policy: Policy, epoch: int, observed: int, start: Floats, attendance: Attendance = FULL
) -> Controller:
    """Follow a policy from beliefs `start` (S, E or 1), which update with each of the `believed` environments."""
    environment = np.arange(len(believed))
    states, beliefs = np.full(len(environment), observed), np.broadcast_to(start.T, (len(environment), len(start)))
    weight: np.ndarray = np.ones(len(environment))
    layers = []
    for t in range(epoch, len(believed.transition)):
        action = np.empty(len(environment), dtype=np.intp)
        for state, plan in enumerate(policy.plans[t]):
            action[states == state] = plan.action(beliefs[states == state])
        mass = np.einsum("is,ison->ion", beliefs, believed.staying[t, states, action, ..., environment])
        chance = believed.observed_transition[t, states, :, 0]
        reachable = np.broadcast_to(chance[:, None] > 0, (*mass.shape[:2], chance.shape[1]))
        if attendance != FULL:
            missed = np.einsum("is,ison->ion", beliefs, believed.staying[t, states, 0, ..., environment])
            # This only weighs the beliefs that merge, and no way may be closed: everyone comes the first time.
            comes = np.where(action == 1, np.clip(attendance.attend, 0.01, 0.99), 1)[:, None, None]
            mass = np.concatenate([comes * mass, (1 - comes) * missed], axis=1)
            reachable = np.concatenate([reachable, reachable & (comes < 1)], axis=1)
        parent, observation, next_state = np.nonzero(reachable)

        mass = mass[parent, observation]
        likelihood = mass.sum(1, keepdims=True)
        # What is impossible for the believer may still happen in another environment; the belief then stays.
        updated = np.where(likelihood > 0, mass / np.maximum(likelihood, 1e-300), beliefs[parent])
        reach = np.maximum(weight[parent] * likelihood[:, 0] * chance[parent, next_state], 1e-200)
        level = np.searchsorted(MERGE_WEIGHTS, reach)
        cell = log_odds_cell(updated, MERGE_STEPS[level, None])
        first, node = distinct_rows(np.column_stack([environment[parent], next_state, level, cell]))

        children = np.full(reachable.shape, UNREACHABLE)
        children[reachable] = node
        layers.append(Layer(states, action, children))
        environment, states, weight = environment[parent[first]], next_state[first], np.bincount(node, reach)
        beliefs = np.column_stack([np.bincount(node, reach * part) for part in updated.T]) / weight[:, None]
    return fold(epoch, layers)


def fold(first_epoch: int, layers: list[Layer]) -> Controller:
    """Merge nodes with identical futures. After the last layer, a node is just its observed state."""
    folded = []
    renamed: Ints | None = None
    for layer in reversed(layers):
        targets = np.arange(layer.children.shape[-1]) if renamed is None else renamed[layer.children]
        children = np.where(layer.children == UNREACHABLE, UNREACHABLE, targets)
        first, renamed = distinct_rows(
            np.column_stack([layer.observed, layer.action, children.reshape(len(children), -1)])
        )
        folded.append(Layer(layer.observed[first], layer.action[first], children[first]))
    assert renamed is not None
    return Controller(first_epoch, folded[::-1], renamed)


def log_odds_cell(beliefs: Floats, step: Floats | float) -> Ints:
    logs = np.log(beliefs + 1e-9)
    return np.rint((logs[:, 1:] - logs[:, :1]) / step).astype(np.intp)


def distinct_rows(table: Ints) -> tuple[Ints, Ints]:
    """The first row of each distinct kind, in sorted order, and every row's kind."""
    shifted = table - table.min(0)
    code, size = np.zeros(len(table), dtype=np.int64), 1
    for column, span in zip(shifted.T, (shifted.max(0) + 1).tolist(), strict=True):
        if size * span >= 2**62:
            code, size = np.unique(code, return_inverse=True)[1], len(table)
        code, size = code * span + column, size * span
    _, first, kind = np.unique(code, return_index=True, return_inverse=True)
    return first, kind
