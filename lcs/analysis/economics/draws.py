"""The strategies in the plausible models, on a weighted sample of the histories. Policies stay the nominal model's."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

import numpy as np

from lcs.analysis.case import Progress
from lcs.analysis.controllers import schedule_controller
from lcs.analysis.economics.nominal import Nominal, Strategies
from lcs.analysis.economics.priced_batch import QUANTITIES, Kept, PricedBatch, batch_for
from lcs.analysis.economics.terms import Terms
from lcs.analysis.memo import digest, digest_of
from lcs.analysis.population.roster import Histories, unpack
from lcs.analysis.population.scale import Scale
from lcs.analysis.study.evaluation import LARGEST_SEED
from lcs.clinical.guidelines import scan_table
from lcs.clinical.models.calibrated import plausible
from lcs.clinical.models.interface import Setting, Variants
from lcs.clinical.models.screening import kind_of
from lcs.defaults import PAPER_SEED, PLAUSIBLE_MODELS, SAMPLED_PEOPLE
from lcs.errors import InputError, require_range
from lcs.pomdp.evaluating.controller import Controller
from lcs.pomdp.model import Floats, Ints

MOST_MODELS, MOST_RUNS = 50_000, 2_000_000
MODELS_AT_ONCE = 256


@dataclass(frozen=True)
class DrawDesign:
    models: int = PLAUSIBLE_MODELS
    seed: int = PAPER_SEED
    sample: int = SAMPLED_PEOPLE

    def __post_init__(self) -> None:
        for name, limits in {"models": (2, MOST_MODELS), "seed": (0, LARGEST_SEED), "sample": (1, MOST_RUNS)}.items():
            require_range(name, getattr(self, name), *limits, whole=True)
            object.__setattr__(self, name, int(getattr(self, name)))

    def check(self, histories: int) -> None:
        if (runs := self.models * min(self.sample, histories)) > MOST_RUNS:
            raise InputError(
                f"That is {runs:,} runs (models × sampled people), and the limit is {MOST_RUNS:,}. Ask for fewer models"
                " or a smaller sample."
            )


def sample_of(histories: Histories, stakes: Floats, size: int) -> tuple[Ints, Floats]:
    """Histories chosen in proportion to weight × stake, evenly along smoking and stake, and what each stands for."""
    if (stakes > 0).sum() <= size:
        return np.flatnonzero(stakes), histories.weights[stakes > 0]
    order = np.lexsort((stakes, histories.smokes))
    cumulative = (histories.weights * stakes)[order].cumsum()
    marks = (np.arange(size) + 0.5) / size * cumulative[-1]
    chosen, counts = np.unique(order[np.searchsorted(cumulative, marks)], return_counts=True)
    return chosen, counts * cumulative[-1] / size / stakes[chosen]


def varied_totals(
    terms: Terms,
    histories: Histories,
    nominal: Nominal,
    design: DrawDesign,
    scale: Scale,
    progress: Progress | None = None,
    kept: Kept | None = None,
) -> Floats:
    """(strategy, quantity, model): in each plausible model, and then at each of the plausible extremes."""
    variants = _models_then_extremes(terms.setting, design)
    chosen, weights = sample_of(histories, nominal.people["stake"], design.sample)
    sample = Histories(histories.packed[chosen], weights, chosen)
    centre, varied = np.zeros(nominal.totals.shape), np.zeros((*nominal.totals.shape, len(variants)))
    blocks = [slice(first, first + MODELS_AT_ONCE) for first in range(0, len(variants), MODELS_AT_ONCE)]

    def tasks() -> Iterator[tuple[Any, ...]]:
        for part in Scale().parts(sample) if len(chosen) else []:
            strategies = Strategies(terms, sample.packed[part], kept)
            results = {name: strategies.result(name, terms.attendance) for name in terms.labels}
            for person, (entry, weight) in enumerate(zip(strategies.batch.entry, weights[part], strict=True)):
                centre[:] += [[weight * each.amounts[name][person] for name in QUANTITIES] for each in results.values()]
                controllers = {
                    name: each.controller.for_environment(person, entry)
                    for name, each in results.items()
                    if name in terms.policies and each.controller and each.amounts["screens"][person]
                }
                for block in blocks:
                    yield terms, sample.packed[part][[person]], controllers, variants[block]

    count = len(chosen) * len(blocks)
    with closing(scale.run(partial(_one_person, kept=kept), tasks(), count)) as answers:
        for done, amounts in enumerate(answers):
            person, block = divmod(done, len(blocks))
            varied[..., blocks[block]] += weights[person] * amounts
            if progress:
                progress(done + 1, count, "Running the plausible models")
    # The sample gives only the movement round the whole population's result, scaled where it is a fair guide.
    ratio = np.divide(nominal.totals, centre, out=np.ones_like(centre), where=centre != 0).clip(0.5, 2)
    return nominal.totals[..., None] + ratio[..., None] * (varied - centre[..., None])


def _models_then_extremes(setting: Setting, design: DrawDesign) -> Variants:
    drawn, extremes = (
        plausible.draws(setting.parameters, design.models, design.seed),
        plausible.extremes(setting).variants,
    )
    drawn = replace(drawn, burden=np.tile(setting.parameters.calibrated.burden.of(setting.burden), (design.models, 1)))
    names = [field.name for field in fields(Variants) if field.name != "prices"]
    return Variants(**{name: np.concatenate([getattr(drawn, name), getattr(extremes, name)]) for name in names})


def _one_person(
    terms: Terms, history: np.ndarray, controllers: dict[str, Controller], variants: Variants, kept: Kept | None
) -> Floats:
    """(strategy, quantity, model)"""

    def build() -> PricedBatch:
        return PricedBatch(kind_of(terms.setting.parameters)(unpack(history), terms.setting, variants))

    key = digest(digest_of(history), digest_of(variants.multipliers))
    batch = batch_for(kept, key, build).attending(terms.attendance)
    amounts = np.zeros((len(terms.labels), len(QUANTITIES), len(variants)))
    for row, name in enumerate(terms.labels):
        controller = controllers.get(name)
        if name not in terms.policies and (scans := scan_table(name, batch.patients, batch.ages)[..., 0]).any():
            last = np.flatnonzero(scans.any(1))[-1]
            controller = schedule_controller(scans[: last + 1], batch.patients[0].smokes)
        if controller:
            amounts[row] = list(batch.amounts(controller).values())
    return amounts
