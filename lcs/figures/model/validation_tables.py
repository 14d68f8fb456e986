"""Validation checks as rows of text."""

from collections.abc import Iterable, Sequence

from lcs.analysis.validation.checks import Check
from lcs.analysis.validation.report import CALIBRATED_GROUPS
from lcs.figures.numbers import rounded

HEADINGS = ("Figure", "Published", "Ours", "Criterion", "Agrees")


def check_rows(checks: Iterable[Check], group: str, yes: str, no: str) -> list[tuple[str, ...]]:
    return [
        (
            each.name,
            rounded(each.published, 5),
            rounded(each.ours, 3 if group in CALIBRATED_GROUPS else 4),
            each.criterion,
            yes if each.agrees else no,
        )
        for each in checks
        if each.group == group
    ]


def trials_sentence(checks: Sequence[Check]) -> str:
    return (
        f"The calibrated model meets {_tally(checks, 'held-out')} trial results that its fit never saw,"
        f" {_tally(checks, 'results')} checks of what a scan's result means, and {_tally(checks, 'other-models')}"
        " checks against other models."
    )


def paper_sentence(checks: Sequence[Check]) -> str:
    return (
        f"The paper's model matches {_tally(checks, 'paper')} of the paper's screening counts and"
        f" {_tally(checks, 'bach')} of"
        f" Bach's risks. Of its QALYs, QALY gains and deaths, it matches {_tally(checks, 'unreproduced')}."
    )


def _tally(checks: Sequence[Check], group: str) -> str:
    agreeing = [check.agrees for check in checks if check.group == group]
    return f"{sum(agreeing)} of {len(agreeing)}"
