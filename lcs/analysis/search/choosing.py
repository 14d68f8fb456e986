"""Choosing among the rules that were tried."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lcs.analysis.search.candidates import FAMILIES, clauses, family_of
from lcs.clinical.eligibility import Mask
from lcs.clinical.rules import Rule

DAYS = "qaly_days_gained"
PRACTICALLY_EQUAL = 0.0025  # of the best rule's healthy life
SHORTLIST = 8
_ROUNDING = 1e-9


def are_efficient(table: pd.DataFrame) -> Mask:
    """Whether each row gains something, and no other gains more with as few scans."""
    days, order = table[DAYS].to_numpy(), np.lexsort((-table[DAYS], table["screens"]))
    most_so_far = np.empty(len(table))
    most_so_far[order] = np.maximum.accumulate(days[order])
    return (days > 0) & (days >= most_so_far)


def winners(rules: Sequence[Rule], table: pd.DataFrame, scans: float) -> dict[str, Rule]:
    """Gives each family's best rule within a budget, from a table with a row for each of the rules.

    Among those that gain practically the same, it is the simplest.
    """
    chosen = {}
    for family, rows in _by_family(rules, table).items():
        if len(rows := rows[(rows["screens"] <= scans + _ROUNDING) & (rows[DAYS] > 0)]):
            equals = rows[rows[DAYS] >= (1 - PRACTICALLY_EQUAL) * rows[DAYS].max()]
            best = min(equals.index, key=lambda at: (clauses(rules[at]), -table[DAYS][at].round(9)))
            chosen[family] = rules[best]
    return chosen


def shortlist(rules: Sequence[Rule], table: pd.DataFrame, scans: float) -> list[Rule]:
    """Gives the rules that could win, when the table is from a sample: the efficient ones near the budget."""
    listed = list(winners(rules, table, scans).values())
    for rows in _by_family(rules, table).values():
        rows = rows[are_efficient(rows)].drop_duplicates("screens").sort_values("screens")
        within = rows["screens"] <= scans
        listed += [rules[at] for at in (*rows.index[within][-SHORTLIST:], *rows.index[~within][: SHORTLIST // 2])]
    return list(dict.fromkeys(listed))


def _by_family(rules: Sequence[Rule], table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    families = np.array([family_of(rule) for rule in rules], dtype=str)
    return {family: table[families == family] for family in FAMILIES}
