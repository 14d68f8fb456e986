"""A batch of policies as a controller. Its nodes are their vectors, and each way leads to the best one for it.

Those who share a best vector are merged, so a node's belief is the mean of the beliefs that reach it.
"""

import numpy as np

from lcs.pomdp.environments import Environments
from lcs.pomdp.evaluating.controller import UNREACHABLE, Controller, Layer
from lcs.pomdp.evaluating.entrants import FULL, Entrants
from lcs.pomdp.model import Floats, Ints
from lcs.pomdp.policy import BatchPolicy


class Routing:
    """Everyone enters in observed state 0, and never goes back to a lower one. The routes chosen are kept."""

    def __init__(self, policy: BatchPolicy, environments: Environments, entrants: Entrants) -> None:
        self._policy, self.last_active, entry = policy, policy.last_active, entrants.epoch
        self.roots = np.zeros(len(entry), dtype=np.intp)
        for epoch in np.unique(entry).tolist():
            self.roots = np.where(
                entry == epoch, policy.best(epoch, 0, environments.start.T[:, None])[:, 0], self.roots
            )
        states, self._width = len(policy.actions[0]), policy.actions[0][0].shape[1]
        observed = np.arange(states).repeat(self._width)
        ways = environments.gate.shape[-2] * (1 if entrants.attendance == FULL else 2)
        nowhere = np.broadcast_to(UNREACHABLE, (len(observed), ways, states, len(entry)))
        self._layers = [
            Layer(observed, np.concatenate([each.T for each in actions.values()]), nowhere)
            for actions in policy.actions[: max(self.last_active, entry.min()) + 1]
        ]

    def layer(self, epoch: int) -> Layer:
        return self._layers[epoch]

    def routed(self, epoch: int, ways: Floats) -> Layer:
        layer, (_, observations, _, hidden, count) = self._layers[epoch], ways.shape
        children = layer.children.copy()
        masses = ways.sum(2).reshape(-1, count).T.copy().reshape(count, -1, hidden)
        for following in self._policy.actions[epoch + 1]:
            nodes = (following + 1) * self._width
            best = self._policy.best(epoch + 1, following, masses[:, : nodes * observations])
            children[:nodes, :, following] = (best.T + following * self._width).reshape(-1, observations, count)
        self._layers[epoch] = Layer(layer.observed, layer.action, children)
        return self._layers[epoch]

    @property
    def controller(self) -> Controller:
        """The routes that were taken, to follow again in other environments."""
        return Controller(0, self._layers, self.roots)


def actions_along(policy: BatchPolicy, environments: Environments, entry: Ints, observation: int) -> np.ndarray:
    """(T, E): each policy's actions if this is always observed, and the observed state stays 0."""
    everyone, belief = np.arange(len(entry)), environments.start.T
    actions, hidden = np.zeros((len(policy.actions), len(entry)), dtype=np.intp), belief.shape[1]
    for t, staying in enumerate(environments.staying_by_environment[: policy.last_active + 1, 0]):
        action = policy.actions[t][0][everyone, policy.best(t, 0, belief[:, None])[:, 0]]
        actions[t] = action * (t >= entry)
        ways = staying[everyone, action, :, observation * hidden : (observation + 1) * hidden]
        mass = np.einsum("es,esn->en", belief, ways)
        belief = np.where((t >= entry)[:, None], mass / np.maximum(mass.sum(1, keepdims=True), 1e-300), belief)
    return actions
