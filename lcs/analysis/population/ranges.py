"""How far the plausible models move a population's results, measured on a sample of its histories."""

from collections.abc import Mapping

import numpy as np

from lcs.analysis.population.batch import Batch
from lcs.analysis.population.chunks import GAIN_KEYS, OTHERS, PRICES, Job
from lcs.analysis.population.roster import Histories, unpack
from lcs.analysis.tally import as_gains
from lcs.clinical.models.screening import kind_of
from lcs.defaults import PAPER_SEED
from lcs.pomdp.model import Floats

SAMPLE, MODELS, PEOPLE_AT_ONCE = 60, 50, 15


def plausible_totals(
    job: Job, histories: Histories, totals: Floats, rows: list[int], at_once: int = PEOPLE_AT_ONCE
) -> Mapping[int, Floats] | None:
    """(model, key of GAIN_KEYS) for these rows of the totals. Policies stay those of the nominal model.

    Each total moves in proportion to its sample's.
    """
    variants = kind_of(job.setting.parameters).plausible(job.setting, MODELS, PAPER_SEED)
    if variants is None:
        return None
    chosen, weights = _sample(histories.weights)
    nominal, varied = np.zeros(totals.shape), np.zeros((*totals.shape, MODELS))
    for smokes in (0, 1):
        at = np.flatnonzero(histories.smokes[chosen] == smokes)
        for part in np.array_split(at, -(-len(at) // at_once)) if len(at) else []:
            patients, person = unpack(histories.packed[chosen[part]]), np.arange(len(part)).repeat(MODELS)
            batch = Batch.of(patients, job.setting).attending(job.attendance)
            wide = Batch.of(
                [patients[each] for each in person], job.setting, variants[np.tile(np.arange(MODELS), len(part))]
            ).attending(job.attendance)
            for row in rows:
                result = batch.best(PRICES[row]) if row < len(PRICES) else batch.schedule(OTHERS[row - len(PRICES)])
                assert result.controller is not None
                gains = as_gains(wide.amounts(result.controller[person]))
                nominal[row] += [result.gains[key] @ weights[part] for key in GAIN_KEYS]
                varied[row] += [weights[part] @ gains[key].reshape(len(part), MODELS) for key in GAIN_KEYS]
    ratio = np.divide(varied, nominal[..., None], out=np.ones_like(varied), where=nominal[..., None] != 0)
    return {row: (totals[row, :, None] * ratio[row]).T for row in rows}


def _sample(weights: Floats) -> tuple[np.ndarray, Floats]:
    """Evenly spaced along the cumulative weight, so that it spreads over smoking and age."""
    if len(weights) <= SAMPLE:
        return np.arange(len(weights)), weights
    chosen, counts = np.unique(
        np.searchsorted(weights.cumsum(), (np.arange(SAMPLE) + 0.5) / SAMPLE), return_counts=True
    )
    return chosen, counts / SAMPLE
