"""The home page."""

import streamlit as st

from lcs.figures import markup
from lcs.ui import choices, frame, widgets
from lcs.ui.model.validation import PAPER_TAB

# Each view's sketch, what the sketch shows, the view's question, and the words of its link.
_MAIN_VIEWS = {
    "Patient": (
        "preview_patient.svg",
        "Sketch of a timeline, with a row of scans for each policy",
        "Is screening worthwhile for this patient, and when is the next scan?",
        "Step a patient through their screens",
    ),
    "Policy maps": (
        "preview_maps.svg",
        "Sketch of a triangle of beliefs, with a band where two policies disagree",
        "At what chance of cancer does each policy scan, and where do they disagree?",
        "See where each policy scans",
    ),
    "Sensitivity": (
        "preview_sensitivity.svg",
        "Sketch of a heatmap of caution against how wrong the model is",
        "How wrong must the model be before the robust policy does better?",
        "Test the policies in a wrong model",
    ),
}
_OTHER_PAGES = {
    "Population": "Design a screening rule, and see who gains",
    "Costs": "See what it costs",
    "Simulated patient": "Teach with a simulated patient",
    "Model": "Check or change the model",
}


def introduction() -> None:
    """What the tool is for."""
    st.title("Lung cancer screening, one year at a time", anchor=False)
    st.write(
        "This tool follows a current or former smoker's chance of undiagnosed lung cancer, and says each year whether"
        " a CT scan is worthwhile. It compares the best policy under the model (ENGAGE) with a robust one, which allows"
        " for the model being wrong, and with the guidelines."
    )


def main_views() -> None:
    """A picture of each of the three main views, with the question that it answers."""
    columns = st.columns(len(_MAIN_VIEWS), border=True)
    for column, (page, (sketch, alt, question, label)) in zip(columns, _MAIN_VIEWS.items(), strict=True):
        with column, st.container(gap="xxsmall"):
            st.subheader(page, anchor=False)
            st.html(markup.picture(widgets.asset(sketch), alt, "lcs-preview"))
            st.write(question)
            frame.link(page, label)


def other_ways_in() -> None:
    """Links to the other pages."""
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        for page, label in _OTHER_PAGES.items():
            frame.link(page, label)
    if st.button("Reproduce the paper", icon=":material/article:"):
        choices.put("model_tab", PAPER_TAB)
        frame.go_to("Model")


def glossary() -> None:
    """The terms that the pages use, and the source of the method."""
    with st.expander("The terms used here"):
        widgets.table(
            ["Term", "Meaning"],
            [
                ("ENGAGE", "The policy that gives the most healthy life if the model's figures are right."),
                ("Evidence-robust", "The policy that does best if what the trials leave open turns out badly."),
                ("Robust (ε)", "The paper's policy: the best if any yearly chance may be off by up to ε."),
                ("Relative", "As robust, but each uncertain rate stays within a band of its own."),
                ("α", "How wrong the test environments are. At 1, cancer onset is typically off by 15%."),
                ("QALY", "A quality-adjusted life year. Small gains are shown as days of healthy life."),
            ],
            text_columns=2,
        )
    widgets.quiet("Method: Li, Toumazis and Xiang, “Robust POMDP Framework for Lung Cancer Screening Problems”.")
