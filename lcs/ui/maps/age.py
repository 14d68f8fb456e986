"""The controls that move the maps through the patient's life."""

import streamlit as st

from lcs.analysis.maps.patient_path import PatientPath
from lcs.clinical.states import LAST_AGE


def choose(path: PatientPath) -> int:
    """Draws Play, the slider and the jump to the next disagreement, and returns the age to show."""
    session, first = st.session_state, path.journey.case.patient.age
    today = min(path.journey.today.age, LAST_AGE)
    if session.get("map_opened_at") != (first, today):
        session.update(map_opened_at=(first, today), map_age=today)
    if first == LAST_AGE:
        return LAST_AGE
    _play_or_pause(first)
    age = st.slider("Age", first, LAST_AGE, key="map_age", persist_state="session")
    following = path.next_disagreement(age)
    if following is None:
        label = "No other disagreement" if path.disagreements else "They never disagree"
    else:
        label = f"{'Next' if following > age else 'First'} disagreement: {following}"
    st.button(
        label,
        key="next_disagreement",
        icon=":material/skip_next:",
        width=215,
        disabled=following is None,
        on_click=session.update,
        kwargs={"map_age": following},
    )
    return age


def _play_or_pause(first: int) -> None:
    session = st.session_state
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
