"""The timeline on a page."""

from collections.abc import Callable, Mapping

import streamlit as st

from lcs.analysis.patient.timeline import Timeline
from lcs.figures.patient.timeline import timeline_html
from lcs.ui import widgets

_KEY = "timeline"


def show(
    timeline: Timeline,
    on_choice: Callable[[int], None] | None = None,
    chosen_age: int | None = None,
    truth: Mapping[int, int] | None = None,
) -> None:
    """Draw the timeline. With `on_choice`, a recorded year can be chosen, and that function receives its age."""

    def chosen() -> None:
        if on_choice and isinstance(age := st.session_state.get(_KEY, {}).get("age"), int):
            on_choice(age)

    component = st.components.v2.component(
        _KEY, js=widgets.asset("timeline.js"), css=widgets.asset("timeline.css"), isolate_styles=False
    )
    data = {
        "html": timeline_html(timeline, on_choice is not None, chosen_age, truth),
        "today": f"{timeline.years[0].age} to {timeline.journey.today.age}",  # when this changes, it scrolls to today
    }
    component(key=_KEY, data=data, on_age_change=chosen)
