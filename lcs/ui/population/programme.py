"""What the Population and Costs pages share: how faithfully people come back, and what a QALY is worth."""

import streamlit as st

from lcs.analysis.economics.decision_problem import checked_willingness
from lcs.clinical.attendance import ATTENDANCES, SOURCES, attendance_of
from lcs.defaults import WILLINGNESS_TO_PAY
from lcs.pomdp.evaluating.entrants import Attendance
from lcs.ui import choices, widgets

_LABELS = {
    "full": "Everyone comes",
    "trial": "As in the trials",
    "usual": "As in usual care",
    "own": "Your own figures",
}


def attendance() -> Attendance:
    """The attendance that the user has chosen."""
    return ATTENDANCES.get(choices.among("attendance", _LABELS)) or _own_attendance()


def _own_attendance() -> Attendance:
    return choices.read("own_attendance", attendance_of, ATTENDANCES["usual"])


def choose_attendance() -> None:
    """Draws the choice of attendance. Call it inside a horizontal container."""
    name = widgets.kept(
        st.selectbox,
        "Attendance",
        "attendance",
        options=list(_LABELS),
        format_func=_LABELS.__getitem__,
        width=170,
        help=f"Everyone has their first scan. At each later one they may leave for good, or else miss it. {SOURCES}",
    )

    def adopt(_: float) -> None:
        attendance_of(chances := [st.session_state["attend"], st.session_state["leave"]])
        choices.put("own_attendance", chances)

    if name == "own":
        chosen = _own_attendance()
        for label, key, value in [("Chance of coming", "attend", chosen.attend), ("Of leaving", "leave", chosen.leave)]:
            widgets.bound(st.number_input, label, key, value, adopt, step=0.05, format="%g", width=115)


def willingness() -> float:
    """The willingness to pay for a QALY that the user has chosen."""
    return choices.get("willingness", float(WILLINGNESS_TO_PAY), checked_willingness)


def choose_willingness() -> None:
    """Draws the field for the willingness to pay."""
    widgets.kept(
        st.number_input,
        "Willingness to pay",
        "willingness",
        float(WILLINGNESS_TO_PAY),
        checked_willingness,
        step=10_000.0,
        format="%.0f",
        width=170,
        help="For one QALY, in the currency of the prices.",
    )
