"""The Policy maps page's figures, each with its title, caption and numbers."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lcs.analysis.case import Case
from lcs.analysis.maps import policy_maps
from lcs.analysis.maps.patient_path import PatientPath
from lcs.analysis.provenance import Provenance
from lcs.figures.exhibit import Exhibit
from lcs.figures.maps.thresholds import threshold_figure
from lcs.figures.patient.visit import provenance_of

_STATES = ("cancer_free", "early", "advanced")


def _provenance(path: PatientPath, cases: Mapping[str, Case], age: int) -> Provenance:
    own = path.case_at(age)
    others = "Another smoking state is the same person smoking 5, 15 or 30 a day, or having quit at the age entered."
    remark = "" if list(cases) == [own.patient.smoking_state] else others
    return provenance_of(path.journey, own).comparing(path.strategies, remark)


def policy_map(figure: go.Figure, path: PatientPath, cases: Mapping[str, Case], age: int, by_margin: bool) -> Exhibit:
    """Any view of the maps of these `cases`, which are keyed by smoking state. The file has each region's corners."""

    def margins(corners: pd.DataFrame) -> pd.Series:
        strategies, days = {each.label: each for each in path.strategies}, pd.Series(np.nan, corners.index)
        for (state, label), rows in corners.groupby(["smoking_state", "policy"]):
            beliefs = np.maximum(rows[list(_STATES)].to_numpy(), 0)
            days[rows.index] = policy_maps.margins_in_days(cases[state], strategies[label], age, beliefs)
        return days

    drawn: dict[str, Any] = {f"{name}_per_1000": partial(_per_thousand, name) for name in _STATES[1:]}
    if year := path.years.get(age):
        drawn |= {f"patient_{name}_per_1000": 1000 * year.belief[at] for at, name in enumerate(_STATES) if at}
    if by_margin:
        drawn["screen_minus_wait_days"] = margins
    regions = partial(policy_maps.region_table, cases, path.strategies, age)
    return Exhibit(figure, f"Where each policy screens at {age}", _provenance(path, cases, age), regions, drawn)


def _per_thousand(column: str, table: pd.DataFrame) -> pd.Series:
    return 1000 * table[column]


def thresholds(path: PatientPath, cases: Mapping[str, Case], today: int) -> Exhibit:
    """Each policy's threshold by age, with the patient's own chance."""
    table = policy_maps.threshold_table(cases, path)
    chances = {year.age: year.chance for year in path.years.values()}
    return Exhibit(
        threshold_figure(table, chances, path.case_at(today).patient.smoking_state),
        "The chance of cancer from which each policy scans",
        _provenance(path, cases, today),
        table,
        {"threshold_per_1000": 1000 * table["threshold"], "patient_chance_per_1000": 1000 * table["age"].map(chances)},
    )
