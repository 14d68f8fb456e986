"""The trials in the calibrated model. The fit and the validation count them in the same way."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from importlib.resources import files
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from lcs.analysis.validation.checks import PUBLISHED
from lcs.clinical import states as s
from lcs.clinical.models.calibrated.scans import Scan
from lcs.clinical.models.calibrated.trial_runs import Arm, Round, TrialRuns
from lcs.clinical.parameters.sets import ParameterSet
from lcs.clinical.patient import Patient
from lcs.clinical.people import People
from lcs.clinical.risk import plco

NLST = PUBLISHED["nlst_fit"]
ARMS = ("CT", "radiography")
OTHER_TRIALS = {trial["name"]: trial for trial in PUBLISHED["trials"]}
STARTED_SMOKING = 17
Cohort = dict[Patient, float]
ByTime = dict[float, dict[str, float]]


def stand_in_cohort(
    ages: Mapping[Any, float],
    men: float,
    smoking: float,
    years_quit: Mapping[Any, float],
    cigarettes: Mapping[Any, float],
) -> Cohort:
    """Gives a cohort with every combination of the shares given, taken as independent."""
    sexes = {"male": men, "female": 1 - men}
    quit_times = {None: smoking} | {float(years): (1 - smoking) * share for years, share in years_quit.items()}
    cohort = {}
    for parts in product(ages.items(), sexes.items(), quit_times.items(), cigarettes.items()):
        (age, sex, since, amount), shares = zip(*parts, strict=True)
        smoked = int(age) - STARTED_SMOKING - (since or 0)
        cohort[Patient(sex=sex, age=age, cigarettes_per_day=amount, years_smoked=smoked, years_quit=since)] = float(
            np.prod(shares)
        )
    return {patient: share for patient, share in cohort.items() if share}


def us_cohort(table_name: str = "us_smokers.csv") -> Cohort:
    """Gives a built-in population of US ever-smokers, with each history's weight."""
    with files("lcs.clinical").joinpath(table_name).open(encoding="utf-8") as file:
        table = pd.read_csv(file, comment="#")
    cohort: Cohort = {}
    for row in table.to_dict("records"):
        weight = row.pop("weight")
        patient = Patient(**{str(name): value for name, value in row.items() if pd.notna(value)})
        cohort[patient] = cohort.get(patient, 0) + weight
    return cohort


class Trial:
    """A trial in the calibrated model, run on a stand-in cohort. Its CT has the sensitivity of NLST's rule."""

    def __init__(self, cohort: Cohort, parameters: ParameterSet, years: float, onset: float = 1) -> None:
        self.cohort, self.inputs, self.years = cohort, parameters.calibrated, years
        self._runs = TrialRuns(list(cohort), parameters, years, onset=onset)
        ct = self.inputs.ct
        sensitivity = np.array([[ct.sensitivity_early], [ct.sensitivity_advanced]])
        self.ct = Scan(sensitivity, np.array([ct.nodule_share]), ct.specificity_later)

    @classmethod
    def described(cls, trial: Mapping[str, Any], parameters: ParameterSet) -> "Trial":
        """Builds a trial from its entry among the published figures."""
        given = trial["cohort"]
        ages = dict.fromkeys(given["ages"], 1 / len(given["ages"]))
        return cls(stand_in_cohort(ages, given["men"], given["smoking"], {5: 1}, {20: 1}), parameters, trial["years"])

    def run(self, arm: Arm, times: Iterable[float]) -> ByTime:
        """Gives the counts per person enrolled, up to each of these times."""
        shares = np.array(list(self.cohort.values()))
        return {
            time: {name: float(shares @ each) for name, each in counts.items()}
            for time, counts in self._runs.run(arm, times).items()
        }

    def at_the_end(self, scans: Iterable[tuple[float, float]]) -> dict[str, float]:
        """Gives the counts at the end of follow-up. `scans` holds each round's year and attendance."""
        return self.run({year: Round(self.ct, attendance) for year, attendance in scans}, [self.years])[self.years]

    def death_ratio(self, scans: Iterable[tuple[float, float]], control: Iterable[tuple[float, float]] = ()) -> float:
        """Gives the lung cancer deaths under `scans` ÷ those under `control`."""
        return self.at_the_end(scans)["lung_cancer_deaths"] / self.at_the_end(control)["lung_cancer_deaths"]


