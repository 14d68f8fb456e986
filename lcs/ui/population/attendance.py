"""How faithfully people come back. The Population and Costs pages share the choice."""

import streamlit as st

from lcs.clinical.attendance import ATTENDANCES, SOURCES, attendance_of
from lcs.pomdp.evaluating.entrants import Attendance
from lcs.ui import widgets

_LABELS = {
    "full": "Everyone comes",
    "trial": "As in the trials",
    "usual": "As in usual care",
    "own": "Your own figures",
}


def current() -> Attendance:
    name = st.session_state.get("attendance_name", "full")
    return ATTENDANCES.get(name) or st.session_state.get("own_attendance", ATTENDANCES["usual"])


def choose() -> None:
    """Inside a horizontal container."""
    session, chosen = st.session_state, current()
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
