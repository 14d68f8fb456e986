"""Validation checks as rows of text."""

import re
from collections.abc import Iterable, Sequence

from lcs.analysis.validation import other_worlds
from lcs.analysis.validation.checks import Check
from lcs.analysis.validation.report import CALIBRATED_GROUPS
from lcs.figures.numbers import rounded


def headings(group: str) -> tuple[str, ...]:
    """Gives the headings of a group's table. Other worlds have no published figure, only the guideline's level."""
    if group == other_worlds.GROUP:
        return "World and measure", "USPSTF 2021", "Personal", "Criterion", "Holds"
    return "Figure", "Published", "Ours", "Criterion", "Agrees"


def check_rows(checks: Iterable[Check], group: str, yes: str, no: str) -> list[tuple[str, ...]]:
    """The rows of the table for one group of checks."""
    return [
        (
            each.name,
            rounded(each.published, 5),
            _ours(each, 3 if group in CALIBRATED_GROUPS else 4),
            each.criterion,
            yes if each.agrees else no,
        )
        for each in checks
        if each.group == group
    ]


def _ours(check: Check, digits: int) -> str:
    """Our figure, with more digits if it would otherwise read as a bound that it misses, or only just passes."""
    bounds = [float(each) for each in re.findall(r"\d[\d.e+]*", check.criterion)]
    if check.criterion.endswith("%"):
        bounds = [check.published * (1 + side * bounds[0] / 100) for side in (-1, 1)]
    while digits < 7 and any(rounded(check.ours, digits) == rounded(each, digits) for each in bounds):
        digits += 1
    return rounded(check.ours, digits)


def trials_sentence(checks: Sequence[Check]) -> str:
    """A sentence on how well the calibrated model matches the trials."""
    return (
        f"The calibrated model meets {_tally(checks, 'held-out')} trial results that its fit never saw,"
        f" {_tally(checks, 'results')} checks of what a scan's result means, and {_tally(checks, 'other-models')}"
        f" against other models. It meets {_tally(checks, 'quitting')} on quitting and {_tally(checks, 'economic')} on"
        f" costs. Of the figures that it was fitted to, it misses {_tally(checks, 'fitted', agrees=False)}."
    )


def other_worlds_sentence(checks: Sequence[Check]) -> str:
    """Gives the range of what personal schedules gain over USPSTF 2021 in the worlds that are not the model's own."""
    own, *others = (
        f"{(check.ours or 0) - 1:+.0%}"
        for check in sorted(
            checks, key=lambda check: (not check.name.startswith(other_worlds.OWN_TITLE), check.ours or 0)
        )
        if check.group == other_worlds.GROUP and other_worlds.HEALTHY_LIFE in check.name
    )
    return (
        f"At the same number of scans, personal schedules change the healthy life that USPSTF 2021 gains by {own} in"
        f" this model, and by {others[0]} to {others[-1]} in {len(others)} worlds where the model is wrong."
    )


def paper_sentence(checks: Sequence[Check]) -> str:
    """A sentence on how much of the paper is reproduced."""
    return (
        f"The paper's model matches {_tally(checks, 'paper')} of the paper's screening counts and"
        f" {_tally(checks, 'bach')} of"
        f" Bach's risks. Of its QALYs, QALY gains and deaths, it matches {_tally(checks, 'unreproduced')}."
    )


def _tally(checks: Sequence[Check], group: str, agrees: bool = True) -> str:
    counted = [check.agrees == agrees for check in checks if check.group == group]
    return f"{sum(counted)} of {len(counted)}"
