"""The adversary's linear program, for many beliefs and actions in one block-diagonal problem.

For one belief and action, with mass[o] the next-state mass that goes with observation o,

    minimise    sum over o, m' of  chance[m'] * U[o, m']
    subject to  U[o, m'] >= mass[o](P) . vector    for each of next epoch's vectors in observed state m'
                P in the ambiguity set.

The duals of the first constraints are the decision maker's mixture of next epoch's vectors.
"""

import warnings

import numpy as np
from scipy import sparse

from lcs.pomdp.ambiguity import Ambiguity
from lcs.pomdp.model import Floats, Ints

# The caller checks the duality gap and, where it is too wide, asks again with the next settings.
CLARABEL_SETTINGS: tuple[dict[str, float | bool], ...] = (
    {"tol_gap_abs": 1e-8, "tol_gap_rel": 1e-9, "tol_feas": 1e-9, "iterative_refinement_enable": False},
    {"tol_gap_abs": 1e-11, "tol_gap_rel": 1e-12, "tol_feas": 1e-12},
    {"tol_gap_abs": 1e-12, "tol_gap_rel": 1e-13, "tol_feas": 1e-13, "equilibrate_enable": False},
)


class LinearProgramFailure(RuntimeError):
    pass


def solve_games(
    sets: Ambiguity,
    weight: Floats,
    mass: Floats,
    chance: Floats,
    vectors: Floats,
    counts: Ints,
    attempt: int,
) -> tuple[Floats, Floats]:
    """The worst rows (I, S, N) and the mixtures (I, O, M, V) of I problems.

    sets (I, S, N); weight (I, S, O) is belief times gate; mass (I, O, N) is the mass at the sets' centres;
    chance (I, M); vectors (M, V, N), of which the first counts[m] are real.
    """
    size, _, observations = weight.shape
    states, width, _ = vectors.shape

    # Measuring from the best vector at the centre keeps the data small and the exit columns empty.
    scores = np.einsum("ion,mvn->iomv", mass, vectors)
    best = scores.argmax(-1)
    reference = vectors[np.arange(states), best]
    needed = np.broadcast_to(chance[:, None, :] > 0, best.shape)
    is_cut = needed[..., None] & (np.arange(width) < counts[:, None])
    i, o, m, v = np.nonzero(is_cut)
    slope = weight[i, :, o][:, :, None] * (vectors[m, v] - reference[i, o, m])[:, None, :]
    lead = scores[i, o, m, best[i, o, m]] - scores[i, o, m, v]

    # Columns: what each entry gains, what each entry loses, then U.
    matters = weight.sum(-1, keepdims=True) > 0
    movable = np.stack([(sets.take > 0) & matters, (sets.give > 0) & matters])
    direction, owner, row, entry = np.nonzero(movable)
    moves = len(direction)
    sign = 1.0 - 2 * direction
    move_column = movable.cumsum().reshape(movable.shape) - 1
    bound_column = moves + needed.cumsum().reshape(needed.shape) - 1
    columns = moves + int(needed.sum())
    row_cost = weight @ (chance[:, None, :, None] * reference).sum(2)
    cost = np.concatenate(
        [sign * row_cost[owner, row, entry], np.broadcast_to(chance[:, None, :], needed.shape)[needed]]
    )

    _, row_number = np.unique(owner * weight.shape[1] + row, return_inverse=True)
    rows = int(row_number.max()) + 1
    limit = np.stack([sets.take, sets.give])[movable]
    capped = np.flatnonzero(limit < sets.budget)
    gains = np.flatnonzero(direction == 0)
    side, cut, s, n = np.nonzero(movable[:, i] & (slope != 0))
    cuts = len(i)
    blocks = [
        (cut, move_column[side, i[cut], s, n], (1.0 - 2 * side) * slope[cut, s, n]),
        (np.arange(cuts), bound_column[i, o, m], -np.ones(cuts)),
        (cuts + np.arange(moves), np.arange(moves), -np.ones(moves)),
        (cuts + moves + np.arange(len(capped)), capped, np.ones(len(capped))),
        (cuts + moves + len(capped) + row_number[gains], gains, np.ones(len(gains))),
    ]
    at, column, data = (np.concatenate(part) for part in zip(*blocks, strict=True))
    ceiling = np.concatenate([lead, np.zeros(moves), limit[capped], np.full(rows, sets.budget)])
    inequalities = sparse.csc_array((data, (at, column)), shape=(len(ceiling), columns))
    balance = sparse.csc_array((sign, (row_number, np.arange(moves))), shape=(rows, columns))

    solution, duals = _minimise(cost, inequalities, ceiling, balance, attempt)

    moved = np.zeros(movable.shape)
    moved[movable] = solution[:moves]
    mixture = np.zeros((size, observations, states, width))
    mixture[is_cut] = np.maximum(duals[:cuts], 0)
    mixture[..., 0] += mixture.sum(-1) == 0
    return sets.member(moved[0] - moved[1]), mixture / mixture.sum(-1, keepdims=True)


def _minimise(
    cost: Floats, inequalities: sparse.csc_array, ceiling: Floats, balance: sparse.csc_array, attempt: int
) -> tuple[Floats, Floats]:
    import cvxpy  # takes a second, and the nominal model never needs it

    x = cvxpy.Variable(len(cost))
    bounded = inequalities @ x <= ceiling
    problem = cvxpy.Problem(cvxpy.Minimize(cost @ x), [bounded, balance @ x == 0])
    try:
        problem.solve(solver=cvxpy.CLARABEL, warm_start=False, max_threads=1, **CLARABEL_SETTINGS[attempt])
    except cvxpy.SolverError as error:
        raise LinearProgramFailure("Clarabel stopped without a solution") from error
    if x.value is None or not np.isfinite(x.value).all() or not np.isfinite(bounded.dual_value).all():
        raise LinearProgramFailure(f"Clarabel reported {problem.status}")
    return x.value, bounded.dual_value


# The gap decides whether a solution is accurate, not the solver's status.
warnings.filterwarnings("ignore", message="Solution may be inaccurate")
