"""A population's results in sentences and tables."""

import numpy as np
import pandas as pd

from lcs.analysis.patient.decision import CHECK_RECORD
from lcs.analysis.population.roster import Roster
from lcs.analysis.population.study import MATCHED, Population
from lcs.clinical.guidelines import DEFAULT_GUIDELINE, GUIDELINES
from lcs.clinical.outcomes import GAINS
from lcs.errors import counted
from lcs.figures.numbers import interval, rounded

MEASURE_LABELS = {gain.key: gain.label for gain in GAINS.values()}
_PERSON_HEADINGS = {
    "row": "Row",
    "id": "ID",
    "repeated_id": "ID repeats",
    "skipped": "Skipped because",
    "verdict": "Verdict",
    "this_year": "This year",
    "reason": "Reason",
    "next_scan_age": "Next scan at",
    "scans": "Scans",
    "ask_again_age": "Ask again at",
    "gain_days": "Days, ENGAGE",
    "robust_gain_days": "Days, robust",
    "plcom2012": "PLCOm2012",
    "eligible": "Eligible under",
}


def head_count(people: Population | Roster) -> str:
    """Says how many rows were used and how many skipped."""
    return f"{counted(people.people, 'row')} used, {people.skipped:,} skipped."


def headline(strategies: pd.DataFrame) -> str:
    """Sets personal schedules against USPSTF 2021: their gain and, where the model counts them, cost and harm."""
    table = strategies.set_index("name")
    ours, theirs = table.loc[MATCHED], table.loc[DEFAULT_GUIDELINE]
    if theirs["screens"] == 0:
        return (
            f"USPSTF 2021 scans nobody here. ENGAGE would give {rounded(table['screens']['engage'], 2)} scans a person."
        )
    fewer = 1 - ours["screens"] / theirs["screens"]
    opening = (
        "With the same number of scans as USPSTF 2021"
        if fewer < 0.005
        else f"With {fewer:.0%} fewer scans than USPSTF 2021"
    )
    days, deaths = (table[name][[MATCHED, DEFAULT_GUIDELINE]] for name in ("qaly_days_gained", "deaths_averted"))
    if (days <= 0).any() or (deaths <= 0).any():
        return (
            f"{opening}, personal schedules change healthy life by {rounded(days.iloc[0], 2, signed=True)}"
            " days a person,"
            f" against its {rounded(days.iloc[1], 2, signed=True)}."
        )
    gain = f"{opening}, personal schedules gain {_relative(days, 'less')} healthy life"
    burdens = table.reindex(index=[MATCHED, DEFAULT_GUIDELINE], columns=["cost", "overdiagnosed"])
    if not (burdens > 0).all(axis=None):
        return f"{gain} and avert {_relative(deaths, 'fewer')} lung cancer deaths."
    return (
        f"{gain}. They cost {_relative(burdens['cost'], 'less')}, and overdiagnose"
        f" {_relative(burdens['overdiagnosed'], 'fewer')} cancers."
    )


def _relative(pair: pd.Series, lower: str) -> str:
    ours, theirs = pair
    return f"{abs(ours / theirs - 1):.0%} {'more' if ours >= theirs else lower}"


def range_sentence(ranges: pd.DataFrame) -> str | None:
    """Gives the differences from USPSTF 2021 with their ranges, if the model has plausible alternatives."""
    if ranges.empty:
        return None
    rows = ranges[ranges["name"] == MATCHED].set_index("measure")
    days, deaths = (
        f"{rounded(row['difference'], 2, signed=True)} ({interval(row['low'], row['high'])})"
        for row in (rows.loc["qaly_days_gained"], rows.loc["deaths_averted"])
    )
    return (
        f"The difference is {days} healthy days a person and {deaths} deaths averted per 100,000."
        " The ranges hold nine in ten plausible models."
    )


def strategy_table(strategies: pd.DataFrame) -> tuple[list[str], list[list[str]]]:
    """The headings and rows of the table of every strategy's outcomes."""
    shown = [name for name in MEASURE_LABELS if strategies[name].notna().any()]
    rows = [
        [
            row["label"],
            *(f"{row[name]:.1f}" if name in ("screens", "qaly_days_gained") else f"{row[name]:,.0f}" for name in shown),
        ]
        for _, row in strategies.iterrows()
    ]
    return ["For life (* per 100,000)", *(MEASURE_LABELS[name] for name in shown)], rows


def overlap_sentence(overlap: pd.DataFrame, guideline: str, is_advice: bool) -> str:
    """Says what shares of the population a guideline and the advice, or another policy, scan this year."""
    both, ours, theirs = overlap.set_index("group").loc["everyone", ["both", "only_first", "only_second"]]
    opening = (
        f"{both + ours:.0%} of the population are due for a scan this year."
        if is_advice
        else f"This policy is not the advice: it would scan {both + ours:.0%} of the population this year."
    )
    return f"{opening} {guideline} would scan {both + theirs:.0%}."


def overlap_table(overlaps: list[pd.DataFrame], first: str, second: str) -> tuple[list[str], list[list[str]]]:
    """The headings and rows of the table of who is scanned.

    Groupings that the file says nothing about are left out.
    """
    rows = pd.concat([each for each in overlaps if list(each["group"]) != ["not given", "everyone"]]).drop_duplicates(
        "group", keep="last"
    )
    names = {"female": "Women", "male": "Men", "other": "Other race", "not given": "Race not given"}
    cells = [
        [
            names.get(group, f"Age {group}" if group[0].isdigit() else group.capitalize()),
            *(f"{abs(share):.0%}" for share in shares),
        ]
        for group, *shares in rows.itertuples(index=False)
    ]
    return [
        "Group",
        "Share of everyone",
        "Scanned by both",
        f"Only by {first}",
        f"Only by {second}",
        "By neither",
    ], cells


def verdict_sentence(shares: dict[str, float]) -> str:
    """Says what share of the population gets each verdict."""
    return (
        f"Screening is worthwhile for {shares['worthwhile']:.0%} and not worthwhile for {shares['not-worthwhile']:.0%}."
        f" For {shares['depends']:.0%} it depends on how they feel about scans."
    )


def readable_people(block: pd.DataFrame) -> pd.DataFrame:
    """Each person's results for the page. The exports keep their keys."""
    eligible = block[[f"eligible_{name}" for name in GUIDELINES]].fillna(False).to_numpy(bool)
    labels = np.array([each.label for each in GUIDELINES.values()])
    table = block.assign(
        verdict=block["verdict"].str.replace("-", " ").str.capitalize(),
        this_year=block["this_year"].str.replace("-", " ").str.capitalize(),
        plcom2012=100 * block["plcom2012"],
        eligible=[", ".join(labels[row]) or "None" for row in eligible],
    )
    table.loc[table["skipped"] != "", "eligible"] = ""
    shown = [
        key
        for key in _PERSON_HEADINGS
        if key in table and (key not in ("skipped", "reason") or table[key].fillna("").any())
    ]
    to_check_first = np.argsort(block["this_year"].ne(CHECK_RECORD).to_numpy(bool), kind="stable")
    return table.iloc[to_check_first][shown].rename(columns=_PERSON_HEADINGS)
