"""What a scan's result says of later cancer, in the trials and in the calibrated model.

Each check follows the people with one history of results, under the same rules for nodules as a patient's record.
A history is spelled with N for a normal scan and P for a nodule.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from lcs.analysis.validation.checks import PUBLISHED, UNCHECKED, Check, in_interval, near
from lcs.analysis.validation.trials import OTHER_TRIALS, Nlst, Trial, cancers, found
from lcs.clinical import states as s
from lcs.clinical.models.calibrated.scans import Scan
from lcs.clinical.models.calibrated.trial_runs import Round
from lcs.clinical.models.interface import NOMINAL
from lcs.clinical.parameters.sets import ParameterSet

AS_NLST_RAN = ", with NLST's own follow-up"
_RESULTS = {"N": s.NORMAL_SCAN, "P": s.NODULE}


def result_histories(parameters: ParameterSet) -> Iterator[Check]:
    """Gives every check by history of results. Those that an input was taken from join the fitted ones."""
    nlst = Nlst(parameters, PUBLISHED["first_nodule"][-1]["years"][1])
    yield from _after_three_results(nlst)
    for period in PUBLISHED["first_nodule"]:
        after_nodule, after_none = (_rate(nlst, result, *period["years"]) for result in (s.NODULE, s.NORMAL_SCAN))
        title = "Pinsky and Gierada 2020: years {} to {} after a first nodule".format(*period["years"])
        yield in_interval(
            "fitted" if "is_source" in period else "results", title, period["ratio"], after_nodule / after_none
        )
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

    def found_and_scanned(history: str) -> tuple[float, float]:
        arm = {
            year: Round(nelson.ct.with_specificity(1 - harmless), result=_RESULTS[result])
            for year, harmless, result in zip(years, published["harmless_nodules"], history, strict=True)
        }
        before, after = nelson.run(arm | {fourth: Round(nelson.ct)}, [fourth, math.ceil(fourth)]).values()
        return found(after) - found(before), before["undiagnosed"]

    counts = {history: found_and_scanned(history) for history in map("".join, product(_RESULTS, repeat=len(years)))}
    for key, name, histories in [
        ("after_normal_percent", "only normal scans", ["NNN"]),
        ("after_nodule_percent", "a nodule at the third", [each for each in counts if each.endswith("P")]),
        ("after_any_nodule_percent", "any nodule", [each for each in counts if "P" in each]),
    ]:
        with_cancer, scanned = np.sum([counts[each] for each in histories], axis=0).tolist()
        title = f"Yousaf-Khan 2017: % with cancer in NELSON's fourth round, after {name}{UNCHECKED}"
        yield near("results", title, published[key], 100 * with_cancer / scanned, 25)
