"""The years of life that quitting adds, in two studies that the calibrated model never saw."""

from collections.abc import Iterator

from lcs.analysis.case import Case
from lcs.analysis.patient.journey import replay
from lcs.analysis.patient.prospects import quitting
from lcs.analysis.validation.checks import PUBLISHED, UNCHECKED, Check, near
from lcs.analysis.validation.trials import STARTED_SMOKING
from lcs.clinical.parameters.sets import ParameterSet
from lcs.clinical.patient import Patient


def quitting_checks(parameters: ParameterSet) -> Iterator[Check]:
    """Sets each study's figures beside what a man who smokes 20 a day is told at the same age."""
    for study in PUBLISHED["quitting"]:
        for age, published in study["years"].items():
            man = Patient(sex="male", age=age, cigarettes_per_day=20, years_smoked=int(age) - STARTED_SMOKING)
            keeps, quits = quitting(replay(Case(man, parameters), ()).today)["life_expectancy"]
            title = f"{study['name']}: years gained by quitting at {age}{UNCHECKED if 'unchecked' in study else ''}"
            yield near("quitting", title, published, quits - keeps, 25)
