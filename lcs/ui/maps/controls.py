"""Which policies and smoking states the maps page shows."""

from dataclasses import dataclass

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lcs.analysis.case import Case
from lcs.analysis.maps import policy_maps
from lcs.analysis.maps.patient_path import PatientPath
from lcs.analysis.strategies import ENGAGE, Robust, Solved
from lcs.figures import markup
from lcs.figures.maps import inspection, words
from lcs.ui import model_settings, state, widgets

_OWN, _ALL = "The patient's own", "All four"
_WITH_ENGAGE = {"evidence": "ENGAGE and evidence-robust", "l1": "ENGAGE and robust", "relative": "ENGAGE and relative"}
OVERLAY, THRESHOLDS = "Overlay", "Threshold by age"
_VIEWS = (OVERLAY, "Side by side", "Corner zoom", "Log-log", "Plain triangle", THRESHOLDS)
_TWO_RADII, _EVERY_POLICY = "Two values of ε", "All policies"
_USUAL_RADII = (0.1, 0.5)


@dataclass(frozen=True)
class Selection:
    """What the user has chosen to compare, and the place at the top of the page for the answer."""

    path: PatientPath
    smoking: str  # as the list of smoking states names it
    alone: int | None  # the position of the one policy to draw for all four states
    view: str
    by_margin: bool
    headline_slot: DeltaGenerator

    def cases_at(self, age: int) -> dict[str, Case]:
        """By smoking state, the people whose maps are shown."""
        return _cases(self.path.case_at(age), self.smoking)

    def announce(self, age: int) -> None:
        """Draws the headline for this age, and the thresholds that explain it."""
        text = markup.paragraph(words.headline(self.path, age), "headline")
        if year := self.path.years.get(age):
            value_functions = {each.label: year.value_function(each) for each in self.path.strategies}
            text += markup.paragraph(inspection.thresholds_at(age, value_functions, year.belief), "quiet")
        self.headline_slot.html(text)


def _cases(own: Case, smoking: str) -> dict[str, Case]:
    states = {_OWN: (own.patient.smoking_state,), _ALL: policy_maps.SMOKING_STATES}.get(smoking, (smoking.lower(),))
    return {name: policy_maps.case_in_state(own, name) for name in states}


def choose() -> Selection:
    """Draws the choices of what to show, and solves every policy that they need."""
    journey = state.journey()
    top = st.container(gap="xsmall")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        strategies = _compared()
        options = [_OWN, *(name.capitalize() for name in policy_maps.SMOKING_STATES), _ALL]
        smoking = st.selectbox("Smoking state", options, key="smoking_state", width=190, persist_state="session")
        alone = None
        if smoking == _ALL:
            panels = ["Overlay", *(f"{each.label} alone" for each in strategies)]
            alone = (
                st.selectbox("Show", range(len(panels)), format_func=panels.__getitem__, key="panels", width=230) - 1
            )
            alone = None if alone < 0 else alone
        view = st.selectbox("View", _VIEWS, key="map_view", width=170, persist_state="session")
        by_margin = st.toggle("Colour by margin", key="by_margin", persist_state="session", disabled=view == THRESHOLDS)

    path, owns = PatientPath(journey, strategies), dict.fromkeys(year.case for year in journey.years)
    with top:
        cases = [case for own in owns for case in [own, *_cases(own, smoking).values()]]
        # Whether a scan gains enough to advise rests on ENGAGE at the usual burden.
        gains = [(own.changed(burden="usual"), ENGAGE) for own in owns]
        widgets.solve_with_progress([*((case, each) for case in cases for each in strategies), *gains])
        return Selection(path, smoking, alone, view, by_margin, st.empty())


def _compared() -> list[Solved]:
    """It follows the sidebar's choice of what to guard against, whenever that changes."""
    current, session = state.scenario(), st.session_state
    pairs = {_WITH_ENGAGE[name]: policy for name, policy in current.guarded_policies.items()}
    options = [*pairs, _TWO_RADII, _EVERY_POLICY]
    if session.get("compared_under") != current.guard or session.get("comparison") not in options:
        session.update(compared_under=current.guard, comparison=_WITH_ENGAGE[current.guard])
    comparison = st.selectbox("Compare", options, key="comparison", width=250, persist_state="session")
    strategies: list[Solved] = [ENGAGE, *([pairs[comparison]] if comparison in pairs else pairs.values())]
    if comparison == _TWO_RADII:
        strategies = [_other_radius(current.robust), current.robust]
    if current.robust in strategies[1:]:
        model_settings.choose_epsilon(st.number_input, "ε", "map_epsilon", step=0.1, width=130)
    return strategies


def _other_radius(own: Robust) -> Robust:
    """Draws the field for the ε to compare with the sidebar's. Until the user chooses one, it is a different one."""
    session = st.session_state
    other = session.get("other_radius") or next(each for each in map(Robust, _USUAL_RADII) if each != own)
    widgets.bound(
        st.number_input,
        "First ε",
        "other_epsilon",
        other.epsilon,
        lambda new: session.update(other_radius=Robust(round(new, 6))),
        step=0.1,
        width=130,
    )
    return other
