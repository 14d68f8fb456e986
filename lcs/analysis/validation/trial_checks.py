"""The calibrated model beside the trials: what it was fitted to, and what a fit predicts without having seen it."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from lcs.analysis.validation import trials
from lcs.analysis.validation.checks import PUBLISHED, UNCHECKED, Check, in_interval, inside, log_error, near
from lcs.analysis.validation.trials import NLST, OTHER_TRIALS, Nlst, Trial, cancers
from lcs.clinical.parameters.inputs import read_data
from lcs.clinical.parameters.sets import ParameterSet

POOLED = "Six trials pooled: death ratio"


def fitted_checks(parameters: ParameterSet) -> Iterator[Check]:
    counts = Nlst(parameters).counts()
    for name, published in NLST["counts"].items():
        for arm, theirs, ours in zip(trials.ARMS, published, counts[name], strict=False):
            yield near("fitted", f"NLST, {arm} arm: {name}{UNCHECKED}", theirs, ours, 10)

    deaths, (screened, control) = NLST["counts"]["lung cancer deaths"], counts["lung cancer deaths"]
    ratio, reach = deaths[0] / deaths[1], math.exp(1.96 * math.sqrt(1 / deaths[0] + 1 / deaths[1]))
    published = [round(each, 2) for each in (ratio, ratio / reach, ratio * reach)]
    yield in_interval("fitted", f"NLST: death ratio at {NLST['years']} years{UNCHECKED}", published, screened / control)

    by_scan = np.sum([counts[f"found in the {each} round"] for each in ("first", "second", "third")], axis=0)
    in_all = by_scan + counts["diagnosed otherwise, early"] + counts["diagnosed otherwise, advanced"]
    excess = float(100 * (in_all[0] - in_all[1]) / by_scan[0])
    yield near("fitted", "NLST: excess cancers, % of those found by CT", NLST["overdiagnosed_percent"], excess, 25)


def left_out_trials(parameters: ParameterSet) -> Iterator[Check]:
    """Each trial, as predicted by the fit that left it out."""
    fit = read_data("calibration.toml")
    for name, trial in OTHER_TRIALS.items():
        without = parameters.with_values(dict(zip(fit["keys"], fit["without"][name]["values"], strict=True)))
        who = f"{name}, {trial['subject']}" if "subject" in trial else name
        title = f"{who}: death ratio at {trial['years']} years{UNCHECKED if 'unchecked' in trial else ''}"
        yield in_interval("held-out", title, trial["ratio"], trials.death_ratio(name, without))


def pooled(ratios: Sequence[Check]) -> Check:
    """The published ratios and ours, with the same inverse-variance weights."""
    weights = np.array([log_error([each.published, *(each.interval or ())]) ** -2 for each in ratios])
    theirs, ours = np.exp(
        weights @ np.log([(each.published, each.ours or math.nan) for each in ratios]) / weights.sum()
    )
    reach = math.exp(1.96 / math.sqrt(weights.sum()))
    published = [round(float(each), 2) for each in (theirs, theirs / reach, theirs * reach)]
    return in_interval("fitted", POOLED, published, float(ours))


def later_years_and_other_arms(parameters: ParameterSet) -> Iterator[Check]:
    deaths, incidence = PUBLISHED["nlst_later"]["deaths"], PUBLISHED["nlst_later"]["incidence"]
    nlst = Nlst(parameters, deaths["years"])
    arms = [nlst.run(arm, [incidence["years"], deaths["years"]]) for arm in nlst.arms]
    screened, control = (arm[deaths["years"]]["lung_cancer_deaths"] for arm in arms)
    yield in_interval("held-out", f"NLST: death ratio at {deaths['years']} years", deaths["ratio"], screened / control)
    screened, control = (cancers(arm[incidence["years"]]) for arm in arms)
    published, low, high = incidence["ratio"]
    title = f"NLST: incidence ratio at {incidence['years']} years"
    yield inside("held-out", title, published, screened / control, low, high)

    mild = PUBLISHED["mild"]
    biennial, annual = ([(year, 1) for year in range(0, mild["last_scan"] + 1, step)] for step in (2, 1))
    published, low, high = mild["ratio"]
    ours = Trial.described(mild, parameters).death_ratio(biennial, annual)
    yield inside(
        "held-out", f"MILD: deaths with scans every two years ÷ every year{UNCHECKED}", published, ours, low, high
    )

    unscreened = Trial.described(OTHER_TRIALS["NELSON"], parameters).at_the_end(())
    for name, count in [("cancers", cancers(unscreened)), ("deaths", unscreened["lung_cancer_deaths"])]:
        title = f"NELSON's control arm: {name} per 1,000 person-years{UNCHECKED}"
        yield near("held-out", title, PUBLISHED["nelson_control"][name], 1000 * count / unscreened["person_years"], 25)
