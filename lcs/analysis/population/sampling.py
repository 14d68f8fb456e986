"""How other models move a population's results, estimated on a weighted sample of its histories.

Running everyone in every model would take too long. The sample gives only the movement away from the nominal model,
and that is added to the whole population's nominal result. The policies stay those of the nominal model.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from typing import Any

import numpy as np

from lcs.analysis.case import Progress
from lcs.analysis.population.batch import Batch, Result
from lcs.analysis.population.parallelism import Parallelism
from lcs.analysis.population.roster import Histories, unpack
from lcs.clinical.guidelines import SCHEDULES
from lcs.clinical.models.interface import Perturbations, Setting
from lcs.clinical.models.screening import dynamics_class
from lcs.pomdp.evaluating.controller import Controller
from lcs.pomdp.evaluating.entrants import Attendance
from lcs.pomdp.model import Floats

MODELS_AT_ONCE = 256
_QALYS_AT_STAKE_A_SCAN = 0.001
# Solves some packed histories in the nominal model, and gives their batch and each strategy's result by its name.
SolveNominal = Callable[[np.ndarray], tuple[Batch, Mapping[str, Result]]]


def stakes_of(engage: Result, guidelines: Iterable[Result]) -> Floats:
    """Roughly how much each person weighs in any strategy's results, in QALYs."""
    most_scans = np.max([each.scans.sum(0) for each in guidelines], axis=0)
    return abs(engage.amounts["qalys"]) + _QALYS_AT_STAKE_A_SCAN * most_scans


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
    totals: Floats,
    sample: Histories,
    solve: SolveNominal,
    setting: Setting,
    perturbations: Perturbations,
    parallelism: Parallelism,
    progress: Progress | None = None,
) -> Floats:
    """The population's totals (strategy, measure, model) in each of the perturbations, from its nominal `totals`."""
    centre, varied = np.zeros(totals.shape), np.zeros((*totals.shape, len(perturbations)))
    blocks = [slice(first, first + MODELS_AT_ONCE) for first in range(0, len(perturbations), MODELS_AT_ONCE)]

    def tasks() -> Iterator[tuple[Any, ...]]:
        for part in Parallelism().parts(sample):
            batch, results = solve(sample.packed[part])
            centre[:] += [batch.measures(each.amounts) @ sample.weights[part] for each in results.values()]
            for person, entry in enumerate(batch.entry):
                controllers = {
                    name: each.controller.for_environment(person, entry)
                    if name not in SCHEDULES and each.controller and each.amounts["screens"][person]
                    else None
                    for name, each in results.items()
                }
                history, attendance = sample.packed[part][[person]], batch.entrants.attendance
                yield from (
                    (type(batch), history, controllers, attendance, setting, perturbations[each]) for each in blocks
                )

    count = len(sample.packed) * len(blocks)
    with closing(parallelism.run(_one_person, tasks(), count)) as answers:
        for done, measures in enumerate(answers):
            person, block = divmod(done, len(blocks))
            for row, each in measures.items():
                varied[row, :, blocks[block]] += sample.weights[person] * each
            if progress:
                progress(done + 1, count, "Running the plausible models")
    # The movement is scaled to the population's size, within limits in case the sample is a poor guide to a total.
    ratio = np.divide(totals, centre, out=np.ones_like(centre), where=centre != 0).clip(0.5, 2)
    return totals[..., None] + ratio[..., None] * (varied - centre[..., None])


def _one_person(
    batch_class: type[Batch],
    history: np.ndarray,
    controllers: Mapping[str, Controller | None],
    attendance: Attendance,
    setting: Setting,
    perturbations: Perturbations,
) -> dict[int, Floats]:
    """The measures (measure, model) of each strategy that scans this person, by the strategy's position."""
    batch = batch_class(dynamics_class(setting.parameters)(unpack(history), setting, perturbations)).attending(
        attendance
    )
    measures = {}
    for row, (name, controller) in enumerate(controllers.items()):
        if name in SCHEDULES:
            measures[row] = batch.measures(batch.under(SCHEDULES[name]).amounts)
        elif controller:
            measures[row] = batch.measures(batch.amounts(controller))
    return measures
