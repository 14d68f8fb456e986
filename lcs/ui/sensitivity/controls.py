"""The sensitivity page's study: choosing it, running it, and choosing a cell of it."""

from dataclasses import dataclass, replace

import pandas as pd
import streamlit as st

from lcs.analysis.case import Case
from lcs.analysis.patient import advice
from lcs.analysis.patient.journey import follow
from lcs.analysis.strategies import ENGAGE, EVIDENCE, Robust, Schedule, Solved, Strategy
from lcs.analysis.study import sweep as sweeps
from lcs.analysis.study.evaluation import PAPER_COHORT, Arena, Design
from lcs.analysis.study.gains import gain_table
from lcs.clinical.attendance import ATTENDANCES, name_of
from lcs.clinical.guidelines import DEFAULT_GUIDELINE, SCHEDULES
from lcs.clinical.outcomes import OUTCOMES
from lcs.clinical.prices import cost_note
from lcs.defaults import PAPER_ALPHAS, PAPER_ENVIRONMENTS, PAPER_EPSILONS, PAPER_SEED
from lcs.errors import exact
from lcs.figures import paths
from lcs.figures.sensitivity import findings
from lcs.ui import charts, state, widgets

SMALL_STUDY = sweeps.Study(epsilons=(0, 0.1, 0.2, 0.3, 0.5, 1.7), alphas=(0.5, 1, 3))
FULL_STUDY = sweeps.Study()
_SCHEDULES = ("none", "annual", "biennial", "uspstf-2013", "uspstf-2021", "acs-2023")


@dataclass(frozen=True)
class Exploration:
    case: Case
    study: sweeps.Study
    table: pd.DataFrame
    outcome: str
    strategy: Solved
    alpha: float

    @property
    def design(self) -> Design:
        """The figures show the first seed; the tables show all."""
        return self.study.designs[0]

    @property
    def first_seed(self) -> pd.DataFrame:
        return self.table[self.table["seed"] == self.design.seed]

    @property
    def at_alpha(self) -> pd.DataFrame:
        return self.first_seed[self.first_seed["alpha"] == self.alpha]

    @property
    def cell(self) -> pd.DataFrame:
        return sweeps.rows_of(self.at_alpha, self.strategy).set_index("outcome")

    @property
    def arena(self) -> Arena:
        return Arena.at_alpha(self.case, self.alpha, self.design)


def choose_cell(policy: Solved, alpha: float) -> None:
    st.session_state.update(chosen_policy=policy, chosen_alpha=float(alpha))


def current_study() -> sweeps.Study:
    current = state.scenario()
    small = replace(SMALL_STUDY, epsilons=(*SMALL_STUDY.epsilons, current.robust.epsilon))
    schedules = tuple(dict.fromkeys([*_SCHEDULES, current.guideline]))
    boxes = (current.relative, *([EVIDENCE] if "evidence" in current.guarded_policies else []))
    return replace(st.session_state.get("study", small), schedules=schedules, boxes=boxes)


def shown_strategies() -> list[Strategy]:
    current, study = state.scenario(), current_study()
    guidelines = map(Schedule, [DEFAULT_GUIDELINE, current.guideline])
    return list(dict.fromkeys([ENGAGE, *study.boxes[::-1], *study.policies, *guidelines]))


def what_caution_changes() -> Arena | None:
    """The page's opening. It returns the plausible models, if this model has them."""
    case, cautious, strategies = state.case(), state.scenario().cautious, shown_strategies()
    today, arena = follow(case, ()).today, Arena.plausible(case)
    with widgets.solving(case):
        ahead = {strategy: advice.scan_ages(today, strategy) for strategy in strategies}
        by_epsilon = findings.what_epsilon_changes(ahead)
        widgets.headline(findings.what_caution_buys(gain_table(arena, [ENGAGE, cautious])) if arena else by_epsilon)
    strip = "Each mark is a scan, if results stay normal and smoking stays as it is."
    widgets.quiet(" ".join([f"{case.patient.describe()}.", *([by_epsilon] if arena else []), strip]))
    charts.show(paths.schedule_figure(ahead, today.age), "strip")
    return arena


def choose_outcome(names: list[str]) -> str:
    chosen = st.session_state.get("chosen_outcome")
    chosen = chosen if chosen in names else "qalys"
    widgets.bound(
        st.selectbox,
        "Outcome",
        "outcome",
        chosen,
        lambda name: st.session_state.update(chosen_outcome=name),
        options=names,
        format_func=lambda name: OUTCOMES[name].label,
        width=240,
    )
    return chosen


def explore() -> Exploration:
    session, case, study = st.session_state, state.case(), current_study()
    top, choices = st.container(gap="xsmall"), st.container(horizontal=True, vertical_alignment="bottom")
    _study_form()
    with choices:
        outcome_slot = st.container(width=240)
        comparator = st.selectbox(
            "Compared with",
            ("engage", *SCHEDULES),
            format_func=lambda name: SCHEDULES.get(name, "ENGAGE"),
            key="comparator",
            width=160,
            persist_state="session",
        )
        study = replace(study, comparator=comparator)
        policies = study.policies
        policy = next(
            each
            for each in [session.get("chosen_policy"), state.scenario().cautious, Robust(study.epsilons[-1])]
            if each in policies
        )
        alpha = next(each for each in [session.get("chosen_alpha", 1.0), 1.0, study.alphas[-1]] if each in study.alphas)
        widgets.bound(
            st.selectbox,
            "Policy",
            "cell_policy",
            policy,
            lambda new: choose_cell(new, alpha),
            options=policies,
            format_func=lambda each: each.label,
            width=220,
        )
        widgets.bound(
            st.selectbox,
            "α",
            "cell_alpha",
            alpha,
            lambda new: choose_cell(policy, new),
            options=study.alphas,
            format_func=exact,
            width=100,
            help="How wrong the test environments are.",
        )
        if (study.epsilons, study.alphas) != (FULL_STUDY.epsilons, FULL_STUDY.alphas):
            st.button(
                "Run the paper's full grid",
                type="primary",
                on_click=session.update,
                args=({"study": FULL_STUDY},),
            )
    with top:
        table = _run(case, study)
        with outcome_slot:
            outcome = choose_outcome(list(table["outcome"].unique()))
        exploration = Exploration(case, study, table, outcome, policy, alpha)
        st.markdown(
            f"**{findings.verdict(exploration.cell, policy, study.baseline)}** At α = {exact(alpha)}, against"
            f" {study.baseline.label}: {findings.differences(exploration.cell, outcome)}"
        )
        people = f"{study.design.cohort:,} sampled people in each" if study.design.cohort else "expected outcomes"
        widgets.quiet(
            f"Grid: {len(study.epsilons)} ε × {len(study.alphas)} α ×"
            f" {study.design.environments:,} environments, {people}, seed {study.seeds[0]},"
            f" {name_of(study.design.attendance)} attendance. {cost_note(case.parameters)}"
        )
    return exploration


def _run(case: Case, study: sweeps.Study) -> pd.DataFrame:
    with widgets.progress() as progress:
        if st.session_state.get("swept") != (case.key, study):
            st.session_state.update(sweep_table=sweeps.sweep(case, study, progress), swept=(case.key, study))
    return st.session_state["sweep_table"]


def _study_form() -> None:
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
