"""NLST and NELSON, run in the paper's model.

A control arm has no screening; NLST's had radiography, which the model lacks. Everyone attends every scan.
The smoking histories are our own stand-ins for the trials' medians.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from lcs.analysis.controllers import rule_controller
from lcs.clinical.decisions import Futures, decisions_of
from lcs.clinical.guidelines import ANNUAL
from lcs.clinical.models.interface import Setting
from lcs.clinical.models.paper.trial_runs import trial_counts
from lcs.clinical.models.screening import ScreeningModel
from lcs.clinical.outcomes import PER
from lcs.clinical.parameters.sets import ParameterSet
from lcs.clinical.patient import Patient
from lcs.pomdp.evaluating.forward import propagate
from lcs.pomdp.model import Floats


@dataclass(frozen=True)
class Trial:
    """A trial as the paper's model runs it: a stand-in cohort, its years of scans and its follow-up."""

    cohort: dict[Patient, float]
    scan_years: tuple[tuple[int, ...], ...]  # equally likely alternatives
    follow_up: float


@dataclass(frozen=True)
class Arm:
    """The results of one arm of a trial."""

    death_rate: float  # from lung cancer, per 100,000 person-years
    early_percent: float  # of the cancers diagnosed; nan if there are none


def _cohort(age: int, cigarettes: float, years_quit: float, men: float, smoking: float) -> dict[Patient, float]:
    started = 18
    return {
        Patient(
            sex=sex,
            age=age,
            cigarettes_per_day=cigarettes,
            years_smoked=age - started - (quit or 0),
            years_quit=quit,
        ): sex_share * share
        for sex, sex_share in [("male", men), ("female", 1 - men)]
        for quit, share in [(None, smoking), (years_quit, 1 - smoking)]
        if sex_share
    }


NLST = Trial(_cohort(61, 25, years_quit=7, men=0.59, smoking=0.48), ((0, 1, 2),), 6.5)
# NLST counted cancers for 6.5 years, but its death rates stop in January 2009.
NLST_DEATHS = replace(NLST, follow_up=5.4)
# The model moves in whole years, so the scan at 5.5 falls in year 5 for half of the men and 6 for the rest.
NELSON = Trial(_cohort(58, 20, years_quit=5, men=1, smoking=0.55), ((0, 1, 3, 5), (0, 1, 3, 6)), 10)


def run_trial(trial: Trial, parameters: ParameterSet) -> tuple[Arm, Arm]:
    """Gives the results of the screened arm and of the control arm."""
    models = {ScreeningModel(patient, Setting(parameters)): share for patient, share in trial.cohort.items()}

    def arm(alternatives: tuple[tuple[int, ...], ...]) -> Arm:
        deaths, person_years, early, advanced = np.sum(
            [
                share * _follow(model, years, trial.follow_up)
                for model, share in models.items()
                for years in alternatives
            ],
            axis=0,
        ).tolist()
        return Arm(PER * deaths / person_years, 100 * early / (early + advanced) if early + advanced else math.nan)

    return arm(trial.scan_years), arm(((),))


def _follow(model: ScreeningModel, scan_years: tuple[int, ...], follow_up: float) -> Floats:
    dynamics, horizon = model.nominal, len(model.ages)
    decisions = decisions_of(ANNUAL, Futures([model.patient], model.ages)).only_in(scan_years)
    controller = rule_controller(decisions, model.patient.smokes, horizon)
    run = propagate(dynamics.unrewarded, controller, dynamics.entrants, to_the_end=True)
    return trial_counts(dynamics, run.shares[..., 0], follow_up)


def preclinical_course(parameters: ParameterSet) -> tuple[float, float, float]:
    """Gives a cancer's mean undiagnosed years, its mean years once advanced, and the share found early.

    All three are without screening or death.
    """
    cancer = parameters.paper.natural_history
    progression, early, advanced = cancer.progression, cancer.early_diagnosis, cancer.advanced_diagnosis
    found_early = early / (early + progression)
    return 1 / (early + progression) + (1 - found_early) / advanced, 1 / advanced, found_early
