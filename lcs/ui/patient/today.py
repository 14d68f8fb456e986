"""The top of the patient page: the verdict, this year's advice, how sure it is, and what happened."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lcs.analysis.patient.journey import WORK_UP, Journey, Year
from lcs.analysis.patient.verdict import Judgement, certainty, judge
from lcs.analysis.strategies import ENGAGE
from lcs.clinical import states as s
from lcs.clinical.events import EVENTS, QUIT
from lcs.figures import markup
from lcs.figures.patient import verdict_words, visit
from lcs.ui import model_settings, state, widgets

_EVENT_GROUPS = {
    "Had a scan": [name for name, event in EVENTS.items() if event.action == s.SCREEN],
    "Had no scan": [name for name, event in EVENTS.items() if event.action == s.WAIT and event != QUIT],
    "Quit": [QUIT.name],
}
_EVENT_ROWS = (["Had a scan"], ["Had no scan", "Quit"])


@contextmanager
def answer(journey: Journey) -> Iterator[None]:
    """The years gained and the range take longest, so they are filled in after whatever the block draws."""
    today, judgement, plan = journey.today, None, None
    # One container, so that the buttons below keep their place whatever is said here.
    with st.container(gap="xsmall"):
        if journey.ending:
            widgets.headline(verdict_words.ending(journey))
        else:
            with widgets.solving(today.case):
                judgement = judge(today)
            widgets.headline(verdict_words.headline(journey, judgement))
            if not journey.needs_work_up:
                plan, text = st.empty(), visit.plan_block(journey)
                plan.html(text + (markup.paragraph("\u00a0", "quit") if today.patient.smokes else ""))
        if today.age < s.END_AGE:
            widgets.quiet(visit.about(today, judgement))
        if journey.needs_work_up:
            widgets.notice(f"{WORK_UP} Nothing below takes the place of that work-up.", "error")
        if judgement:
            slot = _this_year(journey, judgement)
    _event_buttons(journey)
    yield
    if plan and today.patient.smokes:
        plan.html(text + visit.quitting_line(today))
    if judgement:
        slot.html(visit.certainty_block(judgement, certainty(journey)))


def _this_year(journey: Journey, judgement: Judgement) -> DeltaGenerator:
    current, today = state.scenario(), journey.today
    widgets.solve_with_progress([(today.case, ENGAGE), (today.case, current.cautious)])
    st.html(visit.recommendation_cards(journey, judgement, current.cautious, current.guideline))
    sure, burden, guideline = st.columns([5.6, 2.9, 1.6], gap="small")
    with burden:
        model_settings.choose_burden("Scans and false alarms bother this patient", "burden")
    with guideline:
        model_settings.choose_guideline("guideline")
    slot = sure.container(key="sure").empty()
    slot.html(visit.certainty_block(judgement, None))
    return slot


def _event_buttons(journey: Journey) -> None:
    today = journey.today
    with st.container(border=True, gap="xsmall", key="events"):
        with st.container(horizontal=True, vertical_alignment="center"):
            question = f"**What happened at {today.age}?** Any choice is allowed, whatever the advice."
            st.markdown("**The path has ended.**" if journey.ending else question, width="stretch")
            _button("Undo", state.undo, icon=":material/undo:", disabled=not state.can_undo())
            _button("Reset", state.start_path, icon=":material/restart_alt:", disabled=not state.scenario().events)
        if not journey.ending:
            for row in _EVENT_ROWS:
                with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
                    for group in row:
                        _event_group(today, group)
        widgets.show_refusal("path")


def _event_group(today: Year, group: str) -> None:
    names = [
        name for name in _EVENT_GROUPS[group] if name not in (QUIT.name, "symptom-diagnosis") or today.allows(name)
    ]
    if names:
        st.html(markup.paragraph(group, "group"), width="content")
    for name in names:
        st.button(EVENTS[name].label, f"event_{name}", disabled=not today.allows(name), on_click=_record, args=(name,))


def _button(label: str, action: Callable[[], None], icon: str, disabled: bool) -> None:
    st.button(label, type="tertiary", icon=icon, disabled=disabled, on_click=widgets.attempt, args=("path", action))


def _record(event: str) -> None:
    widgets.attempt("path", lambda: state.update(events=(*state.scenario().events, event)))
