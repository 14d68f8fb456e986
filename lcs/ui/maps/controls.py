"""Which policies and smoking states the maps page shows."""

from dataclasses import dataclass
from functools import cached_property

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lcs.analysis.case import Case
from lcs.analysis.maps import policy_maps
from lcs.analysis.patient import advice
from lcs.analysis.patient.journey import Journey, Year
from lcs.analysis.strategies import ENGAGE, Robust, Solved
from lcs.figures import markup
from lcs.figures.maps import inspection
from lcs.ui import model_settings, state, widgets

_OWN, _ALL = "The patient's own", "All four"
_WITH_ENGAGE = {"evidence": "ENGAGE and evidence-robust", "l1": "ENGAGE and robust", "relative": "ENGAGE and relative"}
_TWO_RADII, _EVERY_POLICY = "Two values of ε", "All policies"


@dataclass(frozen=True)
class Selection:
    journey: Journey
    cases: dict[str, Case]
    strategies: list[Solved]
    alone: int | None  # the position of the one policy to draw for all four states
    headline_slot: DeltaGenerator

    @cached_property
    def years(self) -> list[tuple[Year, int]]:
        """The patient's path so far, and ahead under ENGAGE with normal results."""
        return advice.expected_years(self.journey, ENGAGE)

    def announce(self, age: int) -> None:
        """The headline, for the patient's belief at this age or the nearest on their path."""
        year = min((year for year, _ in self.years if year.case is self.own), key=lambda year: abs(year.age - age))
        plans = {each.label: policy_maps.plan_at(self.own, each, age) for each in self.strategies}
        self.headline_slot.html(markup.paragraph(inspection.thresholds_at(age, plans, year.belief), "headline"))

    @property
    def own(self) -> Case:
        """After quitting along the path, this is the former smoker from that day."""
        return self.journey.today.case


def choose() -> Selection:
    journey = state.journey()
    top = st.container(gap="xsmall")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        strategies = _compared()
        options = [_OWN, *(name.capitalize() for name in policy_maps.SMOKING_STATES), _ALL]
        shown = st.selectbox("Smoking state", options, key="smoking_state", width=190, persist_state="session")
        alone = None
        if shown == _ALL:
            panels = ["Overlay", *(f"{each.label} alone" for each in strategies)]
            alone = (
                st.selectbox("Show", range(len(panels)), format_func=panels.__getitem__, key="panels", width=230) - 1
            )
            alone = None if alone < 0 else alone

    own = journey.today.case
    states = {_OWN: (own.patient.smoking_state,), _ALL: policy_maps.SMOKING_STATES}.get(shown, (shown.lower(),))
    cases = {name: policy_maps.case_in_state(own, name) for name in states}
    with top:
        widgets.solve_with_progress([(case, each) for case in [own, *cases.values()] for each in strategies])
        selection = Selection(journey, cases, strategies, alone, st.empty())
        opening = "The maps start from: " if journey.today.age > own.patient.age else ""
        widgets.quiet(
            f"{opening}{own.patient.describe()}."
            f" The {own.patient.smoking_state} smoker is this patient. The other states are"
            f" the same person smoking 5, 15 or 30 a day, or having quit at {own.patient.age}."
        )
    return selection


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
        session.setdefault("other_epsilon", 0.1)
        first = st.number_input("First ε", 0.0, 2.0, step=0.1, key="other_epsilon", width=130, persist_state="session")
        strategies = [Robust(round(first, 6)), current.robust]
    if current.robust in strategies[1:]:
        model_settings.choose_epsilon(st.number_input, "ε", "map_epsilon", step=0.1, width=130)
    return strategies
