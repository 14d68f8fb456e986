"""The policies of one person in each smoking state, and the tables behind their maps."""

from collections.abc import Mapping, Sequence

import pandas as pd

from lcs.analysis.case import Case
from lcs.analysis.maps.patient_path import PatientPath
from lcs.analysis.patient.advice import early_share, threshold_row
from lcs.analysis.patient.journey import Year
from lcs.analysis.strategies import Solved
from lcs.clinical import states as s
from lcs.clinical.events import RESULTS
from lcs.clinical.outcomes import DAYS_PER_YEAR
from lcs.pomdp.model import Floats
from lcs.pomdp.policy import ValueFunction
from lcs.pomdp.regions import cells

TYPICAL_CIGARETTES = {"light": 5, "moderate": 15, "heavy": 30}
SMOKING_STATES = ("former", *TYPICAL_CIGARETTES)


def case_in_state(own: Case, state: str) -> Case:
    """The case for the same person in a given smoking state. In their own state it keeps their own history."""
    patient = own.patient
    if state == patient.smoking_state:
        return own
    if state == "former":
        return own.changed(patient.changed(years_quit=0))
    return own.changed(patient.changed(cigarettes_per_day=TYPICAL_CIGARETTES[state], years_quit=None))


def value_function_at(case: Case, strategy: Solved, age: int) -> ValueFunction:
    """A policy's decision rule at this age, in the patient's own smoking state."""
    return case.policy(strategy).value_functions[age - case.patient.age][s.OWN]


def margins_in_days(case: Case, strategy: Solved, age: int, beliefs: Floats) -> Floats:
    """The value of screening minus that of waiting."""
    values = case.inspect(strategy, age - case.patient.age, beliefs).lower
    return (values[:, s.SCREEN] - values[:, s.WAIT]) * DAYS_PER_YEAR


def region_table(cases: Mapping[str, Case], strategies: Sequence[Solved], age: int) -> pd.DataFrame:
    """One row for each corner of each convex polygon, in order round it."""
    return pd.DataFrame(
        {"smoking_state": state, "policy": strategy.label, "age": age, "polygon": number}
        | {"action": s.ACTION_NAMES[cell.action]}
        | dict(zip(("cancer_free", "early", "advanced"), corner, strict=True))
        for state, case in cases.items()
        for strategy in strategies
        for number, cell in enumerate(cells(value_function_at(case, strategy, age)))
        for corner in cell.corners
    )


def threshold_table(cases: Mapping[str, Case], path: PatientPath) -> pd.DataFrame:
    """Each policy's threshold at each age, in each smoking state.

    Every state uses the patient's own early share, so that the path can be read against any of them.
    """
    shares = {age: early_share(year.belief) for age, year in path.years.items()}
    return pd.DataFrame(
        {"smoking_state": state, "position": position, "policy": strategy.name, "label": strategy.label, "age": age}
        | threshold_row(value_function_at(case, strategy, age), share)
        for state, case in cases.items()
        for position, strategy in enumerate(dict.fromkeys(path.strategies))
        for age, share in shares.items()
        if age >= case.patient.age
    )


def next_beliefs(case: Case, age: int, belief: Floats) -> pd.DataFrame:
    """For each result that leaves the patient undiagnosed: its nominal chance, and next year's belief.

    A scan here is not a first one, as in the policies' own plans.
    """
    year = Year(case, age - case.patient.age, belief, last_scan=age - 1)
    rows = []
    for (action, observation), event in RESULTS.items():
        chance = year.outcome_chances(action)[observation, : s.HIDDEN].sum()
        following = year.after(action, observation).belief if chance > 0 else [float("nan")] * s.HIDDEN
        rows.append((event.label, chance, *following[s.EARLY :]))
    return pd.DataFrame(rows, columns=["result", "chance", "early", "advanced"])
