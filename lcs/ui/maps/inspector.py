"""What each policy thinks at one belief."""

import numpy as np
import streamlit as st

from lcs.analysis.solution import Solution
from lcs.figures.maps.inspection import inspection_html
from lcs.pomdp.model import Floats
from lcs.ui import widgets
from lcs.ui.maps.controls import Selection


def clicked(early: float, advanced: float, smoking_state: str) -> None:
    """Opens the inspector on a clicked belief.

    The fields are made anew. During Play the browser could send their old values back, as if typed.
    """
    st.session_state["map_clicks"] = st.session_state.get("map_clicks", 0) + 1
    _choose(early, advanced, smoking_state)


def _field_keys() -> list[str]:
    return [f"inspect_{stage}_{st.session_state.get('map_clicks', 0)}" for stage in ("early", "advanced")]


def _choose(early: float, advanced: float, smoking_state: str) -> None:
    """Chances per 1,000. A click on the map's edge may be rounded past the simplex."""
    belief = float(early), min(float(advanced), 1000.0 - early)
    st.session_state.update(inspected=belief, inspected_state=smoking_state, inspecting=True)


def chosen_belief() -> Floats | None:
    """The belief that the user has clicked or typed, if any."""
    if "inspected" not in st.session_state:
        return None
    early, advanced = st.session_state["inspected"]
    return np.array([max(1000 - early - advanced, 0), early, advanced]) / 1000


def chosen_state(selection: Selection, age: int) -> str:
    """The smoking state whose belief is inspected: the one last clicked, or else the patient's own."""
    shown = selection.cases_at(age)
    preferred = [st.session_state.get("inspected_state"), selection.path.case_at(age).patient.smoking_state, *shown]
    return next(name for name in preferred if name in shown)


def show(selection: Selection, age: int) -> None:
    """Draws the section that inspects one belief.

    Closed until it is wanted, because its tables slow every redraw of the map.
    """
    session = st.session_state
    session["inspector"] = session.get("inspecting", False)  # a widget's own state goes when it leaves the screen
    section = st.expander(
        "Inspect a belief", key="inspector", on_change=lambda: session.update(inspecting=session["inspector"])
    )
    if section.open:
        with section:
            _contents(selection, age)


def _contents(selection: Selection, age: int) -> None:
    name, belief = chosen_state(selection, age), chosen_belief()
    if belief is None:
        belief = selection.path.years.get(age, selection.path.journey.today).belief
    widgets.heading(f"A {name} smoker at {age}")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for key, label, chance in zip(_field_keys(), ("Early", "Advanced"), belief[1:], strict=True):
            widgets.bound(
                st.number_input,
                f"{label} cancer, per 1,000",
                key,
                round(1000 * float(chance), 6),
                lambda _: _typed(name),
                min_value=0.0,
                max_value=1000.0,
                step=0.1,
                format="%.4f",
                width=200,
            )
        st.button(
            "Use the patient's belief",
            on_click=st.session_state.pop,
            args=("inspected", None),
            disabled=chosen_belief() is None,
        )

    case = selection.cases_at(age)[name]
    solutions = {strategy.label: Solution(case, strategy) for strategy in selection.path.strategies}
    # One element, because the browser lays out every element of the page before it redraws the map.
    st.html(f'<div class="lcs-inspection">{inspection_html(case, solutions, age, belief)}</div>')


def _typed(smoking_state: str) -> None:
    keys = _field_keys()
    early, advanced = (st.session_state[key] for key in keys)
    if early + advanced > 1000:
        widgets.refuse(
            keys[1],
            f"Early and advanced add up to {early + advanced:g} per 1,000. The most is 1,000.",
        )
    else:
        _choose(early, advanced, smoking_state)
