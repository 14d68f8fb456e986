"""The maps page's picture, with its downloads and notes."""

from functools import partial

import plotly.graph_objects as go
import streamlit as st

from lcs.analysis.maps import policy_maps
from lcs.clinical.states import LAST_AGE
from lcs.figures.maps import map_views, panels
from lcs.figures.maps.overlay import fixed_corner, overlay_figure
from lcs.figures.maps.thresholds import threshold_figure
from lcs.storage import exports
from lcs.ui import charts, notes, tab_memory, widgets
from lcs.ui.maps import age as ages
from lcs.ui.maps import inspector
from lcs.ui.maps.controls import OVERLAY, THRESHOLDS, Selection

SECONDS_PER_YEAR = 0.7
_OTHER_STATES = (
    "The patient's own smoking state uses their own history. The other states are the same person smoking 5, 15 or 30"
    " a day, or having quit at the age entered."
)


def show(selection: Selection) -> None:
    """Draws the chosen view. A map redraws by itself while Play is on."""
    if selection.view == THRESHOLDS:
        _thresholds(selection)
    else:
        st.fragment(_map, run_every=SECONDS_PER_YEAR if st.session_state.get("playing") else None)(selection)


def _map(selection: Selection) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        age = ages.choose(selection.path)
    selection.announce(age)
    charts.show(
        _figure(selection, age),
        "policy-map",
        lambda point: inspector.clicked(*panels.clicked_belief(point)),
    )
    regions = partial(policy_maps.region_table, selection.cases_at(age), selection.path.strategies, age)
    own = selection.path.case_at(age)
    with st.container(horizontal=True, vertical_alignment="center"):
        widgets.quiet(f"{selection.path.journey.case.patient.describe()}. Click a point to inspect it.")
        title = f"Where each policy screens at {age}"
        charts.downloads("policy-map", title, lambda: exports.to_csv(regions(), own), "regions.csv")
    inspector.show(selection, age)
    tab_memory.keep_from_fragment()
    notes.show(
        "Each point of a map is a belief: the chances of undiagnosed early and advanced cancer, per 1,000.",
        "The triangle draws each chance as its sixth root, which opens up the corner where real patients are. Its"
        " ticks are true chances. The enlarged corner keeps the same logarithmic axes at every age.",
        "The patient's path follows the recorded years, and then normal results under ENGAGE's advice. Every policy is"
        " asked about that same belief. As on the Patient page, no scan is advised once screening gains too little.",
        "The margin is the value of screening minus that of waiting. Click a point of the map to see both values.",
        _OTHER_STATES,
    )


def _figure(selection: Selection, age: int) -> go.Figure:
    path, cases, view, by_margin = selection.path, selection.cases_at(age), selection.view, selection.by_margin
    inspected, inspected_state = inspector.chosen_belief(), inspector.chosen_state(selection, age)
    if view == OVERLAY and len(cases) == 1 and not by_margin:
        return overlay_figure(path, age, inspected_state, inspected)
    views = {"Corner zoom": fixed_corner(path), "Log-log": map_views.LogLog(), "Plain triangle": map_views.Triangle()}
    year = path.years.get(age)
    state_maps = [
        panels.StateMap(
            name,
            panels.layers_at(case, path.strategies, age, by_margin),
            views.get(view, map_views.Magnified()),
            year.belief if year and case is year.case else None,
            inspected if name == inspected_state else None,
        )
        for name, case in cases.items()
    ]
    return panels.map_figure(state_maps, age, selection.alone)


def _thresholds(selection: Selection) -> None:
    path, today = selection.path, selection.path.journey.today
    age = min(today.age, LAST_AGE)
    selection.announce(age)
    table = policy_maps.threshold_table(selection.cases_at(age), path)
    own = path.case_at(age)
    chances = {year.age: year.chance for year in path.years.values()}
    charts.show(threshold_figure(table, chances, own.patient.smoking_state), "thresholds")
    charts.downloads(
        "thresholds", "The chance of cancer from which each policy scans", partial(exports.to_csv, table, own)
    )
    notes.show(
        "A threshold is the lowest chance of cancer at which a policy screens. It depends on how much of that chance is"
        " early cancer, so it is drawn for the patient's own share at each age. Marks along the top or bottom edge are"
        " ages at which a policy never or always screens.",
        _OTHER_STATES,
    )
