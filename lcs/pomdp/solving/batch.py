"""Point-based value iteration for many environments at once, each on a few beliefs of its own.

Every vector is the value of a real policy, so every result is a lower bound. None is certified.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from lcs.pomdp.ambiguity import Ambiguity
from lcs.pomdp.environments import Environments
from lcs.pomdp.evaluating.controller import distinct_rows, log_odds_cell
from lcs.pomdp.model import Floats, Ints, Model
from lcs.pomdp.policy import TIE, BatchPolicy, Points
from lcs.pomdp.solving import equilibrium
from lcs.pomdp.solving.games import Games

LIKELY_BELIEFS = 48
SPACING = 0.03
GAME_TOLERANCE = 1e-6


def solve_batch(environments: Environments, points: Points, radius: float = 0) -> BatchPolicy:
    """Backward induction. With a `radius`, against each row's worst case in its l1 ball."""
    count, hidden = len(environments), len(environments.start)
    following = {
        m: np.broadcast_to(final.T[:, None], (count, 1, hidden)) for m, final in enumerate(environments.final_value)
    }
    policy = BatchPolicy([], [])
    # Where only acting pays, the last epochs in which it never does need no backup.
    payments = (environments.reward[:, :, 0], environments.exit_value, environments.final_value)
    is_idle = not radius and not any(each.any() for each in payments)
    for t in reversed(range(len(points))):
        vectors, actions = {}, {}
        for m, beliefs in points[t].items():
            if is_idle and not _ever_gains(environments.reward[t, m], beliefs):
                vectors[m], actions[m] = np.zeros(beliefs.shape), np.zeros(beliefs.shape[:2], dtype=np.intp)
                continue
            if radius:
                candidates = _robust_backup(environments, t, m, beliefs, following, radius)
            else:
                candidates = _backup(environments, t, m, beliefs, following)
            values = np.einsum("eaks,eks->eka", candidates, beliefs)
            actions[m] = (values - TIE * np.arange(values.shape[-1])).argmax(-1)
            vectors[m] = candidates[np.arange(count)[:, None], actions[m], np.arange(beliefs.shape[1])]
        policy.vectors.insert(0, vectors)
        policy.actions.insert(0, actions)
        following, is_idle = vectors, is_idle and not any(each.any() for each in actions.values())
    return policy


def _ever_gains(reward: Floats, beliefs: Floats) -> bool:
    return bool((beliefs @ reward[1:].T > TIE).any())


def _backup(environments: Environments, t: int, m: int, beliefs: Floats, following: dict[int, Floats]) -> Floats:
    """(E, A, K, S): each action's vector at each belief."""
    staying = environments.staying_by_environment[t, m]
    continuation = _best_continuation(beliefs[:, None] @ staying, environments.observed_transition[t, m], following)
    onward = continuation @ staying.swapaxes(2, 3)
    return np.einsum("ase->eas", environments.reward_with_exits[t, m])[:, :, None] + environments.discount * onward


def _best_continuation(mass: Floats, chance: Floats, following: dict[int, Floats]) -> Floats:
    """For masses (E, A, K, O × S), the best following vectors, averaged by each observed state's chance (M, E)."""
    count, _, hidden = next(iter(following.values())).shape
    masses = mass.reshape(count, -1, hidden)
    continuation = np.zeros(masses.shape)
    for state, vectors in following.items():
        if chance[state].any():
            best = (masses @ vectors.swapaxes(1, 2)).argmax(-1) + vectors.shape[1] * np.arange(count)[:, None]
            continuation += chance[state][:, None, None] * vectors.reshape(-1, hidden).take(best, axis=0)
    return continuation.reshape(mass.shape)


