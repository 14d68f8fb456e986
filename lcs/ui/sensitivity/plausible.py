"""The sensitivity page's tab for the plausible models."""

import streamlit as st

from lcs.analysis.provenance import Provenance
from lcs.analysis.strategies import ENGAGE, NO_SCREENING, Schedule, Strategy
from lcs.analysis.study.evaluation import Evaluator
from lcs.analysis.study.gains import gain_table
from lcs.analysis.study.supported_radius import supported_radii
from lcs.analysis.study.tornado import tornado
from lcs.clinical.guidelines import ANNUAL, USPSTF_2021
from lcs.clinical.models.worlds import OWN_WORLD
from lcs.defaults import PLAUSIBLE_MODELS
from lcs.figures.sensitivity import exhibits, findings
from lcs.ui import charts, model_settings, state, widgets
from lcs.ui.sensitivity import controls, sections
from lcs.ui.sensitivity.controls import Exploration


def show(view: Exploration) -> None:
    """Tests the policies in the models that the trials leave plausible, and lets the user choose a question."""
    evaluator = Evaluator.plausible(view.case)
    if evaluator is None:
        widgets.finding("Only the calibrated model has plausible models, because they come from its fit to the trials.")
        return
    questions = {
        "Gain over no screening": _gains,
        "One input at a time": _one_at_a_time,
        "Regret": _regret,
        "Which ε the evidence supports": _supported_epsilon,
    }
    chosen = widgets.kept(
        st.segmented_control,
        "Question",
        "plausible_question",
        options=list(questions),
        required=True,
        label_visibility="collapsed",
    )
    controls.say_comparator_is_unused(view, "each question names what it is set against")
    if view.design.world != OWN_WORLD:
        widgets.quiet("Nor does it follow “The truth is…”: the plausible models lie round the model itself.")
    questions[chosen](view, evaluator)


def _strategies(view: Exploration) -> list[Strategy]:
    guidelines = map(Schedule, filter(None, [USPSTF_2021, state.scenario().guideline, state.scenario().rule]))
    return list(
        dict.fromkeys([ENGAGE, *view.study.boxes[::-1], state.scenario().relative, *view.study.policies, *guidelines])
    )


def _gains(view: Exploration, evaluator: Evaluator) -> None:
    table = gain_table(evaluator, _strategies(view))
    widgets.finding(findings.plausible_gain(table))
    exhibit = exhibits.gains(table, _strategies(view), _provenance(evaluator))
    charts.present(exhibit, "gains", csv_name="plausible-gains.csv")
    widgets.quiet(
        f"The {PLAUSIBLE_MODELS} plausible models are draws of the inputs fitted to the trials, with an error in"
        " this person's own risks. Whiskers hold nine in ten models, and boxes the middle half. On the right are the"
        " gain in the model itself, and the share of plausible models in which the policy does harm overall."
    )


def _one_at_a_time(view: Exploration, evaluator: Evaluator) -> None:
    strategies: list[Strategy] = [*_strategies(view), NO_SCREENING, Schedule(ANNUAL)]
    with st.container(horizontal=True):
        controls.choose_outcome(view)
        look: dict = {"options": list(dict.fromkeys(strategies)), "format_func": lambda each: each.label, "width": 220}
        strategy = widgets.kept(st.selectbox, "Policy", "plausible_policy", **look)
        baseline = widgets.kept(st.selectbox, "Against", "plausible_baseline", NO_SCREENING, **look)
    extremes = evaluator.case.model.dynamics_class.plausible_extremes(evaluator.case.setting)
    assert extremes is not None
    ends = tornado(evaluator.case, strategy, baseline, extremes)
    rows = ends.assign(label=strategy.label, comparator=baseline.label)
    charts.present(exhibits.tornado(rows, view.outcome, strategy, baseline, _provenance(evaluator)), "tornado")
    widgets.quiet(
        "Each input is at its 2.5th (low, hatched) or 97.5th (high) percentile, with the others nominal and the policy"
        " unchanged. Bars start at the nominal result and take the winner's colour."
    )


def _regret(view: Exploration, evaluator: Evaluator) -> None:
    sections.show_regret(evaluator, _strategies(view), "In the plausible models", _provenance(evaluator))


def _supported_epsilon(_: Exploration, evaluator: Evaluator) -> None:
    table = supported_radii(evaluator)
    sentence, choice = st.columns([6, 1], vertical_alignment="center")
    with choice:
        model_settings.choose_epsilon(st.number_input, "ε", "supported_epsilon", step=0.05)
    epsilon = state.scenario().robust.epsilon
    sentence.markdown(f"**{findings.supported_epsilon(table, epsilon)}**")
    exhibit = exhibits.radii(table, state.scenario().robust, _provenance(evaluator))
    charts.present(exhibit, "radii", csv_name="supported-epsilon.csv")
    widgets.quiet(
        f"The ℓ1 distance from each nominal row that holds 95% of the {PLAUSIBLE_MODELS} plausible models. A row is"
        " one hidden state's yearly chances. No row holds the cures, so no ε guards against a weaker cure."
    )


def _provenance(evaluator: Evaluator) -> Provenance:
    models, seed = len(evaluator.perturbations), evaluator.design.seed
    made = Provenance.of_case(evaluator.case, {"plausible_models": models, "seeds": seed})
    return made.comparing((), f"The ranges are those of {models} plausible models, from seed {seed}.")
