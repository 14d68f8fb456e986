"""The tables of Li, Toumazis and Xiang, laid out from a sweep's tidy table."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from lcs.clinical.outcomes import DECADES

_CELL = ["label", "alpha", "seed"]
_COLUMNS = {
    "mean": "{}",
    "low": "{}_low",
    "high": "{}_high",
    "difference": "{}_difference",
    "difference_low": "{}_difference_low",
    "difference_high": "{}_difference_high",
}


def _outcome(table: pd.DataFrame, outcome: str) -> pd.DataFrame:
    return table[table["outcome"] == outcome].reset_index(drop=True)


def _wide(table: pd.DataFrame, outcomes: Iterable[str]) -> pd.DataFrame:
    parts = [
        _outcome(table, outcome)[list(_COLUMNS)].rename(columns=lambda name, o=outcome: _COLUMNS[name].format(o))
        for outcome in outcomes
    ]
    return pd.concat([_outcome(table, "qalys")[_CELL], *parts], axis=1)


def qalys(table: pd.DataFrame) -> pd.DataFrame:
    """The paper's table of mean QALYs."""
    wide = _wide(table, ["qalys"])
    wide["relative_gain_percent"] = 100 * wide["qalys_difference"] / (wide["qalys"] - wide["qalys_difference"])
    return wide


def deaths_and_false_positives(table: pd.DataFrame) -> pd.DataFrame:
    """The paper's table of deaths and false positives.

    With the paper's marks: ** if both intervals exclude zero, LCD* or FP* if only one does.
    """
    deaths, alarms = _outcome(table, "lung_cancer_deaths"), _outcome(table, "false_positives")
    wide = _wide(table, ["lung_cancer_deaths", "false_positives"])
    both = deaths["significant"] & alarms["significant"]
    marks = np.select([both, deaths["significant"], alarms["significant"]], ["**", "LCD*", "FP*"], "")
    wide.insert(len(_CELL), "significance", marks)
    qualifies = both & (deaths["difference"] < 0) & (alarms["difference"] > 0)
    wide["false_positives_per_death_averted"] = (alarms["difference"] / -deaths["difference"]).where(qualifies)
    return wide


def efficiency(table: pd.DataFrame) -> pd.DataFrame:
    """The paper's table of false positives per death averted.

    Only the cells with significantly fewer deaths and significantly more false positives.
    """
    columns = [
        "lung_cancer_deaths_difference",
        "false_positives_difference",
        "false_positives_per_death_averted",
    ]
    return deaths_and_false_positives(table)[_CELL + columns].dropna().reset_index(drop=True)


def seeds(table: pd.DataFrame) -> pd.DataFrame:
    """The paper's table that repeats the differences for several seeds."""
    wide = deaths_and_false_positives(table).sort_values(["label", "alpha"], kind="stable")
    return wide[[*_CELL, "significance", *(name for name in wide if "difference" in name)]]


PAPER_TABLES = {
    "Mean QALYs": qalys,
    "Deaths and false positives": deaths_and_false_positives,
    "False positives per death averted": efficiency,
    "Screens and detected cancers": lambda table: _wide(
        table, ["screens", "detected", "detected_early", "detected_advanced"]
    ),
    "Screens by decade": lambda table: _wide(table, DECADES),
    "Repeat over seeds": seeds,
}