def _robust_backup(
    environments: Environments, t: int, m: int, beliefs: Floats, following: dict[int, Floats], radius: float
) -> Floats:
    """The worst rows are usually the same at every belief. So one set is tried, and full games settle the rest."""
    count, points, hidden = beliefs.shape
    chance, gate, direct = environments.observed_transition[t, m], environments.gate[m], environments.direct[m]
    exits = np.broadcast_to(environments.expected_exit_value[t, m], (direct.shape[-2] - hidden, count))
    typical = sum(chance[state] * vectors[:, 0].T for state, vectors in following.items())
    nominal = np.moveaxis(environments.transition[t, m], -1, 0)
    worth = np.broadcast_to(np.vstack([typical, exits]).T[:, None, None], nominal.shape)
    rows = np.moveaxis(Ambiguity.l1_ball(nominal, radius).worst_rows(worth), 0, -1)

    ways = direct + gate[..., None, :] * rows[:, :, None]
    staying = np.einsum("asone->eason", ways[..., :hidden, :]).reshape(count, len(ways), hidden, -1)
    continuation = _best_continuation(beliefs[:, None] @ staying, chance, following)
    leaving = environments.reward[t, m] + environments.discount * np.einsum(
        "asone,ne->ase", ways[..., hidden:, :], exits
    )
    vectors = np.einsum("ase->eas", leaving)[:, :, None] + environments.discount * continuation @ staying.swapaxes(2, 3)

    by_observation = np.ascontiguousarray(
        np.einsum("eakon->kaone", continuation.reshape(count, len(ways), points, -1, hidden))
    )
    values = np.einsum("asoe,kaone->kasne", gate, by_observation), (gate.sum(2)[:, :, None] * exits)[None]
    at = np.flatnonzero(_can_worsen(rows, environments.transition[t, m], *values))
    if len(at):
        vectors[at] = _by_games(
            environments, t, m, at, beliefs[at], {state: each[at] for state, each in following.items()}, radius
        )
    return vectors


def _can_worsen(rows: Floats, nominal: Floats, staying: Floats, leaving: Floats) -> np.ndarray:
    """(E,): whether rows (A, S, N, E) on the ball's edge are not the worst for some of K sets of values.

    Those are of the hidden states (K, A, S, S, E), and of the exits (1, A, S, N - S, E).
    """

    def extreme(pick: np.ufunc, where: np.ndarray, otherwise: float) -> Floats:
        excluded = np.split(np.where(where, 0, otherwise), [staying.shape[3]], axis=2)
        return pick(
            *(pick.reduce(value + part, axis=3) for value, part in zip((staying, leaving), excluded, strict=True))
        )

    least, most = partial(extreme, np.minimum, otherwise=np.inf), partial(extreme, np.maximum, otherwise=-np.inf)
    wrong_taker = most(rows > nominal) > least(nominal > 0) + GAME_TOLERANCE
    wrong_giver = most(rows > 0) > least(rows < nominal) + GAME_TOLERANCE
    return np.einsum("kase->e", wrong_taker | wrong_giver)


def _by_games(
    environments: Environments, t: int, m: int, at: Ints, beliefs: Floats, following: dict[int, Floats], radius: float
) -> Floats:
    count, points, hidden = beliefs.shape
    actions = environments.gate.shape[1]

    def for_each_game(array: Floats) -> Floats:
        """From (A, ..., E or 1), in the order environment, action, belief."""
        everyone = np.broadcast_to(array, (actions, *array.shape[1:-1], len(environments)))
        first = np.moveaxis(everyone[..., at], -1, 0)
        return first.reshape(count * actions, *first.shape[2:]).repeat(points, 0)

    states = [state for state in following if environments.observed_transition[t, m, state].any()]
    games = Games(
        np.broadcast_to(beliefs[:, None], (count, actions, points, hidden)).reshape(-1, hidden),
        Ambiguity.l1_ball(for_each_game(environments.transition[t, m]), radius),
        for_each_game(environments.direct[m]),
        for_each_game(environments.gate[m]),
        for_each_game(environments.reward[t, m]),
        for_each_game(environments.observed_transition[t, m, states][None]),
        for_each_game(environments.expected_exit_value[t, m][None]),
        np.stack([following[state] for state in states], axis=1).repeat(actions * points, 0),
        environments.discount,
    )
    shape = (count, actions, points)

    def unsettled() -> Ints:
        return np.flatnonzero(
            games.upper.reshape(shape) > games.lower.reshape(shape).max(1, keepdims=True) + GAME_TOLERANCE
        )

    equilibrium.settle(games, unsettled)
    return games.vectors.reshape(*shape, hidden)


