"""Send a population through a controller in many environments at once.

Without a random generator the population is probability mass and the results are expectations. With one,
it is whole people, split by multinomial draws at a cost that does not depend on their number.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from lcs.pomdp.environments import Environments
from lcs.pomdp.evaluating.controller import UNREACHABLE, Controller, Layer
from lcs.pomdp.evaluating.flows import Flows
from lcs.pomdp.model import Floats


def occupancy(
    environments: Environments, controller: Controller, start: Floats, carries_on: Floats | None = None
) -> Floats:
    """(T, M, A, S, E): the share of the population that takes each action in each state.

    start is (S, E or 1). Where carries_on (A, S, O) is 0, people leave after that epoch.
    """
    shares = np.zeros((*environments.transition.shape[:4], len(environments)))
    population = _at_roots(controller, start.T, len(environments))
    for epoch, layer in enumerate(controller.layers, controller.first_epoch):
        staying = np.empty((len(layer.action), layer.children.shape[1], *population.shape[1:]))
        for state, action, nodes in _groups(layer):
            shares[epoch, state, action] = population[nodes].sum(0)
            onward = environments.staying[epoch, state, action]
            if carries_on is not None:
                onward = onward * carries_on[action, :, :, None, None]
            staying[nodes] = np.einsum("ise,sone->ione", population[nodes], onward)
        if not staying.any():
            break
        population = _move(layer, staying, environments.observed_transition[epoch, ..., 0], None)
    return shares


def sampled_flows(
    environments: Environments, controller: Controller, start: Floats, people: int, random: np.random.Generator
) -> Flows:
    """The flows of a cohort of whole people in each environment."""
    horizon, states, actions, hidden, successors, count = environments.transition.shape
    results = np.zeros((horizon, states, actions, hidden, environments.gate.shape[-2], count))
    moves = np.zeros((horizon, states, hidden, successors, count))
    population = _at_roots(controller, random.multinomial(people, np.broadcast_to(start.T, (count, hidden))), count)
    for epoch, layer in enumerate(controller.layers, controller.first_epoch):
        staying = np.empty((len(layer.action), results.shape[4], hidden, count))
        for state, action, nodes in _groups(layer):
            gated = (
                environments.gate[state, action, :, :, None] * environments.transition[epoch, state, action, :, None]
            )
            counts = _draw(random, population[nodes], gated + environments.direct[state, action])
            shares = counts.sum(0) / people
            results[epoch, state, action] = np.einsum("sone->soe", shares)
            moves[epoch, state] += np.einsum("sone->sne", shares)
            staying[nodes] = np.einsum("isone->ione", counts[:, :, :, :hidden])
        population = _move(layer, staying, environments.observed_transition[epoch, ..., 0], random)
    return Flows(results, moves)


def _at_roots(controller: Controller, start: np.ndarray, count: int) -> Floats:
    """The first layer's population (n, S, E), from (E or 1, S)."""
    population = np.zeros((len(controller.layers[0].action), start.shape[1], count))
    population[controller.roots, :, np.arange(count)] = start
    return population


def _groups(layer: Layer) -> Iterator[tuple[int, int, np.ndarray]]:
    """Each observed state and action of a layer, with its nodes."""
    for state, action in sorted(set(zip(layer.observed.tolist(), layer.action.tolist(), strict=True))):
        yield state, action, (layer.observed == state) & (layer.action == action)


def _draw(random: np.random.Generator, population: Floats, chances: Floats) -> Floats:
    """Counts (n, S, O, N, E) from people (n, S, E) and chances (S, O, N, E)."""
    hidden, observations, successors, count = chances.shape
    counts = np.zeros((len(population), hidden, observations * successors, count))
    for state, ways in enumerate(chances.reshape(hidden, -1, count)):
        possible = np.flatnonzero(ways.any(1))
        drawn = random.multinomial(population[:, state].astype(np.int64), (ways[possible] / ways.sum(0)).T)
        counts[:, state, possible] = drawn.transpose(0, 2, 1)
    return counts.reshape(-1, *chances.shape)


def _move(layer: Layer, staying: Floats, observed_transition: Floats, random: np.random.Generator | None) -> Floats:
    """Next layer's population (n', S, E), after the observed state has moved."""
    _, observations, hidden, count = staying.shape
    chance = observed_transition[layer.observed]
    node, observation, state = np.nonzero(layer.children != UNREACHABLE)
    target = layer.children[node, observation, state]
    sources: np.ndarray
    if random:
        split = random.multinomial(staying.astype(np.int64), chance[:, None, None, None])
        sources, source, share = (
            split[node, observation, :, :, state],
            np.arange(len(node)),
            np.ones(len(node)),
        )
    else:
        sources, source, share = staying, node * observations + observation, chance[node, state]
    sources = sources.reshape(-1, hidden * count)
    gather = sparse.coo_array((share, (target, source)), shape=(target.max() + 1, len(sources)))
    return (gather @ sources).reshape(-1, hidden, count)
