"""The simulated patient's page."""

import pandas as pd
import streamlit as st

from lcs.analysis.case import Case
from lcs.analysis.patient.simulated_patient import DIED, has_cancer, played_so_far, simulate
from lcs.analysis.patient.timeline import timeline_of
from lcs.analysis.strategies import ENGAGE, NO_SCREENING, Schedule, Strategy
from lcs.analysis.study.evaluation import LARGEST_SEED
from lcs.clinical import states as s
from lcs.clinical.guidelines import SCHEDULES
from lcs.errors import listed
from lcs.figures.numbers import in_thousand
from lcs.figures.patient.verdict_words import BACK_TO_YEARLY
from lcs.ui import state, timeline, widgets

SEEDS_TRIED = 500


def show() -> None:
    """Draw the whole page: the story so far, the controls and the timeline."""
    case, robust = state.case(), state.scenario().cautious
    strategies: dict[str, Strategy] = {each.name: each for each in (ENGAGE, robust)}
    strategies |= {name: Schedule(rule) for name, rule in SCHEDULES.items()}
    top = st.container(gap="xsmall")
    st.session_state.setdefault("simulation_seed", 1)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox(
            "The patient follows",
            strategies,
            format_func=lambda key: strategies[key].label,
            key="simulation_policy",
            width=200,
            persist_state="session",
        )
        seed = st.number_input("Seed", 0, LARGEST_SEED, key="simulation_seed", width=150, persist_state="session")
        st.button("Find a seed with cancer", on_click=_next_seed_with_cancer, args=(case,))
    widgets.show_refusal("seed")
    widgets.solve_with_progress([(case, ENGAGE), (case, robust)])
    followed = strategies[name]
    course = simulate(case, followed, seed, as_advised=True)

    if st.session_state.get("simulation_of") != (case.key, followed, seed):
        st.session_state.update(simulation_of=(case.key, followed, seed), years_played=0, revealed=False)
    played = st.session_state["years_played"]
    finished = played >= len(course)
    with st.container(horizontal=True, vertical_alignment="center"):
        for label, years, kind in [
            ("Play one year", played + 1, "primary"),
            ("Play to the end", len(course), "secondary"),
        ]:
            st.button(label, type=kind, disabled=finished, on_click=_play, args=(years,))  # type: ignore[arg-type]
        st.button("Start again", disabled=not played, on_click=_play, args=(0,))
        revealed = st.toggle("Reveal the truth", key="revealed")

    with top:
        widgets.headline(_story(course, played, revealed))
        widgets.quiet(
            f"{case.patient.describe()}. The true course is drawn at random from the seed; the policy sees only the"
            " results. A seed gives the same disease under every policy, so here a nodule changes only the advice."
        )
    guideline = Schedule(followed.rule or state.scenario().guideline)
    seen = course[: played + 1]
    timeline.show(
        timeline_of(played_so_far(case, course, played), [ENGAGE, robust, guideline], followed),
        truth=dict(zip(seen["age"], seen["truth"], strict=True)) if revealed else {},
    )


def _play(years: int) -> None:
    st.session_state["years_played"] = years


def _story(course: pd.DataFrame, played: int, revealed: bool) -> str:
    if played < len(course):
        year = course.iloc[played]
        if year["year"].needs_work_up:
            return f"At {year['age']}, this patient has coughed up blood and needs a diagnostic work-up."
        if year["year"].needs_review:
            return f"At {year['age']}, this patient needs a specialist's review. The simulation carries on without one."
        advice = "a scan" if year["action"] == "screen" else "no scan"
        aside = f" {BACK_TO_YEARLY}" if year["year"].had_nodule and year["action"] == "wait" else ""
        return (
            f"At {year['age']}, the chance of undiagnosed cancer is {in_thousand(year['chance'])}; the advice is"
            f" {advice}.{aside}"
        )
    last = course.iloc[-1]
    endings = {
        DIED: "The patient died at {age}.",
        "cancer-early": "A scan found an early cancer at {age}.",
        "cancer-advanced": "A scan found an advanced cancer at {age}.",
        "symptom-diagnosis": "Cancer was diagnosed through symptoms at {age}.",
    }
    story = endings.get(last["event"], "The patient reached 100.").format(age=last["age"])
    if not revealed:
        return story
    with_cancer = course["age"][course["truth"] != s.FREE]
    if len(with_cancer):
        hidden = course["age"][(course["truth"] != s.FREE) & (course["event"] == "benign")]
        behind = f", and hid behind a nodule at {listed(map(str, hidden))}" if len(hidden) else ""
        return f"{story} The cancer had been there from {with_cancer.min()}{behind}."
    return f"{story} {'It had arisen that same year.' if has_cancer(course) else 'There was never a cancer.'}"


def _next_seed_with_cancer(case: Case) -> None:
    first = st.session_state["simulation_seed"] + 1
    for seed in range(first, min(first + SEEDS_TRIED, LARGEST_SEED + 1)):
        if has_cancer(simulate(case, NO_SCREENING, seed)):
            st.session_state["simulation_seed"] = seed
            return
    widgets.refuse("seed", f"None of the next {SEEDS_TRIED} seeds gives this patient a cancer.")
