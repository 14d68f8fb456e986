"""The rules that a search tries. Every threshold is a round number that a programme could print."""

from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import Any

from lcs.clinical.rules import Rule

HISTORY, RISK = "history", "risk"
FAMILIES = {HISTORY: "age, smoking and results", RISK: "the risk score PLCOm2012 too"}
LAST_AGES = (70, 75, 80, 85)

_INTERVALS: tuple[dict[str, Any], ...] = (
    {},
    {"every": 2, "after_nodule": 1},
    {"every": 3, "after_nodule": 1},
    {"after_two_normal": 2},
)
_INTERVALS_BY_RISK: tuple[dict[str, Any], ...] = tuple(
    {"every": every, "every_by_risk": by_risk, "after_nodule": 1}
    for every, by_risk in [
        (2, {0.03: 1}),
        (2, {0.06: 1}),
        (3, {0.015: 2, 0.04: 1}),
        (3, {0.02: 2, 0.05: 1}),
        (3, {0.025: 2, 0.06: 1}),
        (3, {0.03: 2}),
    ]
)


def family_of(rule: Rule) -> str:
    return RISK if rule.risk is not None or rule.every_by_risk else HISTORY


def clauses(rule: Rule) -> int:
    """How many things a programme has to remember, as a measure of how simple a rule is."""
    return len(rule.terms.keys() - {"ages", "every", "every_by_risk"}) + len(rule.every_by_risk or {})


@cache
def longest_rules() -> tuple[Rule, ...]:
    """Every rule that is tried, with the highest of LAST_AGES. Each stands for one rule at each of them."""
    return tuple(Rule(ages=(first, LAST_AGES[-1]), **who, **interval) for first, who, interval in _combinations())


@cache
def all_rules() -> tuple[Rule, ...]:
    """The same rules, each at every last age."""
    return tuple(rule.changed(ages=(rule.ages[0], last)) for rule in longest_rules() for last in LAST_AGES)


def _combinations() -> Iterator[tuple[int, dict[str, Any], dict[str, Any]]]:
    by_history = [
        *(
            {"pack_years": least, "quit_within": since}
            for least in (10, 15, 20, 30, 40)
            for since in (10, 15, 25, None)
        ),
        *({"years_smoked": least} for least in (20, 25, 30, 35, 40)),
    ]
    by_risk = [{"risk": least} for least in (0.003, 0.005, 0.007, 0.01, 0.013, 0.015, 0.02, 0.025, 0.03, 0.05)]
    yield from product((50, 55, 60), by_history, _INTERVALS)
    yield from product((50, 55), by_risk, _INTERVALS + _INTERVALS_BY_RISK)
