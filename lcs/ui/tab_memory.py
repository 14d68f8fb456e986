"""Keeps a session's work in the browser tab's own storage, so that a reload or a dropped connection loses nothing.

The work has three parts, each as JSON text: the scenario, the other choices, and the steps that Undo takes back.
"""

import json
import uuid
from contextlib import suppress
from typing import Any

import streamlit as st
from pydantic import TypeAdapter

from lcs.errors import InputError
from lcs.storage.scenario import read_scenario
from lcs.storage.user_files import UserFile
from lcs.ui import choices, state, widgets

_KEY = "tab_memory"
# Every run sends the steps to the browser, and one that holds a parameter set is long. The latest is always sent.
_MOST_CHARACTERS_OF_STEPS = 100_000
_STEPS = TypeAdapter(list[state.Step])


def keep() -> None:
    """The browser offers what it holds to a session that it has not met, and stores nothing until that is taken."""
    _send(_KEY, scenario=state.scenario_text())
    widgets.show_refusal(_KEY)


def keep_from_fragment() -> None:
    """Keep the choices made in a fragment, which runs without the rest of its page."""
    _send(f"{_KEY}_fragment")


def _send(key: str, **parts: str) -> None:
    session = st.session_state
    data = {
        "session": session.setdefault("session_name", uuid.uuid4().hex),
        "restored": session.get("restored", False),
        "work": parts | {"choices": json.dumps(choices.everything()), "steps": _latest_steps()},
    }
    component = st.components.v2.component(_KEY, js=widgets.asset("tab_memory.js"))
    component(key=key, data=data, on_saved_change=lambda: restore(session.get(key, {}).get("saved")))


def _latest_steps() -> str:
    steps = state.steps()
    while len(text := _STEPS.dump_json(steps).decode()) > _MOST_CHARACTERS_OF_STEPS and len(steps) > 1:
        steps = steps[len(steps) // 2 :]
    return text


def restore(saved: object) -> None:
    """Take up the work that the tab holds. A damaged part is left out, and does not cost the others."""
    if not isinstance(saved, str) or st.session_state.get("restored"):
        return
    st.session_state["restored"] = True
    work = _as_object(saved)
    choices.everything().update(_as_object(work.get("choices")))
    with suppress(ValueError):
        state.steps()[:] = _STEPS.validate_json(str(work.get("steps")))
    try:
        state.adopt(read_scenario(UserFile("This tab's earlier work", str(work.get("scenario")).encode())))
    except InputError as error:
        widgets.refuse(_KEY, str(error))


def _as_object(text: Any) -> dict[str, Any]:
    with suppress(ValueError, TypeError, RecursionError):
        if isinstance(value := json.loads(text), dict):
            return value
    return {}
