"""The sensitivity page's tabs for the plausible models."""

import streamlit as st

from lcs.analysis.strategies import NO_SCREENING, Schedule, Strategy
from lcs.analysis.study.evaluation import Arena
from lcs.analysis.study.gains import gain_table
from lcs.analysis.study.supported_radius import supported_radii
from lcs.analysis.study.tornado import tornado
from lcs.figures.sensitivity import findings, plots
from lcs.figures.sensitivity.plausible import gain_boxes, radii_figure
from lcs.ui import charts, model_settings, state, widgets
from lcs.ui.sensitivity import controls, sections

_GRID, _PLAUSIBLE = "The paper's α grid", "Plausible models"


def are_chosen() -> bool:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**Test the policies in**", width="content")
        chosen = st.segmented_control(
            "Environments",
            [_PLAUSIBLE, _GRID],
            default=_PLAUSIBLE,
            required=True,
            key="environments",
            persist_state="session",
            label_visibility="collapsed",
        )
    return chosen == _PLAUSIBLE


def gains(arena: Arena) -> None:
    with st.spinner("Following each policy through each plausible model…"):
        table = gain_table(arena, controls.shown_strategies())
    st.markdown(f"**{findings.plausible_gain(table)}**")
    charts.show(gain_boxes(table), "gains")
    widgets.quiet(
        f"{len(arena.variants)} draws of the inputs fitted to the trials, with an error in this person's own cancer"
        " risk and other"
        " deaths. Whiskers hold nine in ten models, and boxes the middle half. On the right are the mean, and"
        " the share of models in which the policy does net harm."
    )
    widgets.csv_download("Gains as CSV", "plausible-gains.csv", lambda: table, arena.case, _record(arena))


def one_at_a_time(arena: Arena) -> None:
    strategies: list[Strategy] = [*controls.shown_strategies(), NO_SCREENING, Schedule("annual")]
    with st.container(horizontal=True):
        outcome = controls.choose_outcome(list(arena.outcomes(NO_SCREENING)))
        strategy, baseline = (
            st.selectbox(label, strategies, index, lambda each: each.label, width=220)
            for label, index in [("Policy", 0), ("Compared with", strategies.index(NO_SCREENING))]
        )
    extremes = arena.case.model.kind.plausible_extremes(arena.case.setting)
    assert extremes is not None
    charts.show(
        plots.tornado_figure(tornado(arena.case, strategy, baseline, extremes), outcome, strategy, baseline),
        "tornado",
    )
    widgets.quiet(
        "Each input is at its 2.5th (low, hatched) or 97.5th (high) percentile, with the others nominal and the policy"
        " unchanged. Bars start at the nominal result and take the winner's colour."
    )


def regret(arena: Arena) -> None:
    sections.show_regret(arena, controls.shown_strategies(), "In the plausible models", _record(arena))


def supported_epsilon(arena: Arena) -> None:
    table = supported_radii(arena)
    sentence, choice = st.columns([6, 1], vertical_alignment="center")
    with choice:
        model_settings.choose_epsilon(st.number_input, "ε", "supported_epsilon", step=0.05)
    epsilon = state.scenario().robust.epsilon
    sentence.markdown(f"**{findings.supported_epsilon(table, epsilon)}**")
    charts.show(radii_figure(table, epsilon), "radii")
    widgets.quiet(
        f"The ℓ1 distance from each nominal row that holds 95% of the {len(arena.variants)} plausible models. A row is"
        " one hidden state's yearly chances. No row holds the cures, so no ε guards against a weaker cure."
    )
    widgets.csv_download("Radii as CSV", "supported-epsilon.csv", lambda: table, arena.case, _record(arena))


def _record(arena: Arena) -> dict[str, object]:
    return {"plausible_models": len(arena.variants), "seeds": arena.design.seed}
