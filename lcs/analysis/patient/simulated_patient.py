"""One patient whose true course is drawn from a seed, for teaching."""

import numpy as np
import pandas as pd

from lcs.analysis.case import Case
from lcs.analysis.patient import advice
from lcs.analysis.strategies import Schedule, Strategy
from lcs.clinical import states as s
from lcs.clinical.guidelines import scan_table
from lcs.pomdp.belief import ImpossibleObservation, update
from lcs.pomdp.model import Floats

_EVENTS = {
    (s.SCREEN, s.NEGATIVE): "normal",
    (s.SCREEN, s.POSITIVE): "benign",
    (s.WAIT, s.NEGATIVE): "no-symptom",
    (s.WAIT, s.POSITIVE): "hemoptysis",
}
_ENDINGS = {s.SCAN_EARLY: "cancer-early", s.SCAN_ADVANCED: "cancer-advanced", s.DEAD: "died"}


def simulate(case: Case, strategy: Strategy, seed: int) -> pd.DataFrame:
    """One row a year, until diagnosis, death or age 100.

    Each chance event has its own draw, so a seed gives the same disease under every strategy.
    """
    model = case.model
    pomdp = model.first_scan_pomdp if case.patient.last_scan is None else model.pomdp
    random = np.random.default_rng(seed)
    belief, smoking, quit_after = model.initial_belief, s.OWN, None
    truth = _pick(belief, random.random())
    rows = []
    if isinstance(strategy, Schedule):
        scans = scan_table(strategy.name, [case.patient], model.ages)[..., 0]
    for epoch, (result_draw, detection_draw, disease_draw, quit_draw) in enumerate(random.random((pomdp.horizon, 4))):
        if isinstance(strategy, Schedule):
            action = int(scans[epoch, quit_after or 0])
        else:
            action = int(case.policy(strategy).plans[epoch][smoking].action(belief))
        at = epoch, smoking, action, truth
        ways = pomdp.joint[at]
        observation = int(result_draw < ways[s.POSITIVE].sum())
        found = s.SCAN_EARLY + truth - s.EARLY
        detection = ways[:, found].sum() if truth != s.FREE else 0
        if (result_draw if pomdp.direct[at].any() else detection_draw) < detection:
            following = found
        else:
            following = _pick(pomdp.transition[epoch, smoking, s.WAIT, truth], disease_draw)
        rows.append(
            {
                "age": case.patient.age + epoch,
                "chance": float(belief[s.EARLY :].sum()),
                "action": s.ACTION_NAMES[action],
                "event": _EVENTS[action, observation]
                if following < s.HIDDEN
                else _ENDINGS.get(following, "symptom-diagnosis"),
                "quit": quit_after == epoch,
                "truth": truth,
                "smoking": smoking,
                "belief": belief,
                "pomdp": pomdp,
            }
        )
        if following >= s.HIDDEN:
            break
        belief, truth = update(pomdp, epoch, smoking, belief, action, observation), following
        pomdp = model.pomdp if action == s.SCREEN else pomdp
        if (moved := _pick(pomdp.observed_transition[epoch, smoking], quit_draw)) != smoking:
            smoking, quit_after = moved, epoch + 1
    return pd.DataFrame(rows)


def _pick(chances: Floats, draw: float) -> int:
    cumulative = chances.cumsum()
    return int(np.searchsorted(cumulative, draw * cumulative[-1], side="right"))


def has_cancer(course: pd.DataFrame) -> bool:
    """A cancer can arise and be diagnosed within one year, and so never be the truth at a year's start."""
    return bool((course["truth"] != s.FREE).any() or course["event"].iloc[-1] == "symptom-diagnosis")


def expected_path(
    case: Case, strategy: Strategy, seen: pd.DataFrame, years: int
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """The years seen, then those expected if results stay normal; and a policy's thresholds along them."""
    rows = seen.to_dict("records")
    quit_after = int(seen["quit"].to_numpy().argmax())
    scans = (
        scan_table(strategy.name, [case.patient], case.model.ages)[..., 0] if isinstance(strategy, Schedule) else None
    )
    last_age = min(rows[-1]["age"] + years, s.LAST_AGE) if rows[-1]["event"] == "" else 0
    while (row := rows[-1])["age"] < last_age:
        epoch, smoking = row["age"] - case.patient.age, row["smoking"]
        try:
            belief = update(
                row["pomdp"], epoch, smoking, row["belief"], s.ACTION_NAMES.index(row["action"]), s.NEGATIVE
            )
        except ImpossibleObservation:
            break
        if isinstance(strategy, Schedule):
            action = int(scans is not None and scans[epoch + 1, quit_after])
        else:
            action = int(case.policy(strategy).plans[epoch + 1][smoking].action(belief))
        ahead = {
            "age": row["age"] + 1,
            "chance": belief[s.EARLY :].sum(),
            "action": s.ACTION_NAMES[action],
            "belief": belief,
            "pomdp": case.model.pomdp if row["action"] == "screen" else row["pomdp"],
        }
        rows.append(row | ahead | {"event": "expected", "quit": False})

    thresholds = []
    for row in rows:
        epoch, is_cleared = (
            row["age"] - case.patient.age,
            row["action"] == "screen" and row["event"] in ("", "expected", "normal", "benign"),
        )
        gate = row["pomdp"].gate[epoch, row["smoking"], s.SCREEN, :, int(row["event"] == "benign")]
        row["cleared"] = advice.chance_among(row["belief"] * gate) if is_cleared else np.nan
        if not isinstance(strategy, Schedule):
            plan = case.policy(strategy).plans[epoch][row["smoking"]]
            names = {"position": 0, "policy": strategy.name, "label": strategy.label, "age": row["age"]}
            thresholds.append(names | advice.threshold_row(plan, advice.early_share(row["belief"])))
    return pd.DataFrame(rows), pd.DataFrame(thresholds) if thresholds else None
