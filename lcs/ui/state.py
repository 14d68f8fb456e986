"""One browser session's work: a scenario, shared by every page. It is never put in the URL or on the server's disk."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import streamlit as st

from lcs.analysis.case import Case
from lcs.analysis.patient.corrections import possible_part
from lcs.analysis.patient.journey import Journey, replay
from lcs.clinical.parameters.sets import ParameterSet, named_set
from lcs.clinical.patient import PRESETS, Patient
from lcs.storage.cache.store import default_store, store_in
from lcs.storage.scenario import Scenario


def scenario() -> Scenario:
    """This session's patient, events and settings."""
    if "scenario" not in st.session_state:
        st.session_state["scenario"] = Scenario()
    return st.session_state["scenario"]


def case() -> Case:
    """The scenario's patient under its model."""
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
    """The scenario's patient, stepped through its events."""
    return replay(case(), scenario().events)


def update(**changes: Any) -> None:
    """Change some of the scenario's fields. Raises InputError, and changes nothing, if the result is not valid."""
    adopt(replace(scenario(), **changes))


def adopt(new: Scenario) -> None:
    """Make this the session's scenario. Raises InputError if its events cannot happen."""
    replay(_case_of(new), new.events)
    st.session_state["scenario"] = new
    if new.parameters != named_set(new.parameters.base):
        own_parameters()[new.parameters.base] = new.parameters


def own_parameters() -> dict[str, ParameterSet]:
    """The user's latest change of each named set, kept while they look at another."""
    return st.session_state.setdefault("own_parameters", {})


def _set_aside() -> list[tuple[str | None, dict[str, Any]]]:
    """What `undo` brings back, latest last. Each entry has the form's field that replaced it, if one did."""
    return st.session_state.setdefault("set_aside", [])


def change_story(patient: Patient | None = None, events: Sequence[str] | None = None, field: str | None = None) -> None:
    """Change the patient or the events, in a way that `undo` can take back.

    Without `events`, the present ones are kept as far as they can happen to the new patient. Changes that follow one
    another in the same `field` of the form are undone together, because each keystroke is one.
    """
    before = scenario()
    patient = patient or before.patient
    if events is None:
        events = possible_part(_case_of(replace(before, patient=patient)), before.events)
    update(patient=patient, events=tuple(events))
    if scenario() != before and not (field and _set_aside() and _set_aside()[-1][0] == field):
        _set_aside().append((field, {"patient": before.patient, "events": before.events}))


def load(new: Scenario) -> None:
    """Replace everything, in a way that `undo` can take back."""
    before = scenario()
    adopt(new)
    if new != before:
        _set_aside().append((None, {field.name: getattr(before, field.name) for field in fields(before)}))


def can_undo() -> bool:
    """Whether there is a change or an event to take back."""
    return bool(scenario().events or _set_aside())


def undo() -> None:
    """Take back the latest change. After a reload only the events are known, so those are taken back one by one."""
    if _set_aside():
        earlier = replace(scenario(), **_set_aside().pop()[1])
        adopt(replace(earlier, events=possible_part(_case_of(earlier), earlier.events)))
    else:
        update(events=scenario().events[:-1])
