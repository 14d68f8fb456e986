"""The optimal value at one belief in each of many worlds, without ambiguity.

Plain point-based value iteration, run for all worlds at once on the beliefs that the likeliest histories
lead to in each. Every result is the value of a real policy, so it is a lower bound; it is not certified.
"""

import numpy as np

from lcs.pomdp.controller import distinct_rows, log_odds_cell
from lcs.pomdp.model import Floats, Model, joint

BELIEFS_PER_STATE = 48
SPACING = 0.03


def optimal_values(model: Model, transition: Floats, reward: Floats, observed: int, belief: Floats) -> Floats:
    """(E,) from transition (E, T, M, A, S, N) and reward (E, T, M, A, S)."""
    worlds, hidden = len(transition), model.hidden_states
    every_world = np.arange(worlds)[:, None]
    points = _likely_beliefs(model, transition, observed, belief)
    following = {m: np.broadcast_to(final, (worlds, 1, hidden)) for m, final in enumerate(model.final_value)}
    for t in reversed(range(model.horizon)):
        current = {}
        for m, beliefs in points[t].items():
            chance = model.observed_transition[t, m]
            ways = joint(model.direct[t, m], model.gate[t, m], transition[:, t, m])
            exits = ways[..., hidden:].sum(3) @ (chance @ model.exit_value[t])
            candidates = np.repeat((reward[:, t, m] + model.discount * exits)[:, :, None], beliefs.shape[1], 2)
            for action, observation in np.ndindex(ways.shape[1], ways.shape[3]):
                stay = ways[:, action, :, observation, :hidden]
                for state in np.flatnonzero(chance).tolist():
                    projected = following[state] @ stay.transpose(0, 2, 1)
                    best = (beliefs @ projected.transpose(0, 2, 1)).argmax(-1)
                    candidates[:, action] += model.discount * chance[state] * projected[every_world, best]
            action_taken = np.einsum("eaks,eks->eak", candidates, beliefs).argmax(1)
            current[m] = candidates[every_world, action_taken, np.arange(beliefs.shape[1])]
        following = current
    return following[observed][:, 0] @ belief


def _likely_beliefs(model: Model, transition: Floats, observed: int, belief: Floats) -> list[dict[int, Floats]]:
    """For each epoch and reachable observed state, beliefs (E, K, S). The model picks the histories."""
    hidden = model.hidden_states
    stays = np.concatenate([model.transition[None, ..., :hidden], transition[..., :hidden]])
    beliefs, weights = {observed: np.tile(belief, (len(stays), 1, 1))}, {observed: np.ones(1)}
    points = []
    for t in range(model.horizon):
        points.append({m: each[1:] for m, each in beliefs.items()})
        arrivals: dict[int, list[tuple[Floats, Floats]]] = {}
        for m, each in beliefs.items():
            ways = joint(model.direct[t, m, ..., :hidden], model.gate[t, m], stays[:, t, m])
            mass = (each @ ways.swapaxes(1, 2).reshape(len(stays), hidden, -1)).reshape(len(stays), -1, hidden)
            # The square root keeps rare observations in the set: they lead to the most different beliefs.
            weight = weights[m].repeat(mass.shape[1] // each.shape[1]) * np.sqrt(mass[0].sum(1)) + 1e-200
            for state in np.flatnonzero(model.observed_transition[t, m]).tolist():
                arrivals.setdefault(state, []).append((mass, weight * model.observed_transition[t, m, state]))
        beliefs, weights = {}, {}
        for state, parts in arrivals.items():
            weight = np.concatenate([part[1] for part in parts])
            order = np.argsort(-weight, kind="stable")
            mass = np.concatenate([part[0] for part in parts], axis=1)
            first, kind = distinct_rows(log_odds_cell(_normalised(mass[0, order]), SPACING))
            total = np.bincount(kind, weight[order])
            top = np.argsort(-total, kind="stable")[:BELIEFS_PER_STATE]
            beliefs[state], weights[state] = _normalised(mass[:, order[first[top]]]), total[top] / total.sum()
    return points


def _normalised(mass: Floats) -> Floats:
    return mass / np.maximum(mass.sum(-1, keepdims=True), 1e-300)
