"""The calibrated model beside the trials: what it was fitted to, and what a fit predicts without having seen it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from lcs.analysis.validation import trials
from lcs.analysis.validation.checks import PUBLISHED, UNCHECKED, Check, in_interval, inside, log_error, near
from lcs.analysis.validation.trials import NLST, OTHER_TRIALS, Nlst, Trial, cancers, found
from lcs.clinical import states as s
from lcs.clinical.models.calibrated.scans import Scan
from lcs.clinical.models.calibrated.trial_runs import Round
from lcs.clinical.models.interface import NOMINAL
from lcs.clinical.parameters.inputs import read_data
from lcs.clinical.parameters.sets import ParameterSet

POOLED = "Six trials pooled: death ratio"
AS_NLST_RAN = ", with NLST's own follow-up"
_RESULTS = {"N": s.NEGATIVE, "P": s.POSITIVE}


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


def result_histories(parameters: ParameterSet) -> Iterator[Check]:
    """What a scan's result says of later cancer."""
    nlst = Nlst(parameters, PUBLISHED["first_nodule"][-1]["years"][1])
    yield from _after_three_results(nlst)
    for period in PUBLISHED["first_nodule"]:
        after_nodule, after_none = (_rate(nlst, result, *period["years"]) for result in (s.POSITIVE, s.NEGATIVE))
        title = "Pinsky and Gierada 2020: years {} to {} after a first nodule".format(*period["years"])
        yield in_interval("results", title, period["ratio"], after_nodule / after_none)
    yield from _nelsons_fourth_round(parameters)


def _after_three_results(nlst: Nlst) -> Iterator[Check]:
    """Under Lung-RADS throughout, as for a patient here. Then as NLST ran, whose last round left few cancers hidden."""
    ct = nlst.inputs.ct
    lung_rads = dict.fromkeys(nlst.arms[0], Scan.lung_rads(ct, NOMINAL))
    read_again = {
        year: replace(visit.scan, nodule_share=visit.scan.nodule_share * ct.lung_rads_ratio)
        for year, visit in nlst.arms[0].items()
    }

    def odds(scans: dict[float, Scan], histories: Sequence[str]) -> float:
        diagnosed = at_risk = 0.0
        for history in histories:
            arm = {
                year: Round(
                    scan.with_specificity(ct.specificity_later if year else ct.specificity_first), result=result
                )
                for (year, scan), result in zip(scans.items(), map(_RESULTS.get, history), strict=True)
            }
            start, end = nlst.run(arm, [3, 6]).values()
            diagnosed, at_risk = diagnosed + cancers(end) - cancers(start), at_risk + start["undiagnosed"]
        return diagnosed / (at_risk - diagnosed)

    for scans, suffix in [(lung_rads, ""), (read_again, AS_NLST_RAN)]:
        after_normal = odds(scans, ["NNN"])
        for group in PUBLISHED["three_results"]:
            title = f"Tammemägi 2019: after {', '.join(group['histories'])}{UNCHECKED}{suffix}"
            yield in_interval("results", title, group["ratio"], odds(scans, group["histories"]) / after_normal)


def _rate(nlst: Nlst, first_result: int, start: float, end: float) -> float:
    counts = nlst.run(nlst.after(first_result), [start, end] if start else [end])
    diagnosed, years = np.array([(cancers(each), each["undiagnosed_years"]) for each in counts.values()]).T
    return float(np.diff(diagnosed, prepend=0)[-1] / np.diff(years, prepend=0)[-1])


def _nelsons_fourth_round(parameters: ParameterSet) -> Iterator[Check]:
    nelson, published = Trial.described(OTHER_TRIALS["NELSON"], parameters), PUBLISHED["nelson_fourth_round"]
    *years, fourth = (year for year, _ in OTHER_TRIALS["NELSON"]["scans"])
    for key, name, history in [
        ("after_normal_percent", "only normal scans", "NNN"),
        ("after_nodule_percent", "a nodule at the third", "??P"),
    ]:
        arm = {
            year: Round(nelson.ct.with_specificity(1 - harmless), result=_RESULTS.get(result))
            for year, harmless, result in zip(years, published["harmless_nodules"], history, strict=True)
        }
        before, after = nelson.run(arm | {fourth: Round(nelson.ct)}, [fourth, math.ceil(fourth)]).values()
        ours = 100 * (found(after) - found(before)) / before["undiagnosed"]
        title = f"Yousaf-Khan 2017: % with cancer in NELSON's fourth round, after {name}{UNCHECKED}"
        yield near("results", title, published[key], ours, 25)
