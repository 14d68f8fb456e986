"""How other models move a population's results, estimated on a weighted sample of its histories.

Running everyone in every model would take too long. The sample gives only the movement away from the nominal model,
and that is added to the whole population's nominal result. The policies stay those of the nominal model.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from typing import Any

import numpy as np

from lcs.analysis.case import Progress
from lcs.analysis.population.batch import Batch, Plan
from lcs.analysis.population.parallelism import Parallelism
from lcs.analysis.population.pipeline import Job
from lcs.analysis.population.roster import Histories, unpack
from lcs.clinical.eligibility import Mask
from lcs.clinical.models.interface import NOMINAL, Perturbations
from lcs.clinical.models.screening import dynamics_class
from lcs.pomdp.model import Floats

MODELS_AT_ONCE = 256
_QALYS_AT_STAKE_A_SCAN = 0.001


def stakes_of(engage_qalys: Floats, scans_by_rule: Iterable[Mask]) -> Floats:
    """Roughly how much each person weighs in any strategy's results, in QALYs."""
    most_scans = np.max([each.sum(0) for each in scans_by_rule], axis=0)
    return abs(engage_qalys) + _QALYS_AT_STAKE_A_SCAN * most_scans


def sample_of(histories: Histories, stakes: Floats, size: int) -> Histories:
    """A sample drawn in proportion to weight × stake, evenly along smoking and stake, and weighted to stand for all."""
    chosen, weights = np.flatnonzero(stakes), histories.weights[stakes > 0]
    if len(chosen) > size:
        order = np.lexsort((stakes, histories.smokes))
        cumulative = (histories.weights * stakes)[order].cumsum()
        marks = (np.arange(size) + 0.5) / size * cumulative[-1]
        chosen, counts = np.unique(order[np.searchsorted(cumulative, marks)], return_counts=True)
        weights = counts * cumulative[-1] / size / stakes[chosen]
    return Histories(histories.packed[chosen], weights, chosen)


def totals_in_other_models(
    job: Job,
    totals: Floats,
    sample: Histories,
    perturbations: Perturbations,
    parallelism: Parallelism | None = None,
    progress: Progress | None = None,
) -> Floats:
    """The job's totals (strategy, measure, model) in each of the perturbations, from its nominal `totals`."""
    centre, varied = np.zeros(totals.shape), np.zeros((*totals.shape, len(perturbations)))
    blocks = [slice(first, first + MODELS_AT_ONCE) for first in range(0, len(perturbations), MODELS_AT_ONCE)]

    def tasks() -> Iterator[tuple[Any, ...]]:
        for part in Parallelism().parts(sample):
            batch = _batch(job, sample.packed[part], NOMINAL)
            results = [each.for_batch(batch) for each in job.strategies]
            centre[:] += [job.measure(batch, each) @ sample.weights[part] for each in results]
            for person, entry in enumerate(batch.entry):
                scanning = {row: each for row, each in enumerate(results) if each.amounts["screens"][person]}
                plans = {row: each.plan.for_person(person, entry) for row, each in scanning.items()}
                yield from ((job, sample.packed[part][[person]], plans, perturbations[each]) for each in blocks)

    count = len(sample.packed) * len(blocks)
    with closing((parallelism or Parallelism()).run(_one_person, tasks(), count)) as answers:
        for done, measures in enumerate(answers):
            person, block = divmod(done, len(blocks))
            for row, each in measures.items():
                varied[row, :, blocks[block]] += sample.weights[person] * each
            if progress:
                progress(done + 1, count, "Running the plausible models")
    # The movement is scaled to the population's size, within limits in case the sample is a poor guide to a total.
    ratio = np.divide(totals, centre, out=np.ones_like(centre), where=centre != 0).clip(0.5, 2)
    return totals[..., None] + ratio[..., None] * (varied - centre[..., None])


def _batch(job: Job, histories: np.ndarray, perturbations: Perturbations) -> Batch:
    dynamics = dynamics_class(job.setting.parameters)(unpack(histories), job.setting, perturbations)
    return job.batch(dynamics).attending(job.attendance)


def _one_person(
    job: Job, history: np.ndarray, plans: Mapping[int, Plan], perturbations: Perturbations
) -> dict[int, Floats]:
    """The measures (measure, model) of each strategy that scans this person, by the strategy's position."""
    batch = _batch(job, history, perturbations)
    return {row: job.measure(batch, plan.followed_in(batch)) for row, plan in plans.items()}
