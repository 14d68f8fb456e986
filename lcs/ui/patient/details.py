"""The tabs of the patient page."""

import streamlit as st

from lcs.analysis.patient import advice, prospects
from lcs.analysis.patient.journey import Journey
from lcs.analysis.patient.verdict import as_advised, judge
from lcs.analysis.strategies import ENGAGE, Schedule
from lcs.clinical.guidelines import GUIDELINES
from lcs.figures import paths
from lcs.figures.patient import benefits, verdict_words, visit
from lcs.figures.patient.summary import summary_html
from lcs.storage.scenario import read_scenario, write_scenario
from lcs.storage.user_files import LARGEST_FILE_MB, UserFile
from lcs.ui import charts, state, widgets

YEARS_SHOWN_AHEAD = 10


def why(journey: Journey) -> None:
    current, today = state.scenario(), journey.today
    words, picture = st.columns([1, 2.2])
    is_negligible = False
    with words:
        if not journey.ending:
            judgement = judge(today)
            is_negligible = judgement.is_negligible
            st.write(visit.against_threshold(today, judgement, current.cautious))
            st.write(visit.last_move(journey))
            if departure := visit.departure(today, judgement, current.guideline):
                st.write(departure)
        whole_life = st.toggle("Show every age to 99", key="whole_life", persist_state="session")
    with picture:
        years = advice.expected_years(journey, as_advised())
        years = [each for each in years if whole_life or each[0].age <= today.age + YEARS_SHOWN_AHEAD]
        thresholds = advice.thresholds([year for year, _ in years], [ENGAGE, current.cautious])
        charts.show(
            paths.path_figure(advice.path_table(years, today.age), None if is_negligible else thresholds), "path"
        )
    widgets.quiet(
        "The chance rises as new cancers arise."
        if is_negligible
        else "The chance rises with time and after a nodule, and drops after a normal scan. A policy scans when it"
        " is above the policy's line. The years ahead follow the advice, with normal results."
    )
    if history := visit.history(journey):
        widgets.quiet(f"So far: {history}")
    widgets.quiet(" ".join([verdict_words.CUT_OFFS, *visit.assumptions(today)]))


def _has_ended(journey: Journey) -> bool:
    if journey.ending:
        st.write("Screening has ended for this patient, so the model has nothing to project. Undo goes back a year.")
    return bool(journey.ending)


def what_comes_next(journey: Journey) -> None:
    if _has_ended(journey):
        return
    current, today = state.scenario(), journey.today
    ahead = visit.schedules(today, judge(today), current.cautious, current.guideline)
    st.html(visit.schedule_table(ahead, today.age))
    if any(ahead.values()):
        charts.show(paths.schedule_figure(ahead, today.age), "schedule")
    guideline = GUIDELINES[current.guideline]
    widgets.quiet(
        "This assumes normal scans, no symptoms and no change in smoking. Anything else changes the schedule."
        f" {guideline.label}: {guideline.source}"
    )


def benefits_and_harms(journey: Journey) -> None:
    if _has_ended(journey):
        return
    current, today = state.scenario(), journey.today
    top = st.container(gap="xsmall")
    with st.container(horizontal=True, gap="medium"):
        for_life = not today.case.model.kind.dates_deaths or st.toggle(
            "For life", key="for_life", persist_state="session"
        )
        every_policy = st.toggle("Compare every policy", key="every_policy", persist_state="session")
    years = None if for_life else prospects.NEAR_YEARS
    shown = prospects.to_weigh(today, judge(today), current.guideline, years)
    outlook = prospects.benefits_and_harms(today, [shown], years)
    with top:
        st.markdown(f"**{benefits.introduction(shown, today.age, years)}**")
        st.html(benefits.difference_cards(outlook) + benefits.icon_arrays(outlook))
    if every_policy:
        strategies = [shown, ENGAGE, current.cautious, Schedule(current.guideline)]
        table = prospects.benefits_and_harms(today, strategies, years)
        st.html(benefits.prospects_table(table))
    widgets.quiet(benefits.remarks(outlook, years))


def quitting(journey: Journey) -> None:
    if _has_ended(journey):
        return
    today = journey.today
    choices = prospects.quitting(today)
    st.write(f"**{visit.quitting_sentence(choices)}**")
    st.html(visit.quitting_cards(choices, today.age))
    remarks = [
        *today.case.model.kind.ten_year_notes(today.patient),
        "Life expectancy is without screening, so that only smoking differs.",
    ]
    table = today.case.parameters.age_table
    if any(group.smoking is None for group in table):
        remarks.append("Your age table has no smoking column, so its curves do not change on quitting.")
    elif table and today.patient.smokes:
        remarks.append(
            "Quitting today uses your age table's curves for former smokers. The template's are for someone who quits"
            " later in life, so they understate the gain."
        )
    widgets.quiet(" ".join(remarks))


def take_along(journey: Journey) -> None:
    current = state.scenario()
    years = None if st.session_state.get("for_life") else prospects.NEAR_YEARS
    keep, load = st.columns(2)
    with keep:
        widgets.download(
            "Printable summary",
            "screening-summary.html",
            lambda: summary_html(journey, current.cautious, current.guideline, years),
        )
        widgets.download("Save scenario", "scenario.json", lambda: write_scenario(current))
        widgets.quiet(
            "A scenario holds the patient, the events, the settings and every parameter. It holds no name or"
            " identifier."
        )
    with load:
        st.file_uploader(
            "Load a scenario, in place of the current one",
            key="scenario_file",
            on_change=_load,
            max_upload_size=LARGEST_FILE_MB,
        )
        widgets.show_refusal("scenario")
        for note in st.session_state.pop("scenario_notes", []):
            widgets.notice(note)


def _load() -> None:
    def read() -> None:
        file = UserFile(upload.name, upload.getvalue())
        state.load(read_scenario(file))
        st.session_state["scenario_notes"] = [
            f"Loaded {file.name}. Undo goes back through its events, and then to what you had before.",
            *file.notes,
        ]

    if upload := st.session_state["scenario_file"]:
        widgets.attempt("scenario", read)
