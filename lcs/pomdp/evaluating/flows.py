"""The two ways of moving a population: as probability mass, or as whole people. Both have the same methods."""

from dataclasses import dataclass

import numpy as np

from lcs.pomdp.environments import Environments
from lcs.pomdp.evaluating.controller import Layer
from lcs.pomdp.model import Floats


@dataclass(frozen=True, eq=False)
class Counts:
    """The counts are what happened to a sampled cohort, as shares of its people."""

    observations: Floats  # (T, M, A, S, O, E)
    transitions: Floats  # (T, M, S, N, E)


class ExpectedFlow:
    """An expected flow splits probability mass in proportion to each chance, so its results are expectations."""

    def __init__(self, environments: Environments) -> None:
        self.environments, self.people, self.counts = environments, 1, None

    def at_start(self, shares: Floats) -> Floats:
        """Returns the mass (S, E) that enters, from the hidden states' shares (S, E or 1)."""
        return np.broadcast_to(shares, (len(shares), len(self.environments)))

    def part(self, mass: Floats, chance: float) -> Floats:
        """Returns the part of a mass to which something with this chance happens."""
        return chance * mass

    def observations(self, layer: Layer) -> int:
        """Returns how many observations the outflow from this layer must keep apart."""
        return 1 if layer.ignores_observations else self.environments.observation.shape[-2]

    def step(self, epoch: int, state: int, action: int, mass: Floats, out: Floats) -> Floats:
        """Splits a mass (node, G, S, E) by observation and next hidden state, into `out` (node, O, G, S, E)."""
        at, environments = (epoch, state, action), self.environments
        joint = environments.hidden_joint[at] if out.shape[1] > 1 else environments.hidden_transition[at][:, None]
        return np.einsum("igse,sone->iogne", mass, joint, out=out)

    def arrivals(self, epoch: int, layer: Layer, outflow: Floats) -> Floats:
        """Splits an outflow by next observed state, and returns the next layer's population (node, G, S, E)."""
        return layer.arrivals(outflow, self.environments.observed_transition[epoch])


class SampledFlow:
    """A sampled flow splits whole people by multinomial draws, at a cost that does not depend on their number."""

    def __init__(self, environments: Environments, people: int, random: np.random.Generator) -> None:
        self.environments, self.people, self.random = environments, people, random
        horizon, states, actions, hidden, successors, count = environments.transition.shape
        observations = np.zeros((horizon, states, actions, hidden, environments.observation.shape[-2], count))
        self.counts = Counts(observations, np.zeros((horizon, states, hidden, successors, count)))

    def at_start(self, shares: Floats) -> np.ndarray:
        return self.random.multinomial(self.people, np.broadcast_to(shares.T, (len(self.environments), len(shares)))).T

    def part(self, mass: Floats, chance: float) -> Floats:
        return np.asarray(self.random.binomial(mass.astype(np.int64), chance), dtype=float)

    def observations(self, layer: Layer) -> int:
        return self.environments.observation.shape[-2]

    def step(self, epoch: int, state: int, action: int, mass: Floats, out: Floats) -> Floats:
        environments, at, (hidden, count) = self.environments, (state, action), mass.shape[2:]
        undetected = environments.observation[at][:, :, None] * environments.transition[epoch][at][:, None]
        joint, people = undetected + environments.detection[at], mass.reshape(-1, hidden, count).astype(np.int64)
        drawn = np.zeros((len(people), hidden, joint[0, ..., 0].size, count))
        for source, chances in enumerate(joint.reshape(hidden, -1, count)):
            possible = np.flatnonzero(chances.any(1))
            draws = self.random.multinomial(people[:, source], (chances[possible] / chances.sum(0)).T)
            drawn[:, source, possible] = draws.transpose(0, 2, 1)
        drawn = drawn.reshape(*mass.shape[:2], *joint.shape)
        shares = drawn.sum((0, 1)) / self.people
        self.counts.observations[epoch, state, action] += np.einsum("sone->soe", shares)
        self.counts.transitions[epoch, state] += np.einsum("sone->sne", shares)
        return np.einsum("igsone->iogne", drawn[..., :hidden, :], out=out)

    def arrivals(self, epoch: int, layer: Layer, outflow: Floats) -> Floats:
        chance = self.environments.observed_transition[epoch, layer.observed, :, 0]
        split = self.random.multinomial(outflow.astype(np.int64), chance[:, None, None, None, None])
        if layer.ignores_observations:
            split = split.sum(1, keepdims=True)
        node, observation, state = layer.edges
        return layer.gathered(split[node, observation, ..., state])
