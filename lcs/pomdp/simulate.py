"""Send a population through a controller in many worlds at once.

Without a random generator the population is probability mass and the results are expectations. With one,
it is whole people, split by multinomial draws at a cost that does not depend on their number.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from lcs.pomdp.controller import UNREACHABLE, Controller, Layer
from lcs.pomdp.model import Floats, Model


def yearly_flows(
    model: Model,
    controller: Controller,
    transition: Floats,
    belief: Floats,
    cohort: tuple[int, np.random.Generator] | None = None,
    carries_on: Floats | None = None,
) -> Iterator[tuple[int, Floats]]:
    """Each epoch, with the share of the population (M, A, S, O, N, E) that takes each way through it.

    transition is (E, T, M, A, S, N). Where carries_on (A, S, O) is 0, people leave after that epoch.
    """
    worlds, hidden = len(transition), model.hidden_states
    people, random = cohort or (1, None)
    population = np.zeros((len(controller.layers[0].action), hidden, worlds))
    start = random.multinomial(people, belief, worlds) if random else belief
    population[controller.roots, :, np.arange(worlds)] = start

    for epoch, layer in enumerate(controller.layers, controller.first_epoch):
        rows = np.ascontiguousarray(np.moveaxis(transition[:, epoch], 0, -1))
        flows = np.zeros((*model.direct.shape[1:], worlds))
        staying = np.empty((len(layer.action), flows.shape[3], hidden, worlds))
        for state, action in sorted(set(zip(layer.observed.tolist(), layer.action.tolist(), strict=True))):
            nodes = (layer.observed == state) & (layer.action == action)
            chances = model.gate[epoch, state, action, :, :, None, None] * rows[state, action, :, None]
            chances += model.direct[epoch, state, action, ..., None]
            kept = np.ones(chances.shape[:2]) if carries_on is None else carries_on[action]
            if random:
                counts = _draw(random, population[nodes], chances)
                flows[state, action] = counts.sum(0) / people
                staying[nodes] = np.einsum("isone,so->ione", counts[:, :, :, :hidden], kept)
            else:
                flows[state, action] = population[nodes].sum(0)[:, None, None] * chances
                onward = chances[:, :, :hidden] * kept[:, :, None, None]
                staying[nodes] = np.einsum("ise,sone->ione", population[nodes], onward)
        yield epoch, flows
        population = _move(layer, staying, model.observed_transition[epoch], random)


def _draw(random: np.random.Generator, population: Floats, chances: Floats) -> Floats:
    """Counts (n, S, O, N, E) from people (n, S, E) and chances (S, O, N, E)."""
    hidden, observations, successors, worlds = chances.shape
    counts = np.zeros((len(population), hidden, observations * successors, worlds))
    for state, ways in enumerate(chances.reshape(hidden, -1, worlds)):
        possible = np.flatnonzero(ways.any(1))
        drawn = random.multinomial(population[:, state].astype(np.int64), (ways[possible] / ways.sum(0)).T)
        counts[:, state, possible] = drawn.transpose(0, 2, 1)
    return counts.reshape(-1, *chances.shape)


def _move(layer: Layer, staying: Floats, observed_transition: Floats, random: np.random.Generator | None) -> Floats:
    """Next layer's population (n', S, E), after the observed state has moved."""
    _, observations, hidden, worlds = staying.shape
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
    sources = sources.reshape(-1, hidden * worlds)
    gather = sparse.coo_array((share, (target, source)), shape=(target.max() + 1, len(sources)))
    return (gather @ sources).reshape(-1, hidden, worlds)
