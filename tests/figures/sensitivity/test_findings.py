import re

import pandas as pd
import pytest

from lcs.analysis.strategies import ENGAGE, Relative, Robust
from lcs.clinical.outcomes import OUTCOMES
from lcs.figures.sensitivity import findings

ROBUST, RELATIVE = Robust(0.5), Relative(1)


def cell(days=0.0, deaths=0.0, alarms=0.0, significant=True):
    table = pd.DataFrame(0.0, index=list(OUTCOMES), columns=["difference"])
    table.loc[["qalys", "lung_cancer_deaths", "false_positives"], "difference"] = days / 365.25, deaths, alarms
    return table.assign(
        difference_low=table["difference"] - 1 / 365.25,
        difference_high=table["difference"] + 2 / 365.25,
        significant=significant,
    )


@pytest.mark.parametrize(
    ("differences", "sentence"),
    [
        (cell(3), "Robust (ε = 0.5) gains 3 days of healthy life per person against ENGAGE."),
        (cell(-3), "Robust (ε = 0.5) loses 3 days of healthy life per person against ENGAGE."),
        (cell(3, significant=False), "cannot tell"),
        (cell(0.9, 49, 999), "these two policies are practically the same"),
        (cell(0, -60, 2000), "with fewer lung cancer deaths and more false positives."),
        (cell(0, 60), "with more lung cancer deaths."),
    ],
)
def test_a_cells_verdict(differences, sentence):
    assert sentence in findings.verdict(differences, ROBUST, ENGAGE)


def test_a_cells_differences_keep_their_signs():
    assert findings.differences(cell(-3, 60, -2000), "qalys") == (
        "−3 quality-adjusted days per person (95% interval −4 to −1); lung cancer deaths +60 per 100,000; false"
        " positives −2,000 per 100,000."
    )


@pytest.mark.parametrize(("days", "amount"), [(0.5, "very little"), (3, "little"), (10, "something")])
def test_what_robustness_buys(days, amount):
    regrets = pd.DataFrame(
        {"policy": ["robust", "engage"], "regret_mean": [1, days / 365.25], "regret_worst_5_percent": [1, 20 / 365.25]}
    )
    assert re.search(f"can buy {amount} here.* by {days} days.* by 20 in", findings.what_robustness_buys(regrets))


@pytest.mark.parametrize(
    ("counts", "sentence"),
    [
        ((5, 4, 0), "5 times. Caution lowers that to 4 at ε = 0.1 and 0 at ε = 0.5."),
        ((1, 1, 3), "1 time. Caution raises that to 3 at ε = 0.5."),
        ((5, 6, 2), "Caution changes that to 6 at"),
        ((5, 5, 5), "and no ε here changes that number."),
    ],
)
def test_what_epsilon_changes(counts, sentence):
    ahead = {Robust(epsilon): list(range(count)) for epsilon, count in zip((0, 0.1, 0.5), counts, strict=True)}
    assert sentence in findings.what_epsilon_changes(ahead)


def test_the_plausible_gain():
    gains = pd.DataFrame({"policy": ["robust", "engage"], "low": [0, -2], "high": [0, 30], "share_positive": [0, 0.8]})
    assert "by −2 to +30 days against no screening. It gains in 80% of them." in findings.plausible_gain(gains)


def test_what_caution_buys_and_costs():
    gains = pd.DataFrame(
        [("engage", "ENGAGE", 10.44, -0.31, 20, 0.06), ("evidence", "Evidence-robust", 9.6, 2.2, 18, 0)],
        columns=["policy", "label", "mean", "low", "high", "share_negative"],
    )
    assert findings.what_caution_buys(gains).endswith(
        "gain of 9.6 against 10.4 days, a 5th percentile of 2.2 against −0.3, and net harm in 0.0% against 6.0%."
    )
    assert findings.what_caution_buys(gains.assign(mean=0, low=0, high=0)).startswith("Neither")


def test_which_epsilon_the_evidence_supports():
    radii = pd.DataFrame({"row": ["free", "free", "early", "early"], "radius": [0.004, 0.06, 0.2, 0.3]})
    sentence = findings.supported_epsilon(radii, 0.1)
    assert re.search("0.004 to 0.06 for the cancer-free.*0.2 to 0.3 for.*narrow for 50%.*wide for 25%", sentence)
