"""The tabs of the maps page."""

from functools import partial

import numpy as np
import streamlit as st

from lcs.analysis.case import Case
from lcs.analysis.maps import policy_maps
from lcs.analysis.patient import advice
from lcs.clinical.states import LAST_AGE
from lcs.figures import paths
from lcs.figures.maps import map_views, panels
from lcs.ui import charts, widgets
from lcs.ui.maps import inspector
from lcs.ui.maps.controls import Selection

_VIEWS = ("Magnified", "Corner zoom", "Log-log", "Plain triangle")
SECONDS_PER_YEAR = 0.7


def animated_map(selection: Selection) -> None:
    timer = SECONDS_PER_YEAR if st.session_state.get("playing") else None
    st.fragment(_map, run_every=timer)(selection)


def _map(selection: Selection) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        age = _age(selection)
        view = st.segmented_control(
            "View", _VIEWS, default=_VIEWS[0], required=True, key="map_view", persist_state="session"
        )
        by_margin = st.toggle("Colour by margin", key="by_margin", persist_state="session")
    selection.announce(age)
    today = selection.journey.today
    path = np.array([year.belief for year in selection.journey.years])
    expected = np.array([year.belief for year, _ in selection.years if year.age >= today.age]).reshape(-1, 3)
    at_age = np.array([year.belief for year, _ in selection.years if year.age == age != today.age]).reshape(-1, 3)
    policies = {name: _layers(selection, case, age, by_margin) for name, case in selection.cases.items()}
    shown = {
        "Magnified": map_views.Magnified(),
        "Log-log": map_views.LogLog(),
        "Plain triangle": map_views.Triangle(),
    }.get(view)
    if shown is None:
        # One window for every panel, so that the states can be compared.
        plans = [layer.plan for layers in policies.values() for layer in layers]
        shown = map_views.Zoom.fitted(plans, np.vstack([path, at_age]))
    own, inspected = selection.own.patient.smoking_state, inspector.chosen_state(selection)
    state_maps = [
        panels.StateMap(
            name,
            layers,
            shown,
            path if name == own else path[:0],
            expected if name == own else path[:0],
            at_age if name == own else path[:0],
            inspected=inspector.chosen_belief() if name == inspected else None,
        )
        for name, layers in policies.items()
    ]
    charts.show(
        panels.map_figure(state_maps, age, selection.alone),
        "policy-map",
        lambda point: inspector.clicked(*panels.clicked_belief(point)),
    )
    remarks = ["Each point is a belief: the chances of undiagnosed early and advanced cancer. Click one to inspect it."]
    if view == "Magnified":
        remarks.append("Chances are drawn as sixth roots; the ticks are true chances per 1,000.")
    if isinstance(shown, map_views.Zoom) and own in policies and not shown.shows(path[-1]):
        remarks.append("The patient's current belief lies beyond this zoom; the other views show it.")
    widgets.quiet(" ".join(remarks))
    with st.container(horizontal=True, vertical_alignment="center"):
        charts.downloads("policy-map")
        regions = partial(policy_maps.region_table, selection.cases, selection.strategies, age)
        widgets.csv_download("Regions as CSV", "regions.csv", regions, selection.own)
    inspector.show(selection, age)


def _age(selection: Selection) -> int:
    session, first = st.session_state, selection.own.patient.age
    today = min(selection.journey.today.age, LAST_AGE)
    if session.get("map_opened_at") != (first, today):
        session.update(map_opened_at=(first, today), map_age=today)
    if first == LAST_AGE:
        return LAST_AGE
    if playing := session.get("playing", False):
        if session["map_age"] == LAST_AGE:
            session["playing"] = False
            st.rerun()
        session["map_age"] += 1
    if st.button(
        "Pause" if playing else "Play",
        key="play",
        icon=f":material/{'pause' if playing else 'play_arrow'}:",
        width=95,
    ):
        # The timer belongs to the whole page's run. That run adds a year, as this one did if playing.
        session["map_age"] = (
            first - 1 if session["map_age"] == LAST_AGE and not playing else session["map_age"] - playing
        )
        session["playing"] = not playing
        st.rerun()
    return st.slider("Age", first, LAST_AGE, key="map_age", persist_state="session")


def _layers(selection: Selection, case: Case, age: int, by_margin: bool) -> list[panels.PolicyLayer]:
    return [
        panels.PolicyLayer(
            strategy.name,
            strategy.label,
            policy_maps.plan_at(case, strategy, age),
            partial(policy_maps.margins_in_days, case, strategy, age) if by_margin else None,
        )
        for strategy in selection.strategies
    ]


def thresholds(selection: Selection) -> None:
    table = policy_maps.threshold_table(selection.cases, selection.strategies, selection.journey)
    today = selection.journey.today
    selection.announce(min(today.age, LAST_AGE))
    path = advice.path_table([each for each in selection.years if each[0].age <= today.age], today.age)
    figure = paths.threshold_figure(table, path, selection.own.patient.smoking_state)
    charts.show(figure, "thresholds")
    with st.container(horizontal=True, vertical_alignment="center"):
        charts.downloads("thresholds")
        widgets.csv_download("Thresholds as CSV", "thresholds.csv", lambda: table, selection.own)
    widgets.quiet(
        "The lowest chance of cancer at which each policy screens. It depends on how much of that chance is early"
        " cancer: the patient's own share so far, then the share under ENGAGE with normal scans. Marks along the"
        " top or bottom"
        " edge are ages at which a policy never or always screens."
    )
