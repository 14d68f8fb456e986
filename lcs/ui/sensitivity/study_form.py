"""The form in which a researcher chooses their own grid."""

from collections.abc import Iterable

import streamlit as st

from lcs.analysis.study.evaluation import PAPER_COHORT
from lcs.clinical.attendance import ATTENDANCES
from lcs.defaults import PAPER_ALPHAS, PAPER_ENVIRONMENTS, PAPER_EPSILONS, PAPER_SEED
from lcs.ui import widgets
from lcs.ui.sensitivity import grid

_BELIEFS = {"nominal": "The nominal model", "environment": "The environment"}


def show() -> None:
    """Draws the form, folded away. What is typed is kept, and becomes the study when the button is pressed."""
    with st.expander("Choose the grid, environments and seed"):
        left, right = st.columns([3, 2])
        with left:
            epsilons = _numbers("ε values (0 to 2)", "grid_epsilons", PAPER_EPSILONS)
        with right:
            alphas = _numbers("α values (0 to 10)", "grid_alphas", PAPER_ALPHAS)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            count = widgets.kept(st.number_input, "Environments", "grid_environments", PAPER_ENVIRONMENTS, step=100)
            seeds = _numbers("Seeds", "grid_seeds", [PAPER_SEED], "Give several to repeat the study.")
            sampling = widgets.kept(st.selectbox, "Outcomes", "grid_sampling", options=["Expected", "Sampled"])
            cohort = widgets.kept(st.number_input, "People, if sampled", "grid_cohort", PAPER_COHORT, step=10_000)
            beliefs = widgets.kept(
                st.selectbox,
                "Beliefs follow",
                "grid_beliefs",
                options=list(_BELIEFS),
                format_func=_BELIEFS.__getitem__,
                help="Nobody knows the true environment, so nominal is realistic. The other is much slower.",
            )
            attendance = widgets.kept(
                st.selectbox, "Attendance", "grid_attendance", options=list(ATTENDANCES), format_func=str.capitalize
            )

        def run_as_typed() -> None:
            lists = widgets.number_list("ε values", epsilons), widgets.number_list("α values", alphas)
            people = cohort if sampling == "Sampled" else None
            grid.run(grid.study_of(*lists, widgets.number_list("Seeds", seeds), count, people, beliefs, attendance))

        if st.button("Run this grid"):  # a callback would miss what was typed at the same moment
            widgets.attempt("study", run_as_typed)
            st.rerun()
        widgets.show_refusal("study")


def _numbers(label: str, key: str, default: Iterable[float], meaning: str | None = None) -> str:
    return widgets.kept(st.text_input, label, key, " ".join(map(str, default)), live=True, help=meaning)