class Nlst(Trial):
    """The National Lung Screening Trial, with its CT arm and its radiography arm."""

    def __init__(self, parameters: ParameterSet, years: float = NLST["years"]) -> None:
        own = parameters.calibrated.nlst
        super().__init__(stand_in_cohort(**NLST["cohort"]), parameters, years, own.onset_factor)
        scans = [self.ct.with_specificity(1 - positive) for positive in NLST["harmless_nodules"]]
        scans[-1] = _without_waiting(scans[-1], own.last_round)
        radiography = replace(self.ct, sensitivity=np.array([[own.radiography_early], [own.radiography_advanced]]))
        with_ct, with_radiography = NLST["attendance"]
        self.arms: list[dict[float, Round]] = [
            {year: Round(scans[year], attendance) for year, attendance in enumerate(with_ct)},
            {year: Round(radiography, attendance, cures=False) for year, attendance in enumerate(with_radiography)},
        ]

    def after(self, result: int) -> dict[float, Round]:
        """Gives the CT arm, among those whose first scan gave this result."""
        return self.arms[0] | {0: replace(self.arms[0][0], result=result)}

    def counts(self) -> dict[str, list[float]]:
        """Gives the model's value of each published count: for each arm, or for the CT arm alone."""
        arms = [_arm_counts(*self.run(arm, [1, 2, 3, NLST["years"]]).values()) for arm in self.arms]
        counts = {name: [NLST["people"] * arm[name] for arm in arms] for name in arms[0]}

        first, patz = self.after(s.NORMAL_SCAN), NLST["after_negative"]
        before, after, end = self.run(first, [1, 2, NLST["years"]]).values()
        scanned = before["undiagnosed"] * first[1].attendance
        return counts | {
            "after a negative first scan, found at the second": [patz["scanned"] * found(after) / scanned],
            "after a negative first scan, all cancers": [patz["people"] * cancers(end) / end["followed"]],
        }


def found(counts: Mapping[str, Any]) -> Any:
    """Adds up the cancers that scans found."""
    return counts["found_early"] + counts["found_advanced"]


def cancers(counts: Mapping[str, Any]) -> Any:
    """Adds up all diagnoses, by scans and through symptoms."""
    return found(counts) + counts["symptomatic_early"] + counts["symptomatic_advanced"]


def death_ratio(name: str, parameters: ParameterSet) -> float:
    """Gives the model's ratio of lung cancer deaths for one of the OTHER_TRIALS."""
    return Trial.described(OTHER_TRIALS[name], parameters).death_ratio(OTHER_TRIALS[name]["scans"])


def against_plco(parameters: ParameterSet) -> float:
    """Gives six years' diagnoses without screening ÷ PLCOm2012, for people like NLST's."""
    trial = Trial(stand_in_cohort(**NLST["cohort"]), parameters, plco.YEARS)
    risks = plco.six_year_risk(People.of(list(trial.cohort)), parameters.calibrated.plco)
    return cancers(trial.at_the_end(())) / float(risks @ list(trial.cohort.values()))


def _without_waiting(scan: Scan, share: float) -> Scan:
    """With no later scan to wait for, this share of the cancers that show as a nodule is diagnosed after all."""
    more = scan.nodule_share * share
    left = (scan.nodule_share - more) / np.maximum(1 - more, 1e-300)
    return replace(scan, sensitivity=scan.sensitivity + (1 - scan.sensitivity) * more, nodule_share=left)


def _arm_counts(
    first: dict[str, float], second: dict[str, float], third: dict[str, float], end: dict[str, float]
) -> dict[str, float]:
    return {
        "found in the first round": found(first),
        "found in the second round": found(second) - found(first),
        "found in the third round": found(third) - found(second),
        "found advanced": end["found_advanced"],
        "diagnosed otherwise, early": end["symptomatic_early"],
        "diagnosed otherwise, advanced": end["symptomatic_advanced"],
        "diagnosed otherwise in the first three years": cancers(third) - found(third),
        "lung cancer deaths": end["lung_cancer_deaths"],
        "other deaths": end["other_deaths"],
    }
