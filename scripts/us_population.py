"""Derive the built-in populations from NHANES 2013-2016. Run with `python -m scripts.us_population FILE.csv`.

FILE holds the survey's ever-smokers aged 50 or more, with its variable names and raw codes. Like histories are
merged, and their means are rounded, so the table holds weights and no respondent's answers.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).resolve().parent.parent / "lcs/clinical"
CREDIT = (
    "# Rounded histories of US ever-smokers, from NHANES 2013-2016 (National Center for Health Statistics).\n"
    "# A weight is thousands of people. Written by scripts/us_population.py.\n"
)
OVER_79, FOLLOWED_FROM = 83, 50
# Where the classes of cigarettes a day and of years since quitting part.
AMOUNTS, QUIT_YEARS = (7.5, 15, 25), (5, 10, 15, 25)
ROUNDING = {"cigarettes_per_day": 5, "years_smoked": 3, "years_quit": 2}
RACES = {1: "hispanic", 2: "hispanic", 3: "white", 4: "black", 6: "other", 7: "other"}
YEARS_IN = {1: 1 / 365, 2: 1 / 52, 3: 1 / 12, 4: 1}
LUNG, FORMER = 23, 3


def usable_answers(survey: pd.DataFrame) -> pd.DataFrame:
    """The respondents who have a whole smoking history and no lung cancer."""

    def known(name: str, below: float) -> pd.Series:
        return survey[name].where(survey[name] < below)

    former = survey["SMQ040"] == FORMER
    age = survey["RIDAGEYR"].where(survey["RIDAGEYR"] < 80, OVER_79)
    since = (known("SMQ050Q", 66666) * survey["SMQ050U"].map(YEARS_IN)).mask(survey["SMQ050Q"] == 66666, 50)
    amount = known("SMD057", 777).where(former, known("SMD650", 777) * known("SMD641", 77) / 30)
    started = known("SMD030", 777).where(survey["SMD030"] > 0)
    years_quit = since.where(former)
    table = pd.DataFrame(
        {
            "sex": survey["RIAGENDR"].map({1: "male", 2: "female"}),
            "age": age,
            "cigarettes_per_day": amount.where(amount > 0),
            "years_smoked": age - started - years_quit.fillna(0),
            "years_quit": years_quit,
            "race": survey["RIDRETH3"].map(RACES),
            # Each of the two survey cycles stands for the whole country.
            "weight": survey["WTINT2YR"] / 2 / 1000,
        }
    )
    has_lung_cancer = (survey[["MCQ230A", "MCQ230B", "MCQ230C"]] == LUNG).any(axis=1)
    is_complete = table[["cigarettes_per_day", "years_smoked"]].notna().all(axis=1) & (years_quit.notna() | ~former)
    return table[is_complete & ~has_lung_cancer]


def today(people: pd.DataFrame) -> pd.DataFrame:
    """Everyone, at the middle of their five years of age."""
    return people.assign(age=(people["age"] // 5 * 5 + 2).where(people["age"] < 80, OVER_79))


def at_fifty(people: pd.DataFrame) -> pd.DataFrame:
    """Those in their fifties, with the history that they had at 50. Anyone who has quit since then still smoked."""
    people = people[people["age"] < FOLLOWED_FROM + 10]
    back = people["age"] - FOLLOWED_FROM
    smoked_since = (back - people["years_quit"].fillna(0)).clip(lower=0)
    then = people.assign(
        age=FOLLOWED_FROM,
        years_smoked=people["years_smoked"] - smoked_since,
        years_quit=(people["years_quit"] - back).where(smoked_since == 0),
    )
    return then[(then["years_smoked"] > 0) | (smoked_since == 0)]


def rounded_histories(people: pd.DataFrame) -> pd.DataFrame:
    kept = people.assign(years_smoked=people["years_smoked"].clip(lower=3))
    amount_class = np.digitize(kept["cigarettes_per_day"], AMOUNTS)
    quit_class = np.where(kept["years_quit"].isna(), -1, np.digitize(kept["years_quit"], QUIT_YEARS))
    weighted = kept.assign(**{name: kept[name] * kept["weight"] for name in ROUNDING})
    merged = weighted.groupby(["sex", "age", "race", quit_class, amount_class]).sum(min_count=1).reset_index()
    for name, step in ROUNDING.items():
        merged[name] = (merged[name] / merged["weight"] / step).round().clip(lower=1) * step
    merged["years_quit"] = merged["years_quit"].clip(upper=merged["age"] - 7)
    merged["years_smoked"] = merged["years_smoked"].clip(upper=merged["age"] - merged["years_quit"].fillna(0) - 6)
    return merged.assign(weight=merged["weight"].round().clip(lower=1))[list(kept)]


if __name__ == "__main__":
    answers = usable_answers(pd.read_csv(sys.argv[1]))
    for name, chosen in [("us_smokers.csv", today(answers)), ("us_smokers_at_50.csv", at_fifty(answers))]:
        histories = rounded_histories(chosen)
        text = histories.to_csv(index=False, float_format="%g", lineterminator="\n")
        (FOLDER / name).write_text(CREDIT + text, encoding="utf-8")
        print(f"{name}: {len(histories):,} histories for {histories['weight'].sum() / 1000:.1f} million people")
