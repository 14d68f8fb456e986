"""One browser session's work: a scenario, shared by every page and never put in the URL."""

from dataclasses import replace
from typing import Any

import streamlit as st

from lcs.analysis.case import Case
from lcs.analysis.journey import Journey, follow
from lcs.clinical.parameters import ParameterSet, named_set
from lcs.storage.cache import default_store
from lcs.storage.scenario import Scenario


def scenario() -> Scenario:
    return st.session_state.setdefault("scenario", Scenario())


def case() -> Case:
    current = scenario()
    return Case(current.patient, current.parameters, current.formulation, default_store())


def journey() -> Journey:
    return follow(case(), scenario().events)


def update(**changes: Any) -> None:
    """Raises InputError, and changes nothing, if the result would not be a valid scenario."""
    adopt(replace(scenario(), **changes))


def adopt(new: Scenario) -> None:
    new.check()
    st.session_state["scenario"] = new
    if new.parameters != named_set(new.parameters.base):
        st.session_state["own_parameters"] = new.parameters


def own_parameters() -> ParameterSet | None:
    """The user's latest changed set, kept while they look at a named one."""
    return st.session_state.get("own_parameters")


def start_path(**changes: Any) -> None:
    """Clear the path, in a way that `undo` can take back."""
    before = scenario()
    update(events=(), **changes)
    if before.events:
        st.session_state["cleared_path"] = {"patient": before.patient, "events": before.events}


def can_undo() -> bool:
    return bool(scenario().events) or "cleared_path" in st.session_state


def undo() -> None:
    if scenario().events:
        update(events=scenario().events[:-1])
    elif "cleared_path" in st.session_state:
        update(**st.session_state["cleared_path"])
        del st.session_state["cleared_path"]
