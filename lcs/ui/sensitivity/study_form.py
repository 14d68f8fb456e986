"""The form in which a researcher chooses their own grid."""

import streamlit as st

from lcs.analysis.study import sweep as sweeps
from lcs.analysis.study.evaluation import PAPER_COHORT, Design
from lcs.clinical.attendance import ATTENDANCES
from lcs.defaults import PAPER_ALPHAS, PAPER_ENVIRONMENTS, PAPER_EPSILONS, PAPER_SEED
from lcs.ui import widgets


def show() -> None:
    """Draws the form, folded away. Submitting it replaces the session's study."""
    with st.expander("Choose the grid, environments and seed"), st.form("study_form", border=False):
        left, right = st.columns([3, 2])
        for column, label, key, values in [
            (left, "ε values (0 to 2)", "grid_epsilons", PAPER_EPSILONS),
            (right, "α values (0 to 10)", "grid_alphas", PAPER_ALPHAS),
        ]:
            column.text_input(label, " ".join(map(str, values)), key=key, persist_state="session")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.number_input(
                "Environments",
                value=PAPER_ENVIRONMENTS,
                step=100,
                key="grid_environments",
                persist_state="session",
            )
            st.text_input(
                "Seeds",
                str(PAPER_SEED),
                key="grid_seeds",
                help="Give several to repeat the study.",
                persist_state="session",
            )
            st.selectbox("Outcomes", ["Expected", "Sampled"], key="grid_sampling", persist_state="session")
            st.number_input(
                "People, if sampled",
                value=PAPER_COHORT,
                step=10_000,
                key="grid_cohort",
                persist_state="session",
            )
            st.selectbox(
                "Beliefs follow",
                ["nominal", "environment"],
                key="grid_beliefs",
                persist_state="session",
                format_func={"nominal": "The nominal model", "environment": "The environment"}.__getitem__,
                help="Nobody knows the true environment, so nominal is realistic. The other is much slower.",
            )
            st.selectbox("Attendance", ATTENDANCES, 0, str.capitalize, "grid_attendance", persist_state="session")
        st.form_submit_button("Run this grid", on_click=widgets.attempt, args=("study", _adopt_study))
        widgets.show_refusal("study")


def _adopt_study() -> None:
    given = st.session_state
    cohort = given["grid_cohort"] if given["grid_sampling"] == "Sampled" else None
    given["study"] = sweeps.Study(
        widgets.number_list("ε values", given["grid_epsilons"]),
        widgets.number_list("α values", given["grid_alphas"]),
        widgets.number_list("Seeds", given["grid_seeds"]),  # type: ignore[arg-type]
        Design(
            given["grid_environments"],
            cohort=cohort,
            beliefs=given["grid_beliefs"],
            attendance=ATTENDANCES[given["grid_attendance"]],
        ),
    )
