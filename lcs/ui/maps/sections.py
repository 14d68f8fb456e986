"""The maps page's picture, with its downloads and notes."""

import plotly.graph_objects as go
import streamlit as st

from lcs.clinical.states import LAST_AGE
from lcs.figures.maps import exhibits, map_views, panels
from lcs.figures.maps.overlay import fixed_corner, overlay_figure
from lcs.ui import charts, notes, tab_memory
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
    charts.present(
        exhibits.policy_map(_figure(selection, age), selection.path, selection.cases_at(age), age, selection.by_margin),
        "policy-map",
        lambda point: inspector.clicked(*panels.clicked_belief(point)),
        "regions.csv",
        f"{selection.path.journey.case.patient.describe()}. Click a point to inspect it.",
    )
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
    charts.present(exhibits.thresholds(path, selection.cases_at(age), age), "thresholds")
    notes.show(
        "A threshold is the lowest chance of cancer at which a policy screens. It depends on how much of that chance is"
        " early cancer, so it is drawn for the patient's own share at each age. Marks along the top or bottom edge are"
        " ages at which a policy never or always screens.",
        _OTHER_STATES,
    )
