"""The advice for everyone in a batch, by the function that decides a single patient's."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from lcs.analysis.patient.decision import (
    LOW_RISK,
    REASONS,
    ROW_STATUSES,
    SHORT_LIFE,
    VERDICTS,
    Decision,
    Findings,
    RecentScan,
    calls_for_review,
    decide,
    gains_enough,
)
from lcs.analysis.population.batch import Batch, Result
from lcs.clinical import states as s
from lcs.clinical.eligibility import Mask
from lcs.clinical.models.interface import Dynamics
from lcs.clinical.models.screening import wording_of
from lcs.clinical.outcomes import DAYS_PER_YEAR
from lcs.pomdp.belief import normalised
from lcs.pomdp.model import Floats
from lcs.pomdp.policy import BatchPolicy

# A `Decision`, held compactly. Words are positions in their lists, and an age of 0 stands for none.
ADVICE = np.dtype(
    [
        ("this_year", np.int8),
        ("verdict", np.int8),
        ("reason", np.int8),  # -1 for none
        ("next_scan_age", np.int8),
        ("scans", np.int8),
        ("ask_again_age", np.int8),
    ]
)
_REASON_WORDS = {
    LOW_RISK: "The risk of lung cancer is too low to outweigh the harms.",
    SHORT_LIFE: "Life expectancy is short.",
}


def advice_of(batch: Batch, dynamics: Dynamics, engage: Result, recent_scans: Sequence[RecentScan]) -> np.ndarray:
    """Each person's advice, as an array of ADVICE. `engage` is the batch's best result, at any attendance."""
    advice = np.array([_packed(each) for each in _decisions(batch, dynamics, engage, recent_scans)], ADVICE)
    if not _counsels(dynamics):
        # The paper's model is for studying the policy, so its rows give the policy's own schedule.
        advice["next_scan_age"] = batch.ages[engage.scans.argmax(0)] * engage.scans.any(0)
        advice["scans"] = engage.scans.sum(0)
    return advice


def _decisions(batch: Batch, dynamics: Dynamics, engage: Result, recent_scans: Sequence[RecentScan]) -> list[Decision]:
    own = engage.policy
    assert own is not None
    usual, high = (
        own if burden == dynamics.setting.burden else batch.with_qalys_of(dynamics.at_burden(burden)).solved()
        for burden in ("usual", "high")
    )
    scans, counsels = _worthwhile_scans(batch, dynamics, own, usual), _counsels(dynamics)
    usual_days, high_days, own_days = (_days_at_entry(each, dynamics).tolist() for each in (usual, high, own))
    chances, years = dynamics.start[s.EARLY :].sum(0).tolist(), dynamics.life_expectancies().tolist()
    return [
        decide(
            Findings(
                patient.age,
                usual_days[at],
                high_days[at],
                own_days[at],
                worthwhile_ages=batch.ages[scans[:, at]].tolist(),
                life_expectancy=years[at],
                needs_review=counsels and calls_for_review(patient.had_nodule, chances[at]),
                recent_scan=recent_scans[at],
            )
        )
        for at, patient in enumerate(batch.patients)
    ]


def _packed(decision: Decision) -> tuple[int, ...]:
    return (
        ROW_STATUSES.index(decision.this_year),
        VERDICTS.index(decision.verdict),
        REASONS.index(decision.reason) if decision.reason else -1,
        min(decision.advised_ages, default=0),
        len(decision.advised_ages),
        decision.ask_again_age or 0,
    )


def advice_columns(people: np.ndarray) -> dict[str, Any]:
    """The columns of each person's results that hold their advice, from an array with the fields of ADVICE."""

    def age(name: str) -> pd.arrays.IntegerArray:
        return pd.arrays.IntegerArray(people[name].astype(int), people[name] == 0)

    return {
        "verdict": np.array(VERDICTS)[people["verdict"]],
        "next_scan_age": age("next_scan_age"),
        "scans": pd.array(people["scans"], "Int64"),
        "this_year": np.array(ROW_STATUSES)[people["this_year"]],
        "ask_again_age": age("ask_again_age"),
        "reason": np.array([*(_REASON_WORDS[each] for each in REASONS), ""])[people["reason"]],
    }


def _counsels(dynamics: Dynamics) -> bool:
    return not wording_of(dynamics.setting.parameters).not_for_counselling


def _days(policy: BatchPolicy, epoch: int, beliefs: Floats) -> Floats:
    """What each person's policy gains (E,) from this epoch on, discounted to their entry."""
    return DAYS_PER_YEAR * np.einsum("ebs,es->eb", policy.vectors[epoch][s.OWN], beliefs).max(1)


def _days_at_entry(policy: BatchPolicy, dynamics: Dynamics) -> Floats:
    days = np.zeros(len(dynamics.entry))
    for epoch in np.unique(dynamics.entry).tolist():
        days = np.where(dynamics.entry == epoch, _days(policy, epoch, dynamics.start.T), days)
    return days


def _worthwhile_scans(batch: Batch, dynamics: Dynamics, own: BatchPolicy, usual: BatchPolicy) -> Mask:
    """Gives the scans (T, E) of people who have normal results, and are scanned only while screening gains enough."""
    entry, everyone, belief = batch.entry, np.arange(len(batch.entry)), dynamics.start.T
    scans, is_new = np.zeros((len(batch.ages), len(entry)), dtype=bool), batch.entrants.are_new
    at_first, later = _recorded_over_planned(dynamics)
    for t in range(own.last_active + 1):
        has_entered, undiscounted = t >= entry, dynamics.discount ** (entry - t)
        wanted = own.actions[t][s.OWN][everyone, own.best(t, s.OWN, belief[:, None])[:, 0]] == s.SCREEN
        is_worthwhile = gains_enough(*(undiscounted * _days(each, t, belief) for each in (usual, own)))
        scans[t] = has_entered & wanted & is_worthwhile
        weighed = belief.copy()
        weighed[:, s.FREE] *= np.where(scans[t], np.where(is_new, at_first, later[t]), 1)
        following = np.einsum("es,esn->en", weighed, batch.without_finding(t, scans[t].astype(np.intp)))
        belief, is_new = np.where(has_entered[:, None], normalised(following), belief), is_new & ~scans[t]
    return scans


def _recorded_over_planned(dynamics: Dynamics) -> tuple[float, Floats]:
    """Gives the specificity with which a result is read, over the one that policies plan with.

    The first figure is for a first scan. The others (T, E) are for later ones, which recent nodules make less specific.
    """
    planned = float(dynamics.observation[s.OWN, s.SCREEN, s.FREE, s.NORMAL_SCAN, 0])

    def ratio(is_first: bool, nodules_ago: list[int]) -> float:
        recorded = dynamics.recorded_specificity(is_first, nodules_ago)
        return 1 if recorded is None or not planned else recorded / planned

    later = np.ones((len(dynamics.ages), len(dynamics.entry)))
    for at, (patient, entry) in enumerate(zip(dynamics.patients, dynamics.entry.tolist(), strict=True)):
        for t in range(entry, len(later)) if patient.earlier_nodules else ():
            later[t, at] = ratio(False, [ago + t - entry for ago in patient.earlier_nodules])
            if later[t, at] == 1:
                break
    return ratio(True, []), later
