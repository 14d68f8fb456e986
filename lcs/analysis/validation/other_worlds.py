"""Whether personal schedules still beat USPSTF 2021 when the model is wrong in its form.

An optimised policy always wins inside the model that it was optimised for. So the schedules of the US ever-smokers are
solved in the calibrated model as usual, and the same people then live in another world.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lcs.analysis.case import setting_values
from lcs.analysis.memo import Arrays, Memo, digest
from lcs.analysis.population.batch import Batch, Result
from lcs.analysis.population.chunks import PRICES
from lcs.analysis.population.study import held_to
from lcs.analysis.tally import as_gains
from lcs.analysis.validation.checks import Check
from lcs.analysis.validation.trials import Cohort, us_cohort
from lcs.clinical.guidelines import USPSTF_2021
from lcs.clinical.models.calibrated.curves import Curves, CurveSource, curves_at, histories_at
from lcs.clinical.models.calibrated.model import CalibratedDynamics
from lcs.clinical.models.interface import Perturbations, Setting
from lcs.clinical.parameters.sets import ParameterSet
from lcs.clinical.patient import Patient
from lcs.clinical.people import People
from lcs.clinical.risk import bach
from lcs.pomdp.model import Floats

GROUP = "other-worlds"
OWN_WORLD = "The model's own world"
HEALTHY_LIFE, DEATHS_AVERTED = "healthy life gained", "deaths averted"
BACH_AGE_CAP, BACH_YEARS_SMOKED_CAP = 77, 55
_OUTCOMES = ("screens", "qalys", "lung_cancer_deaths")
_GAINS = ("screens", "qaly_days_gained", "deaths_averted")


def curves_with_bachs_onset(
    patients: Sequence[Patient], parameters: ParameterSet, ages: Floats, after_nodule: bool
) -> Curves:
    """Gives the model's curves, with Bach's one-year risk in the place of its whole rule for onset."""
    curves = curves_at(patients, parameters, ages, after_nodule)
    then = histories_at(People.of(patients), ages, curves.columns["onset"].shape[1])
    age, smoked, since = np.broadcast_arrays(
        np.minimum(then.age, BACH_AGE_CAP), np.minimum(then.years_smoked, BACH_YEARS_SMOKED_CAP), then.years_quit
    )
    risks = [
        bach.one_year_risks(parameters.paper.bach, patient, age[..., at], smoked[..., at], since[..., at])[0]
        for at, patient in enumerate(patients)
    ]
    return replace(curves, columns=curves.columns | {"onset": -np.log1p(-np.stack(risks, axis=-1))})


@dataclass(frozen=True)
class Disease:
    """One form that lung cancer could take. `speed` multiplies progression and both rates of diagnosis."""

    speed: float = 1
    curves_of: CurveSource = curves_at

    def batch(self, patients: Sequence[Patient], parameters: ParameterSet) -> Batch:
        perturbations = Perturbations(np.array([[1.0, 1.0, self.speed, self.speed, self.speed]]))
        return Batch(CalibratedDynamics(patients, Setting(parameters), perturbations, self.curves_of), _OUTCOMES)


# The people of a world are split evenly between its diseases.
WORLDS = {
    OWN_WORLD: (Disease(),),
    "Onset follows Bach's model": (Disease(curves_of=curves_with_bachs_onset),),
    "Cancers of three speeds": (Disease(3), Disease(), Disease(1 / 3)),
    "Every cancer twice as fast": (Disease(2),),
    "Every cancer half as fast": (Disease(1 / 2),),
}


def other_world_checks(parameters: ParameterSet, memo: Memo) -> Iterator[Check]:
    """Gives, for each world, the gains of personal schedules as multiples of USPSTF 2021's at the same scans."""

    def compute() -> Arrays:
        return {"ratios": gain_ratios(us_cohort(), parameters)}

    ratios = memo.fetch(digest(GROUP, setting_values(Setting(parameters))), compute)["ratios"].tolist()
    for world, row in zip(WORLDS, ratios, strict=True):
        for measure, ratio in zip((HEALTHY_LIFE, DEATHS_AVERTED), row, strict=True):
            yield Check(GROUP, f"{world}: {measure} ÷ USPSTF 2021's", 1, ratio, ratio > 1, "above 1")


def gain_ratios(cohort: Cohort, parameters: ParameterSet) -> Floats:
    """Gives (world, 2): the healthy life and the deaths averted of personal schedules ÷ those of USPSTF 2021.

    The personal schedules are held to the guideline's number of scans in each world, by a price on every scan.
    """
    groups = [[each for each in cohort if each.smokes == smokes] for smokes in (True, False)]
    parts = [_Lives({each: cohort[each] for each in group}, parameters) for group in groups if group]
    guideline = np.sum([part.under(part.planner.under(USPSTF_2021)) for part in parts], axis=0)
    by_price = []
    for price in PRICES:
        by_price.append(np.sum([part.under(part.planner.best(price)) for part in parts], axis=0))
        if (by_price[-1][:, 0] <= guideline[:, 0]).all():
            break
    held = [
        sum(share * personal[row] for row, share in held_to(personal[:, 0], budget).items())
        for personal, budget in zip(np.swapaxes(by_price, 0, 1), guideline[:, 0], strict=True)
    ]
    return (np.array(held) / guideline)[:, 1:]


class _Lives:
    """People who all smoke or have all quit, in every world. `planner` is the model that their schedules come from."""

    def __init__(self, cohort: Cohort, parameters: ParameterSet) -> None:
        diseases = dict.fromkeys(disease for world in WORLDS.values() for disease in world)
        self._batches = {disease: disease.batch(list(cohort), parameters) for disease in diseases}
        self._weights, self.planner = np.array(list(cohort.values())), self._batches[Disease()]

    def under(self, planned: Result) -> Floats:
        """Gives the weighted gains (world, measure of _GAINS) when the planned schedules are followed unchanged."""
        gains = {
            disease: as_gains(
                batch.amounts(planned.controller) if planned.controller else batch.under(USPSTF_2021).amounts
            )
            for disease, batch in self._batches.items()
        }
        return np.array(
            [
                np.mean([[gains[disease][key] @ self._weights for key in _GAINS] for disease in world], axis=0)
                for world in WORLDS.values()
            ]
        )
