"""The disease, written once, as a continuous-time Markov chain.

    cancer-free → early → advanced       undiagnosed; symptoms turn either into a survivor or someone dying
    found by a scan, cured or not        shadows of early and advanced, which move at the same rates

When symptoms would have come, the cured become survivors and the others take the ordinary split. So a cancer that is
not cured kills exactly when it would have without the scan, and dying of something else in a shadow state is
overdiagnosis. Every living state also dies of other causes.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lcs.clinical import states as s
from lcs.clinical.models.calibrated import markov
from lcs.pomdp.model import Floats

# The POMDP's states come first, so that its rows are a corner of the chain's.
UNDIAGNOSED = (s.EARLY, s.ADVANCED)
UNCURED = (s.SCAN_EARLY, s.SCAN_ADVANCED)
DYING = (s.SYMPTOM_EARLY, s.SYMPTOM_ADVANCED)
SURVIVOR = (8, 9)
CURED = (10, 11)
STATES, POMDP_STATES = 12, 10
LIVING = (s.FREE, *UNDIAGNOSED, *UNCURED, *CURED, *SURVIVOR, *DYING)
AFTER_EARLY_SYMPTOMS = (SURVIVOR[0], DYING[0])

Weights = Mapping[int, Floats | float]


@dataclass(frozen=True, eq=False)
class Rates:
    """The yearly rates and the shares that define the chain, at each age.

    Each array broadcasts to (T, M, E): age, smoking state, and environment or person. Each pair is early and advanced.
    """

    onset: Floats
    other_death: Floats
    progression: Floats
    diagnosis: tuple[Floats, Floats]
    survivor_share: tuple[Floats, Floats]
    hazard: tuple[Floats, Floats]
    cure: tuple[Floats, Floats]
    surgery_death: Floats  # the chance, at an early diagnosis

    def cancer_generator(self) -> markov.Matrix:
        """Gives the chain's matrix of rates, leaving out deaths from other causes."""
        moves: markov.Matrix = {state: {} for state in LIVING}
        moves[s.FREE][s.EARLY] = self.onset
        for early, advanced in (UNDIAGNOSED, UNCURED, CURED):
            moves[early][advanced] = self.progression
        for stage, (symptoms, share) in enumerate(zip(self.diagnosis, self.survivor_share, strict=True)):
            for state in (UNDIAGNOSED[stage], UNCURED[stage]):
                moves[state] |= {SURVIVOR[stage]: symptoms * share, DYING[stage]: symptoms * (1 - share)}
            moves[CURED[stage]][SURVIVOR[stage]] = symptoms
        deaths = self.cancer_deaths
        return {
            state: row | {state: -sum(row.values(), deaths.get(state, np.zeros(())))} for state, row in moves.items()
        }

    def found(self, stage: int) -> dict[int, Floats]:
        """Gives the chance of each state that a cancer of this stage enters when a scan finds it."""
        return {CURED[stage]: self.cure[stage], UNCURED[stage]: 1 - self.cure[stage]}

    def once_found(self, totals: Floats, after_surgery: bool) -> Floats:
        """Gives the totals (..., T, M, stage, E) of someone whose cancer a scan has just found.

        `totals` are those of every state, (..., T, M, state, E).
        """
        early, advanced = (
            sum(share * totals[..., state, :] for state, share in self.found(stage).items()) for stage in (0, 1)
        )
        return np.stack([early * (1 - self.surgery_death) if after_surgery else early, advanced], axis=-2)

    # What happens in each state, per year spent there.

    @property
    def cancer_deaths(self) -> dict[int, Floats]:
        return dict(zip(DYING, self.hazard, strict=True))

    def symptomatic(self, stage: int) -> dict[int, Floats]:
        return {UNDIAGNOSED[stage]: self.diagnosis[stage]}

    @property
    def other_deaths(self) -> dict[int, Floats]:
        return dict.fromkeys(LIVING, self.other_death)

    @property
    def overdiagnoses(self) -> dict[int, Floats]:
        return dict.fromkeys(UNCURED + CURED, self.other_death)


def undiagnosed_rows(rates: Rates) -> Floats:
    """Gives a year's chances (T, M, from, to, E) of ending alive and undiagnosed in each hidden state.

    This is a corner of `Step.rows`, for a fraction of the work. Nobody comes back from a diagnosis, so the other states
    can be left out.
    """
    hidden, generator = range(s.HIDDEN), rates.cancer_generator()
    corner = {state: {to: rate for to, rate in generator[state].items() if to in hidden} for state in hidden}
    reached, survives_other_causes = markov.exponential(corner, 1), np.exp(-rates.other_death)
    entries = np.broadcast_arrays(*(reached[i].get(j, 0) * survives_other_causes for i in hidden for j in hidden))
    return np.stack(entries, axis=2).reshape(*entries[0].shape[:2], s.HIDDEN, s.HIDDEN, -1)


class Step:
    """One stretch of the chain from each age: where it leads in `years`, and the time spent in each state."""

    def __init__(self, rates: Rates, years: float = 1) -> None:
        self.rates, self._generator = rates, rates.cancer_generator()
        # Other deaths strike every state alike, so they factor out of the exponential.
        survives_other_causes = np.exp(-rates.other_death * years)
        reached = markov.exponential(self._generator, years)
        self.reached = {
            state: {to: chance * survives_other_causes for to, chance in row.items()} for state, row in reached.items()
        }
        self.shape = np.broadcast_shapes(*(chance.shape for chance in self.reached[s.FREE].values()))

    @cached_property
    def spent(self) -> markov.Matrix:
        """Gives the expected years in each state, from each state."""
        generator = {
            state: row | {state: row[state] - self.rates.other_death} for state, row in self._generator.items()
        }
        return markov.time_spent(generator, self.reached, LIVING)

    # Surgery moves nobody in the chain. Whatever ends with a person's life is added up over these two instead.

    @cached_property
    def reached_after_surgery(self) -> markov.Matrix:
        return self._less_surgery_deaths(self.reached)

    @cached_property
    def spent_after_surgery(self) -> markov.Matrix:
        return self._less_surgery_deaths(self.spent)

    def _less_surgery_deaths(self, matrix: markov.Matrix) -> markov.Matrix:
        """Leaves out those who die of the surgery that follows an early diagnosis through symptoms."""
        survives = 1 - self.rates.surgery_death
        operated = {
            state: {to: entry * survives for to, entry in matrix[state].items() if to in AFTER_EARLY_SYMPTOMS}
            for state in range(s.HIDDEN)
        }
        return {state: row | operated.get(state, {}) for state, row in matrix.items()}

    def rows(self, sources: int = STATES, targets: int = STATES) -> Floats:
        """Gives the transition probabilities (T, M, from, to, E), with death from any cause."""
        rows = np.zeros((*self.shape[:2], sources, targets, self.shape[2]))
        for state in range(sources):
            reached = self.reached.get(state, {})
            for to, chance in reached.items():
                rows[:, :, state, to] = chance
            rows[:, :, state, s.DEAD] = np.maximum(1 - sum(reached.values()), 0)
        return rows

    def total(self, weights: Weights, spent: markov.Matrix | None = None) -> Floats:
        """Gives the expected sum (T, M, from, E) of a weight that each year in a state earns."""
        totals = np.zeros((*self.shape[:2], STATES, self.shape[2]))
        for start, row in (spent or self.spent).items():
            totals[:, :, start] = sum(years * weights[state] for state, years in row.items() if state in weights)
        return totals
