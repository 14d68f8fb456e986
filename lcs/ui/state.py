"""One browser session's work: a scenario, shared by every page. It is never put in the URL or on the server's disk."""

from dataclasses import fields, replace
from typing import Any

import streamlit as st

from lcs.analysis.case import Case
from lcs.analysis.patient.journey import Journey, follow
from lcs.clinical.parameters.sets import ParameterSet, named_set
from lcs.clinical.patient import PRESETS
from lcs.storage.cache.store import default_store, store_in
from lcs.storage.scenario import Scenario


def scenario() -> Scenario:
    if "scenario" not in st.session_state:
        st.session_state["scenario"] = Scenario()
    return st.session_state["scenario"]


def case() -> Case:
    return _case_of(scenario())


def _case_of(wanted: Scenario) -> Case:
    """The same object from one run to the next, so that a step builds nothing again."""
    identity = wanted.patient, wanted.parameters, wanted.formulation, wanted.method
    if st.session_state.get("case_of") != identity:
        # Results reveal a patient's age and risk, so only those of the built-in examples go to disk.
        memo = default_store() if wanted.patient in PRESETS.values() else store_in(None)
        st.session_state.update(case=wanted.case(memo), case_of=identity)
    return st.session_state["case"].changed(burden=wanted.burden)


def journey() -> Journey:
    return follow(case(), scenario().events)


def update(**changes: Any) -> None:
    """Raises InputError, and changes nothing, if the result would not be a valid scenario."""
    adopt(replace(scenario(), **changes))


def adopt(new: Scenario) -> None:
    follow(_case_of(new), new.events)
    st.session_state["scenario"] = new
    if new.parameters != named_set(new.parameters.base):
        own_parameters()[new.parameters.base] = new.parameters


def own_parameters() -> dict[str, ParameterSet]:
    """The user's latest change of each named set, kept while they look at another."""
    return st.session_state.setdefault("own_parameters", {})


def _set_aside() -> list[dict[str, Any]]:
    """What `undo` brings back once the path is empty, latest last."""
    return st.session_state.setdefault("set_aside", [])


def start_path(**changes: Any) -> None:
    """Clear the path, in a way that `undo` can take back."""
    before = scenario()
    update(events=(), **changes)
    if scenario() != before:
        _set_aside().append({"patient": before.patient, "events": before.events})


def load(new: Scenario) -> None:
    """Replace everything, in a way that `undo` can take back."""
    before = scenario()
    adopt(new)
    if new != before:
        _set_aside().append({field.name: getattr(before, field.name) for field in fields(before)})


def can_undo() -> bool:
    return bool(scenario().events or _set_aside())


def undo() -> None:
    if scenario().events:
        update(events=scenario().events[:-1])
    elif _set_aside():
        update(**_set_aside()[-1])
        _set_aside().pop()
