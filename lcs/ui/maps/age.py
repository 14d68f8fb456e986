"""The controls that move the maps through the patient's life."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from lcs.analysis.maps.patient_path import PatientPath
from lcs.clinical.states import LAST_AGE
from lcs.ui import choices, widgets


def choose(path: PatientPath) -> int:
    """Draws Play, the slider and the jump to the next disagreement, and returns the age to show."""
    first, today = path.journey.case.patient.age, min(path.journey.today.age, LAST_AGE)
    if first == LAST_AGE:
        return LAST_AGE
    move_to = partial(choices.put, "map_age", given=(first, today))
    _play_or_pause(choices.among("map_age", range(first, LAST_AGE + 1), today, given=(first, today)), first, move_to)
    age = widgets.kept(st.slider, "Age", "map_age", today, given=(first, today), min_value=first, max_value=LAST_AGE)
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
        on_click=move_to,
        args=(following,),
    )
    return age


def _play_or_pause(age: int, first: int, move_to: Callable[[int], None]) -> None:
    """Playing is no choice to keep: after a reload the map stands at the age that it had reached."""
    session = st.session_state
    playing = session.get("playing", False)
    if st.button(
        "Pause" if playing else "Play",
        key="play",
        icon=f":material/{'pause' if playing else 'play_arrow'}:",
        width=95,
    ):
        session.update(playing=not playing, starts_again=age == LAST_AGE)
        st.rerun()  # the timer belongs to the whole page's run
    if playing and session.pop("starts_again", False):
        move_to(first)
    elif playing and age < LAST_AGE:
        move_to(age + 1)
    elif playing:
        session["playing"] = False
        st.rerun()
