"""Is the evidence-robust policy the safer one? Run with `python -m scripts.caution`."""

from itertools import product

import pandas as pd

from lcs.analysis.case import Case
from lcs.analysis.strategies import ENGAGE, EVIDENCE, Relative, Robust, Solved
from lcs.analysis.study.evaluation import Evaluator
from lcs.analysis.study.gains import gain_table
from lcs.clinical.parameters.sets import CALIBRATED_SET, named_set
from lcs.clinical.patient import Patient

MODELS, SEED, STARTED = 400, 7, 18
POLICIES: list[Solved] = [ENGAGE, EVIDENCE, Relative(1), Robust(0.1)]


def grid() -> list[Patient]:
    return [
        Patient(
            sex=sex, age=age, cigarettes_per_day=amount, years_smoked=age - STARTED - (since or 0), years_quit=since
        )
        for sex, age, amount, since in product(["female", "male"], [50, 58, 66, 74, 82], [5, 15, 30], [None, 8, 20])
    ]


def gains(patient: Patient, policies: list[Solved], models: int = MODELS) -> pd.DataFrame:
    evaluator = Evaluator.plausible(Case(patient, named_set(CALIBRATED_SET)), models, SEED)
    assert evaluator is not None
    return gain_table(evaluator, policies).set_index("label")


def main() -> None:
    table = pd.concat({each.describe(): gains(each, POLICIES) for each in grid()}).swaplevel()
    engage = table.loc[ENGAGE.label].query("high > 0")
    print(f"ENGAGE scans {len(engage)} of {len(grid())} patients, and gains {engage['mean'].mean():.1f} days.")
    for policy in POLICIES[1:]:
        ours = table.loc[policy.label].loc[engage.index]
        is_safer, tail = ours["share_negative"] <= engage["share_negative"], ours["low"] - engage["low"]
        print(
            f"{policy.label}: net harm no more often for {is_safer.sum()} ({ours['share_negative'].mean():.1%} of"
            f" models against {engage['share_negative'].mean():.1%}); a 5th percentile no lower for"
            f" {(tail > -1e-9).sum()} (by {tail.min():+.2f} to {tail.max():+.2f} days);"
            f" {(engage['mean'] - ours['mean']).mean():.2f} days given up; no scan at all for"
            f" {(ours['high'] == 0).sum()}."
        )
        if policy == EVIDENCE:
            print(engage[["mean", "low"]].assign(change=tail)[tail < -1e-9].round(2).to_string())


if __name__ == "__main__":
    main()
