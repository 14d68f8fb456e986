"""A simulated patient's story so far, in a sentence or two."""

import pandas as pd

from lcs.analysis.case import Case
from lcs.analysis.patient.simulated_patient import DIED, died_of_cancer, has_cancer
from lcs.clinical import states as s
from lcs.clinical.events import CANCER_ADVANCED, CANCER_EARLY, NODULE, SYMPTOM_DIAGNOSIS
from lcs.errors import listed
from lcs.figures.numbers import in_thousand
from lcs.figures.patient.verdict_words import BACK_TO_YEARLY

_ENDINGS = {
    DIED: "The patient died of {cause} at {age}.",
    CANCER_EARLY.name: "A scan found an early cancer at {age}.",
    CANCER_ADVANCED.name: "A scan found an advanced cancer at {age}.",
    SYMPTOM_DIAGNOSIS.name: "Cancer was diagnosed through symptoms at {age}.",
}


def story(case: Case, course: pd.DataFrame, seed: int, played: int, is_revealed: bool) -> str:
    """This year's advice after so many years of the course, or else how the course ended."""
    if played < len(course):
        return _this_year(course.iloc[played])
    last = course.iloc[-1]
    was_fatal = last["event"] == DIED and died_of_cancer(case, course, seed)
    cause = "lung cancer" if was_fatal else "something other than lung cancer"
    ending = _ENDINGS.get(last["event"], "The patient reached 100.").format(age=last["age"], cause=cause)
    return f"{ending} {_truth(course, was_fatal)}" if is_revealed else ending


def _this_year(row: pd.Series) -> str:
    year = row["year"]
    if year.needs_work_up:
        return f"At {year.age}, this patient has coughed up blood and needs a diagnostic work-up."
    if year.needs_review:
        return f"At {year.age}, this patient needs a specialist's review. The simulation carries on without one."
    advice = "a scan" if row["action"] == "screen" else "no scan"
    aside = f" {BACK_TO_YEARLY}" if year.had_nodule and row["action"] == "wait" else ""
    return (
        f"At {year.age}, the chance of undiagnosed cancer is {in_thousand(year.chance)}; the advice is {advice}.{aside}"
    )


def _truth(course: pd.DataFrame, was_fatal: bool) -> str:
    with_cancer = course[course["truth"] != s.FREE]
    if with_cancer.empty:
        return "It had arisen that same year." if was_fatal or has_cancer(course) else "There was never a lung cancer."
    hidden = with_cancer["age"][with_cancer["event"] == NODULE.name]
    behind = f", and hid behind a nodule at {listed(map(str, hidden))}" if len(hidden) else ""
    return f"A lung cancer had been there from {with_cancer['age'].min()}{behind}."
