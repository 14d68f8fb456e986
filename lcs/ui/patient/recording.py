"""The buttons that record this year's event, or correct the year that was chosen on the timeline."""

from collections.abc import Callable

import streamlit as st

from lcs.analysis.patient.corrections import with_earlier_scan_corrected, with_year_corrected
from lcs.analysis.patient.journey import Journey
from lcs.clinical.events import EVENTS, NO_SCAN, NODULE, NORMAL, QUIT, Event
from lcs.errors import counted
from lcs.ui import choices, state, widgets

_COMMON = (NORMAL, NODULE, NO_SCAN)


def choose_year(age: int) -> None:
    """Start correcting this age, or stop if it was already chosen. The choice lapses when the story changes."""
    choices.put("correcting", None if chosen_age(state.journey()) == age else age, given=_story())


def chosen_age(journey: Journey) -> int | None:
    """The age that is being corrected, if any."""
    patient, today = journey.case.patient, journey.today.age
    first = patient.age - max([0, *patient.earlier_scans, *patient.earlier_nodules])
    return choices.among("correcting", [None, *range(first, today + 1)], given=_story())


def _story() -> object:
    return state.scenario().patient, state.scenario().events


def show(journey: Journey) -> None:
    """Draw the question and its answers."""
    age = chosen_age(journey)
    with st.container(horizontal=True, vertical_alignment="center", key="question"):
        st.markdown(_question(journey, age), width="stretch")
        if age is not None:
            _link("Cancel", lambda: choose_year(age), "close")
        _link(_undo_label(), state.undo, "undo", disabled=not state.can_undo())
        _link("Reset", lambda: state.change_story(events=()), "restart_alt", disabled=not state.scenario().events)
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center", key="events"):
        if age is not None or not journey.ending:
            _event_buttons(journey, age)
    widgets.show_refusal("path")


def _undo_label() -> str:
    """It names a step that this page does not show."""
    what = state.steps()[-1].what if state.steps() else state.CHANGE_OF_EVENTS
    return "Undo" if what in (state.CHANGE_OF_EVENTS, state.CHANGE_OF_PATIENT) else widgets.as_markdown(f"Undo {what}")


def _question(journey: Journey, chosen: int | None) -> str:
    if chosen is not None:
        return f"**Correcting age {chosen}: what really happened?**"
    question = "**The path has ended.**" if journey.ending else f"**What happened at {journey.today.age}?**"
    has_record = journey.years[0].event or journey.case.patient.earlier_results
    return f"{question} Click an earlier year to correct it." if has_record else question


def _event_buttons(journey: Journey, chosen: int | None) -> None:
    # A year from before the patient was entered has no place in the journey, and can only have a common event.
    year = journey.today if chosen is None else next((each for each in journey.years if each.age == chosen), None)

    def button(event: Event, label: str | None = None, disabled: bool = False) -> None:
        st.button(
            label or event.label, f"event_{event.name}", disabled=disabled, on_click=_record, args=(event.name, chosen)
        )

    for event in _COMMON:
        button(event, disabled=year is not None and not year.allows(event.name))
    if year is not None:
        # A new key after each event closes the menu.
        with (
            st.popover("Something else", key=f"rare_{hash((state.scenario().events, chosen))}"),
            st.container(gap="xsmall"),
        ):
            if year.allows(QUIT.name) or (chosen is not None and journey.case.patient.smokes):
                button(QUIT, "Did not quit smoking" if year.quit else None)
            for event in EVENTS.values():
                if event not in (*_COMMON, QUIT) and year.allows(event.name):
                    button(event)
    widgets.scripted("<span></span>", "single_click.js")


def _link(label: str, action: Callable[[], None], icon: str, disabled: bool = False) -> None:
    st.button(
        label,
        type="tertiary",
        icon=f":material/{icon}:",
        disabled=disabled,
        on_click=widgets.attempt,
        args=("path", action),
    )


def _record(event: str, age: int | None) -> None:
    widgets.attempt("path", lambda: _add(event) if age is None else _correct(event, age))
    choices.forget("correcting")


def _add(event: str) -> None:
    state.change_story(events=(*state.scenario().events, event))


def _correct(event: str, age: int) -> None:
    before = state.journey()
    if age < before.case.patient.age:
        state.change_story(with_earlier_scan_corrected(before.case.patient, age, event))
    else:
        state.change_story(events=with_year_corrected(before, age, event))
    was, now = (sum(year.event is not None for year in each.years) for each in (before, state.journey()))
    if now < was:
        st.toast(f"{counted(was - now, 'later year')} could not follow that. Undo brings the old path back.")