def optimal_values(nominal: Model, belief: Floats, environments: Environments, observed: int) -> Floats:
    """(E,) each environment's optimum from its own start. The nominal model picks the histories to solve on."""
    policy = solve_batch(environments, _likely_beliefs(nominal, belief, environments, observed))
    return np.einsum("es,se->e", policy.vectors[0][observed][:, 0], environments.start)


def tracked_beliefs(environments: Environments, entry: Ints, tracks: Sequence[tuple[int, int, int]]) -> Points:
    """Belief k follows from last epoch's belief tracks[k][0], by action tracks[k][1] and observation tracks[k][2].

    Until an environment's `entry` epoch, all its beliefs are its start.
    """
    parent, action, observation = np.array(tracks).T
    states, start = environments.transition.shape[1], environments.start.T[:, None]
    beliefs = np.broadcast_to(start, (states, len(environments), len(tracks), start.shape[-1]))
    points = []
    for t, staying in enumerate(environments.staying):
        points.append(dict(enumerate(beliefs)))
        mass = np.einsum("meks,kmsne->mekn", beliefs[:, :, parent], staying[:, action, :, observation])
        is_possible = mass.any(-1, keepdims=True) & (t >= entry)[:, None, None]
        beliefs = np.where(is_possible, _normalised(mass), start)
    return points


def feared(environments: Environments, radius: float) -> Environments:
    """With the rows that are worst for someone who always takes action 0. A robust plan's beliefs follow such rows."""
    onward = np.einsum("tmke,tkne->tmne", environments.observed_transition, environments.waiting_values[1:])
    worth = np.concatenate(
        [
            onward,
            np.broadcast_to(
                environments.expected_exit_value,
                (*onward.shape[:2], environments.exit_value.shape[2], len(environments)),
            ),
        ],
        axis=2,
    )
    nominal = np.moveaxis(environments.transition, -1, 2)
    rows = Ambiguity.l1_ball(nominal, radius).worst_rows(
        np.broadcast_to(worth.swapaxes(2, 3)[:, :, :, None, None], nominal.shape)
    )
    return replace(environments, transition=np.moveaxis(rows, 2, -1))


def _likely_beliefs(model: Model, belief: Floats, environments: Environments, observed: int) -> Points:
    hidden, count = model.hidden_states, len(environments)
    starts = np.vstack([belief, np.broadcast_to(environments.start.T, (count, hidden))])
    beliefs, weights = {observed: starts[:, None]}, {observed: np.ones(1)}
    points = []
    for t in range(model.horizon):
        points.append({m: each[1:] for m, each in beliefs.items()})
        arrivals: dict[int, list[tuple[Floats, Floats]]] = {}
        for m, each in beliefs.items():
            ways = np.concatenate(
                [model.joint[None, t, m, ..., :hidden], np.moveaxis(environments.staying[t, m], -1, 0)]
            )
            mass = (each @ ways.swapaxes(1, 2).reshape(len(ways), hidden, -1)).reshape(len(ways), -1, hidden)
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
            top = np.argsort(-total, kind="stable")[:LIKELY_BELIEFS]
            beliefs[state], weights[state] = _normalised(mass[:, order[first[top]]]), total[top] / total.sum()
    return points


def _normalised(mass: Floats) -> Floats:
    return mass / np.maximum(mass.sum(-1, keepdims=True), 1e-300)
