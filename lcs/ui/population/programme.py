"""What the Population and Costs pages share: how faithfully people come back, and what a QALY is worth."""

import streamlit as st

from lcs.analysis.economics.decision_problem import checked_willingness
from lcs.clinical.attendance import ATTENDANCES, SOURCES, attendance_of
from lcs.defaults import WILLINGNESS_TO_PAY
from lcs.pomdp.evaluating.entrants import Attendance
from lcs.ui import widgets

_LABELS = {
    "full": "Everyone comes",
    "trial": "As in the trials",
    "usual": "As in usual care",
    "own": "Your own figures",
}


def attendance() -> Attendance:
    """The attendance that the user has chosen."""
    name = st.session_state.get("attendance_name", "full")
    return ATTENDANCES.get(name) or st.session_state.get("own_attendance", ATTENDANCES["usual"])


def choose_attendance() -> None:
    """Draws the choice of attendance. Call it inside a horizontal container."""
    session, chosen = st.session_state, attendance()
    widgets.bound(
        st.selectbox,
        "Attendance",
        "attendance",
        session.get("attendance_name", "full"),
        lambda name: session.update(attendance_name=name),
        options=list(_LABELS),
        format_func=_LABELS.__getitem__,
        width=170,
        help=f"Everyone has their first scan. At each later one they may leave for good, or else miss it. {SOURCES}",
    )

    def adopt(_: float) -> None:
        session["own_attendance"] = attendance_of([session["attend"], session["leave"]])

    if session["attendance"] == "own":
        for label, key, value in [("Chance of coming", "attend", chosen.attend), ("Of leaving", "leave", chosen.leave)]:
            widgets.bound(st.number_input, label, key, value, adopt, step=0.05, format="%g", width=115)


def willingness() -> float:
    """The willingness to pay for a QALY that the user has chosen."""
    return st.session_state.get("willingness_to_pay", float(WILLINGNESS_TO_PAY))


def choose_willingness() -> None:
    """Draws the field for the willingness to pay."""
    widgets.bound(
        st.number_input,
        "Willingness to pay",
        "willingness",
        willingness(),
        lambda amount: st.session_state.update(willingness_to_pay=checked_willingness(amount)),
        step=10_000.0,
        format="%.0f",
        width=170,
        help="For one QALY, in the currency of the prices.",
    )
