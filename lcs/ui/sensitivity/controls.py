"""The sensitivity page's study: running it, and choosing an outcome and a cell of it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import streamlit as st

from lcs.analysis.case import Case
from lcs.analysis.provenance import Provenance
from lcs.analysis.strategies import ENGAGE, EVIDENCE, Evidence, Relative, Robust, Schedule, Solved, Strategy
from lcs.analysis.study import sweep as sweeps
from lcs.analysis.study.evaluation import Design, Evaluator
from lcs.clinical.guidelines import SCHEDULES
from lcs.clinical.models.worlds import OWN_WORLD
from lcs.clinical.outcomes import OUTCOMES
from lcs.clinical.parameters.sets import CALIBRATED_SET, PAPER_SET
from lcs.errors import exact
from lcs.storage import exports
from lcs.ui import choices, state, widgets
from lcs.ui.sensitivity import grid

# The page opens on this, so it is small enough to run in a few seconds.
SMALL_STUDY = sweeps.Study(epsilons=(0, 0.1, 0.2, 0.3, 0.5), alphas=(1, 2, 3), design=Design(environments=200))
FULL_STUDY = sweeps.Study()
_TRUTHS = {
    OWN_WORLD.name: "As the model says",
    "fewer-cancers": "30% fewer cancers",
    "bach-onset": "Bach's risk model",
    "mixed-speed": "Three cancer speeds",
    "fast": "Cancers twice as fast",
    "slow": "Cancers half as fast",
    CALIBRATED_SET: "The calibrated model",
    PAPER_SET: "The paper's model",
}
_RULES = [SCHEDULES[name] for name in ("none", "annual", "biennial", "uspstf-2013", "uspstf-2021", "acs-2023")]


@dataclass(frozen=True)
class Exploration:
    """A study with its results, and the outcome and the cell that the user has chosen."""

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
    def at_alpha(self) -> pd.DataFrame:
        return self.table[(self.table["seed"] == self.design.seed) & (self.table["alpha"] == self.alpha)]

    @property
    def cell(self) -> pd.DataFrame:
        return sweeps.rows_of(self.at_alpha, self.strategy).set_index("outcome")

    @property
    def evaluator(self) -> Evaluator:
        return Evaluator.at_alpha(self.case, self.alpha, self.design)

    def with_schedules(self) -> "Exploration":
        """Adds the fixed schedules and the guidelines, which the opening heatmap does not wait for."""
        current = state.scenario()
        study = replace(
            self.study, rules=tuple(dict.fromkeys([*_RULES, current.guideline, *filter(None, [current.rule])]))
        )
        return replace(self, study=study, table=_run(self.case, study, "sweep_with_schedules"))

    @property
    def provenance(self) -> Provenance:
        """Whom the study is about, and how it was run."""
        return exports.study_provenance(self.case, self.study)


@contextmanager
def progress_within_cells() -> Iterator[None]:
    """Shows how far each solve or test has got, in a bar that stays in view wherever the page is scrolled to."""
    with st.container(key="floating_progress"), widgets.solving(state.case()):
        yield


def explore() -> Exploration:
    """Runs the session's study, unless its results are at hand, and looks up what the user chose in it."""
    case, study = state.case(), _current_study()
    table = _run(case, study, "sweep")
    outcome = choices.among("outcome", table["outcome"].unique(), "qalys")
    policy = choices.among("policy", study.policies, state.scenario().cautious, Robust(study.epsilons[-1]))
    return Exploration(case, study, table, outcome, policy, choices.among("alpha", study.alphas, 1.0, study.alphas[-1]))


def _current_study() -> sweeps.Study:
    own, current = grid.chosen(), state.scenario()
    small = replace(SMALL_STUDY, epsilons=(*SMALL_STUDY.epsilons, current.robust.epsilon))
    relative = [current.relative] if own or current.guard == "relative" else []
    boxes: tuple[Relative | Evidence, ...] = (
        *relative,
        *([EVIDENCE] if "evidence" in current.guarded_policies else []),
    )
    study = own or small
    design = replace(study.design, world=current.true_world)
    return replace(study, boxes=boxes, baseline=choices.among("comparator", _comparators()), design=design)


def _comparators() -> list[Strategy]:
    return [ENGAGE, *map(Schedule, dict.fromkeys([*SCHEDULES.values(), *state.scenario().rules]))]


def _run(case: Case, study: sweeps.Study, slot: str) -> pd.DataFrame:
    with widgets.progress() as progress:
        if st.session_state.get(slot, (None,))[0] != (case.key, study):
            st.session_state[slot] = (case.key, study), sweeps.sweep(case, study, progress)
    return st.session_state[slot][1]


def choose_outcome(view: Exploration) -> None:
    """Draws the list of outcomes."""
    outcomes = list(view.table["outcome"].unique())
    _choose("Outcome", "outcome", view.outcome, outcomes, lambda name: OUTCOMES[name].label, width=190)


def show(view: Exploration, *wanted: str) -> None:
    """Draws a row of the controls that a tab needs: any of "outcome", "comparator", "policy" and "alpha"."""
    study = view.study
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        if "outcome" in wanted:
            choose_outcome(view)
        if "comparator" in wanted:
            widgets.kept(
                st.selectbox,
                "Compared with",
                "comparator",
                options=_comparators(),
                format_func=lambda each: each.label,
                width=150,
            )
        if "policy" in wanted:
            _choose("Policy", "policy", view.strategy, study.policies, lambda each: each.label, width=190)
        if "alpha" in wanted:
            meaning = "How wrong the test environments are. At 0 they are the model itself."
            _choose("Error (α)", "alpha", view.alpha, study.alphas, exact, width=95, help=meaning)
        _choose_world()
        if (study.epsilons, study.alphas) != (FULL_STUDY.epsilons, FULL_STUDY.alphas):
            st.button("Run the paper's full grid", on_click=grid.run, args=(FULL_STUDY,))


def _choose_world() -> None:
    current = state.scenario()
    worlds = {name or OWN_WORLD.name: world for name, world in current.worlds.items()}
    widgets.bound(
        st.selectbox,
        "The truth is…",
        "world",
        next((name for name, world in worlds.items() if world == current.true_world), current.world),
        lambda name: state.update(world=None if name == OWN_WORLD.name else name),
        options=list(worlds | ({} if current.true_world in worlds.values() else {str(current.world): None})),
        format_func=lambda name: _TRUTHS.get(name, name),
        width=190,
        help="The policies are still planned in the model, but people live in this world. α adds errors on top of it.",
    )


def say_comparator_is_unused(view: Exploration, instead: str) -> None:
    """For a tab that does not follow "Compared with", although the headline above it does."""
    widgets.quiet(f"This tab does not follow “Compared with” ({view.study.baseline.label}): {instead}.")


def _choose(
    label: str, key: str, value: object, options: Sequence[Any], name: Callable[[Any], str], **look: Any
) -> None:
    widgets.kept(st.selectbox, label, key, value, options=options, format_func=name, **look)
