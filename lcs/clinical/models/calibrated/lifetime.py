"""What the rest of a life holds from each state of the chain, without further scans."""

import numpy as np

from lcs.clinical.models.calibrated.chain import STATES
from lcs.clinical.models.calibrated.markov import Matrix
from lcs.pomdp.ambiguity import Ambiguity
from lcs.pomdp.model import Floats


def expected_totals(yearly: Floats, reached: Matrix, smoking: Floats, discount: Floats | float = 1) -> Floats:
    """V[t] = yearly[t] + discount × P[t] Q[t] V[t + 1], for K outcomes at once: (T, K, M, state, E)."""
    sources, targets = np.array([(state, to) for state in sorted(reached) for to in reached[state]]).T
    chances = np.empty((len(smoking), yearly.shape[2], len(sources), yearly.shape[4]))
    for move, chance in enumerate(chance for state in sorted(reached) for chance in reached[state].values()):
        chances[:, :, move] = chance
    by_source = 1.0 * (np.arange(STATES)[:, None] == sources)
    totals, discounts = yearly.copy(), np.reshape(discount, (-1, 1, 1, 1))
    for t in reversed(range(len(yearly) - 1)):
        following = discounts * np.einsum("mke,okne->omne", smoking[t], totals[t + 1])
        totals[t] += by_source @ (chances[t] * following.take(targets, axis=2))
    return totals


def worst_totals(yearly: Floats, sets: Ambiguity, kept: Floats, smoking: Floats, discount: float) -> Floats:
    """The same for one outcome, (T, M, state, E), when each row (T, M, E, from, to) is the worst in its set.

    A move keeps the share kept (T, E, from, to) of what follows.
    """
    totals = yearly.copy()
    for t in reversed(range(len(yearly) - 1)):
        worth = np.einsum("mke,kne->men", smoking[t], totals[t + 1])[:, :, None] * kept[t]
        totals[t] += discount * np.einsum("mefn,mefn->mfe", sets[t].worst_rows(worth), worth)
    return totals
