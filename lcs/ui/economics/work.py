"""The Costs page's results."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lcs.analysis.case import setting_values
from lcs.analysis.economics.appraisal import Appraisal
from lcs.analysis.economics.decision_problem import DecisionProblem
from lcs.analysis.economics.draws import DrawDesign, varied_totals
from lcs.analysis.economics.nominal import BaseCaseJob, QuantityJob
from lcs.analysis.economics.uncertainty import Uncertainty
from lcs.analysis.memo import Arrays
from lcs.analysis.population import pipeline
from lcs.analysis.population.notes import counted_notes
from lcs.storage.cache.store import default_store
from lcs.ui import widgets
from lcs.ui.population import source

DESIGN = DrawDesign()


def _in_session(slot: str, key: object, make: Callable[[], Any]) -> Any:
    if st.session_state.get(slot, (None,))[0] != key:
        st.session_state[slot] = key, make()
    return st.session_state[slot][1]


class Work:
    """The Costs page's appraisal and its uncertainty, each computed when it is first needed.

    Only the built-in table's results are shared or cached. An uploaded file's stay in this session.
    """

    def __init__(self, decision: DecisionProblem, own_file: bool, progress_slot: DeltaGenerator) -> None:
        self._own_file, self._slot = own_file, progress_slot
        identity, roster = (
            st.session_state["roster"] if own_file else ("us", _in_session("us", 1, source.built_in_roster))
        )
        histories = _in_session("costs_histories", identity, roster.histories)
        self.people_notes = roster.notes + _in_session(
            "costs_notes",
            (identity, setting_values(decision.setting)),
            lambda: counted_notes(histories, decision.setting),
        )
        job = BaseCaseJob.of(decision)

        def solve() -> Arrays:
            with self._slot, widgets.progress() as progress:
                return pipeline.run(job, histories, progress=progress).to_arrays()

        nominal = pipeline.Outcomes(job, **self._fetch("nominal", job.key_for(histories.key), solve))
        self.appraisal = Appraisal(roster, histories, decision, nominal)

    @cached_property
    def uncertainty(self) -> Uncertainty:
        given = self.appraisal

        def run() -> Arrays:
            with self._slot, widgets.progress() as progress:
                return {"totals": varied_totals(given, DESIGN, progress=progress)}

        key = QuantityJob.of(given.decision).key_for([given.histories.key, repr(DESIGN)])
        return Uncertainty(given, DESIGN, self._fetch("draws", key, run)["totals"])

    def _fetch(self, question: str, key: str, compute: Callable[[], Arrays]) -> Arrays:
        return _in_session(f"costs_{question}", key, compute) if self._own_file else default_store().fetch(key, compute)
