"""The home page."""

import streamlit as st

from lcs.analysis.patient.verdict import judge
from lcs.figures.patient import verdict_words
from lcs.ui import frame, state, widgets
from lcs.ui.model.validation import PAPER_TAB

_WAYS_IN = {
    "For clinicians": (
        "Enter a hypothetical patient. See whether screening is worthwhile, how often, and what is gained and risked.",
        {
            "Patient": "Step a patient through their screens",
            "Simulated patient": "Teach with a simulated patient",
        },
    ),
    "For researchers": (
        "Compare the policies for one patient or a population, and put in your own figures.",
        {
            "Population": "See who should be screened, and what personalising gains",
            "Costs": "See what it costs, and what is worth its cost",
            "Policy maps": "See where each policy screens",
            "Sensitivity": "Test the policies when the model is wrong",
            "Model": "Check and change the model",
        },
    ),
}


def introduction() -> None:
    st.title("Lung cancer screening, one year at a time", anchor=False)
    st.write(
        "This tool follows a current or former smoker's chance of undiagnosed lung cancer from year to year, and"
        " says whether CT screening is worthwhile and how often. It sets the best policy under the model (ENGAGE)"
        " beside one that"
        " allows for the model being wrong, and beside the guidelines."
    )
    journey = state.journey()
    with widgets.solving(journey.case):
        verdict = (
            verdict_words.ending(journey) if journey.ending else verdict_words.headline(journey, judge(journey.today))
        )
    patient = journey.case.patient if journey.ending else journey.today.patient
    widgets.notice(f"{patient.describe()}. {verdict}")


def ways_in() -> None:
    for column, (who, (text, links)) in zip(st.columns(2, border=True), _WAYS_IN.items(), strict=True):
        with column, st.container(gap="xxsmall"):
            st.subheader(who, anchor=False)
            st.write(text)
            for page, label in links.items():
                frame.link(page, label)
            if who == "For researchers" and st.button("Reproduce the paper", icon=":material/article:"):
                st.session_state["model_tab"] = PAPER_TAB
                frame.go_to("Model")


def glossary() -> None:
    widgets.table(
        ["Term", "Meaning"],
        [
            ("ENGAGE", "The policy that gives the most healthy life if the model's figures are right."),
            ("Evidence-robust", "The policy that does best if what the trials leave open turns out badly."),
            ("Robust (ε)", "The paper's policy: the best in the worst case, if any yearly chance is off by up to ε."),
            ("Relative", "For researchers: as robust, but each uncertain rate stays within a band of its own."),
            ("α", "How wrong the test environments are. At 1, cancer onset is typically off by 15%."),
            ("QALY", "A year of life, weighted by its quality. Small differences are shown in days."),
        ],
        text_columns=2,
    )
    widgets.quiet("Method: Li, Toumazis and Xiang, “Robust POMDP Framework for Lung Cancer Screening Problems”.")
