"""Keeps the scenario in the browser tab's own storage, so that a reload or a dropped connection loses nothing."""

import uuid

import streamlit as st

from lcs.errors import InputError
from lcs.storage.scenario import read_scenario, write_scenario
from lcs.storage.user_files import UserFile
from lcs.ui import state, widgets

_KEY = "tab_memory"


def keep() -> None:
    """The browser offers what it holds to a session that it has not met, and stores nothing until that is taken."""
    session, current = st.session_state, state.scenario()
    if session.get("written", (None,))[0] is not current:
        session["written"] = current, write_scenario(current)
    data = {
        "session": session.setdefault("session_name", uuid.uuid4().hex),
        "scenario": session["written"][1],
        "restored": session.get("restored", False),
    }
    component = st.components.v2.component(_KEY, js=widgets.asset("tab_memory.js"))
    component(key=_KEY, data=data, on_saved_change=_restore)
    widgets.show_refusal(_KEY)


def _restore() -> None:
    saved = st.session_state[_KEY].get("saved")
    if not isinstance(saved, str) or st.session_state.get("restored"):
        return
    st.session_state["restored"] = True
    try:
        state.adopt(read_scenario(UserFile("This tab's earlier work", saved.encode())))
    except InputError as error:
        widgets.refuse(_KEY, str(error))
