"""Age tables as CSV, text or xlsx: reading their rows, and the filled-in template."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import product
from typing import TYPE_CHECKING, get_args

from lcs.clinical.models.screening import dynamics_class
from lcs.clinical.models.smoking import smoking_group, smoking_states
from lcs.clinical.parameters.age_table import (
    AGES,
    COLUMNS,
    HIGHEST_RATIO,
    MOST_EXITS,
    RATIOS,
    SHARED_ROWS,
    AgeCurves,
    AgeTable,
    Smoking,
    age_list,
    highest,
)
from lcs.clinical.parameters.sets import ParameterSet
from lcs.clinical.patient import SEXES, Patient
from lcs.clinical.risk.life_table import death_ratio
from lcs.clinical.states import FIRST_AGE, LAST_AGE
from lcs.errors import OpenQuestion, counted, fault_list, listed, quoted
from lcs.storage.tables import age_bands, sex_codes
from lcs.storage.tables.age_table_header import Heading, read_heading
from lcs.storage.tables.age_table_layout import DEATHS, Table, find_table
from lcs.storage.tables.sex_codes import BOTH_WORDS
from lcs.storage.tables.table_choices import RATES, UNITS, TableChoices
from lcs.storage.user_files import SEX_WORDS, NumberStyle, UserFile, parse_number

if TYPE_CHECKING:
    import pandas as pd

_GROUP_WORDS: dict[str, dict[str, tuple[str, ...]]] = {
    "sex": {word: (sex,) for word, sex in SEX_WORDS.items()} | dict.fromkeys(BOTH_WORDS, SEXES),
    "smoking": {word: (word,) for word in get_args(Smoking)} | dict.fromkeys(BOTH_WORDS[:4], get_args(Smoking)),
}
_SUMMARIES = ("all", "all ages", "total", "overall", "unknown")
_YEARLY_CHANCES = {*COLUMNS, *DEATHS} - {"utility", *RATIOS}

Group = tuple[str | None, str | None]  # sex and smoking


@dataclass(frozen=True)
class _Row:
    """One row of an age table, with the ages that it covers."""

    number: int
    cells: list[str]
    ages: range

    def cell(self, position: int | None) -> str:
        return self.cells[position] if position is not None and position < len(self.cells) else ""


def with_age_table(parameters: ParameterSet, file: UserFile, choices: TableChoices | None = None) -> ParameterSet:
    """Returns the set with the age table that a file holds. A life table is read as that set's model needs it."""
    return replace(parameters, age_table=read_age_table(file, choices, dynamics_class(parameters).life_table_is_ratio))


def read_age_table(file: UserFile, choices: TableChoices | None = None, life_table_is_ratio: bool = False) -> AgeTable:
    """Reads a file of curves by age, or raises an InputError that lists its faults.

    A life table gives other_death_ratio if `life_table_is_ratio` and otherwise other_death, unless the user chose.
    """
    choices = choices or TableChoices()
    table, faults = find_table(file, choices), list[str]()
    deaths = next((each for each in table.curves if each.name in DEATHS), None)
    is_ratio = choices.curve == "other_death_ratio" or (life_table_is_ratio and choices.curve != "other_death")
    if deaths:
        file.notes.append(_life_table_note(deaths.text if choices.column else deaths.name, is_ratio))
    rows = _with_sexes(_data_rows(table, file, faults), table, choices, file)
    rows = _with_true_bands(_of_one_year(rows, table, choices, file), table, file)
    if unused := sum(row.ages.start > LAST_AGE or row.ages.stop <= FIRST_AGE for row in rows):
        file.notes.append(f"Not used: {unused} of the rows, whose ages are outside {FIRST_AGE} to {LAST_AGE}.")
    rows = [row for row in _without_totals(rows, table, file) if set(row.ages) & set(AGES)]
    values = _Values(table, rows, choices, file, faults)

    by_group: dict[Group, dict[int, tuple[int, dict[str, float]]]] = defaultdict(dict)
    for row in rows:
        for group in _groups(row, table, faults):
            given, repeats = values.of(row, group[0]), defaultdict(list)
            for age in set(row.ages) & set(AGES):
                own = (
                    _with_ratio(given, age, _sexes_of(row, table, group[0]), row, faults)
                    if deaths and is_ratio
                    else given
                )
                if (first := by_group[group].setdefault(age, (row.number, own))[0]) != row.number:
                    repeats[first].append(age)
            faults += [
                f"row {row.number}: a duplicate of row {first} at {age_list(ages)}{_whose(group)}."
                for first, ages in repeats.items()
            ]
    for group, by_age in (by_group or {(None, None): {}}).items():
        if missing := set(AGES) - set(by_age):
            faults.append(f"no row covers {age_list(missing)}{_whose(group)}. Every age from 50 to 99 is needed.")
    if faults:
        raise fault_list(file.name, faults)
    return tuple(
        AgeCurves.model_validate(
            {
                "sex": sex,
                "smoking": smoking,
                "curves": {c: [by_age[age][1][c] for age in AGES] for c in COLUMNS if c in by_age[FIRST_AGE][1]},
            }
        )
        for (sex, smoking), by_age in sorted(by_group.items())
    )


def _life_table_note(column: str, is_ratio: bool) -> str:
    if is_ratio:
        return (
            f"Read other_death_ratio from the life table's {column}, as its death rate over that of the US in 2015 at"
            " the same age and sex. This supposes that the country's people smoke as Americans do."
        )
    return (
        f"Read other_death from the life table's {column}. A life table counts lung cancer deaths and never-smokers"
        " too, so it is not quite a smoker's chance of dying of something else."
    )


def _sexes_of(row: _Row, table: Table, sex: str | None) -> tuple[str, ...]:
    """The sexes that a row's chance of dying was measured in, when it is used for this one."""
    if sex and any(each.name in DEATHS and each.sex for each in table.curves):
        return (sex,)
    return _sexes_named(row, table) or SEXES


def _sexes_named(row: _Row, table: Table) -> tuple[str, ...]:
    return _GROUP_WORDS["sex"].get(row.cell(table.labels.get("sex")).lower().rstrip("."), ())


def _with_ratio(
    values: dict[str, float], age: int, sexes: tuple[str, ...], row: _Row, faults: list[str]
) -> dict[str, float]:
    """A row's values at one age, with its life table's chance of dying as a ratio."""
    rest = dict(values)
    ratio = death_ratio(rest.pop("other_death", 0), age, sexes)
    if ratio > HIGHEST_RATIO:
        faults.append(
            f"row {row.number}: the death rate is over {HIGHEST_RATIO} times that of the US. Check the table's unit,"
            " and that the column holds chances of dying."
        )
    return rest | {"other_death_ratio": ratio}


def _whose(group: Group) -> str:
    return f" for {', '.join(filter(None, group))}" if any(group) else ""


def _data_rows(table: Table, file: UserFile, faults: list[str]) -> list[_Row]:
    rows, skipped = [], []
    for number, cells in table.rows:
        row = _Row(number, cells, range(0))
        age = row.cell(table.labels["age"])
        if not cells or cells[0].startswith("#") or read_heading(0, age).name == "age":
            continue
        filled = [cell for cell in cells if cell]
        is_remark = filled[0][0] in "*†‡(" or filled[0][0].isalpha()
        is_remark = is_remark and (
            len(filled) == 1 or (all(parse_number(cell) is None for cell in filled) and ":" in filled[0])
        )
        if (ages := age_bands.parse_ages(age)) is not None:
            rows.append(replace(row, ages=ages))
            faults += [f"row {number}: {problem}" for problem in _stray_cells(table.headings, cells)]
        elif is_remark or age.lower() in _SUMMARIES:
            skipped.append((number, " ".join(filled)))
        else:
            faults.append(f"row {number}: age {quoted(age)} is not an age such as 50, 50-54 or 85+.")
    if skipped:
        more = f", like {counted(len(skipped) - 1, 'other')}" if len(skipped) > 1 else ""
        file.notes.append(
            f"Row {skipped[0][0]} holds no single age or band and was skipped{more}: {quoted(skipped[0][1])}."
        )
    return rows


def _stray_cells(headings: list[Heading], cells: list[str]) -> list[str]:
    """An unquoted decimal comma in a comma-separated file shifts the row's later cells to the right."""
    texts = [heading.text for heading in headings]
    for position, cell in enumerate(cells):
        is_leading_index = not any(texts[: position + 1])
        if cell and not is_leading_index and not any(texts[position : position + 1]):
            return [
                f"{quoted(cell)} belongs to no column. If the numbers have decimal commas, separate the columns"
                " with semicolons or tabs."
            ]
    return []


def _with_sexes(rows: list[_Row], table: Table, choices: TableChoices, file: UserFile) -> list[_Row]:
    if (position := table.labels.get("sex")) is None and any(each.sex for each in table.curves):
        return rows
    meant = sex_codes.meanings((row.cell(position) for row in rows), choices.sex, file)
    return [
        replace(row, cells=[meant.get(cell, cell) if at == position else cell for at, cell in enumerate(row.cells)])
        for row in rows
    ]


def _of_one_year(rows: list[_Row], table: Table, choices: TableChoices, file: UserFile) -> list[_Row]:
    position = table.labels.get("year")
    years = list(dict.fromkeys(row.cell(position) for row in rows))
    if choices.year is None and len(years) <= 1:
        return rows
    if position is None:
        raise file.error(f"the year {quoted(choices.year)} was asked for, but the table has no column year.")
    if str(choices.year).strip() not in years:
        raise OpenQuestion(
            f"{file.name}: the table holds {counted(len(years), 'year')}. Which one is meant?", "year", years
        )
    return [row for row in rows if row.cell(position) == str(choices.year).strip()]


def _with_true_bands(rows: list[_Row], table: Table, file: UserFile) -> list[_Row]:
    bands = [row.ages for row in rows]
    adult = sorted({band.start for band in bands if band.start >= FIRST_AGE})
    if age_bands.share_their_ends(bands):
        bands = [band if age_bands.is_open(band) or len(band) == 1 else band[:-1] for band in bands]
        file.notes.append("Each band starts where the last one ends, so 50-51 was read as age 50.")
    elif (
        table.life_table
        and len(adult) > 1
        and all(age % 5 == 0 for age in adult)
        and all(len(band) == 1 or age_bands.is_open(band) for band in bands)
    ):
        bands = age_bands.up_to_the_next(bands)
        file.notes.append("Each age was read as the start of a band that runs up to the next.")
    return [replace(row, ages=band) for row, band in zip(rows, bands, strict=True)]


def _without_totals(rows: list[_Row], table: Table, file: UserFile) -> list[_Row]:
    """Rows for both sexes give way where each sex has its own at those ages."""
    own = {(_sexes_named(row, table), row.ages, row.cell(table.labels.get("smoking"))) for row in rows}
    kept = [
        row
        for row in rows
        if _sexes_named(row, table) != SEXES
        or not all(((sex,), row.ages, row.cell(table.labels.get("smoking"))) in own for sex in SEXES)
    ]
    if len(kept) < len(rows):
        file.notes.append("Not used: the rows for both sexes, since each sex has its own.")
    return kept


def _groups(row: _Row, table: Table, faults: list[str]) -> list[Group]:
    labels: dict[str, tuple[str | None, ...]] = {"sex": (None,), "smoking": (None,)}
    for name, words in _GROUP_WORDS.items():
        if name in table.labels:
            text = row.cell(table.labels[name])
            labels[name] = words.get(text.lower().rstrip("."), ())
            if not text:
                faults.append(f"row {row.number}: {name} is empty. Fill it in on every row.")
            elif not labels[name]:
                faults.append(f"row {row.number}: {name} {quoted(text)} is not {', '.join(words['both'])} or both.")
    if column_sexes := tuple(sex for sex in SEXES if any(each.sex == sex for each in table.curves)):
        labels["sex"] = tuple(sex for sex in column_sexes if labels["sex"] == (None,) or sex in labels["sex"])
    return list(product(labels["sex"], labels["smoking"]))


class _Values:
    """Turns cells into yearly chances."""

    def __init__(
        self, table: Table, rows: list[_Row], choices: TableChoices, file: UserFile, faults: list[str]
    ) -> None:
        self.table, self.whole_band, self.faults = table, choices.whole_band, faults
        self.style = NumberStyle.of(row.cell(each.position) for row in rows for each in table.curves)
        closed = [len(row.ages) for row in rows if not age_bands.is_open(row.ages)]
        self.last_width = closed[-1] if closed else 1
        for heading in (each for each in table.curves if each.unit != "percent"):
            # A workbook's percent cells arrive as plain fractions, but a bare number among typed signs could be either.
            first = {
                "%" in row.cell(heading.position): row.number
                for row in reversed(rows)
                if parse_number(row.cell(heading.position))
            }
            if len(first) == 2:
                faults.append(
                    f"row {first[False]}: {heading.name} has no percent sign, but row {first[True]} has. Write them all"
                    " the same way."
                )
        if rates := dict.fromkeys(each.name for each in table.curves if each.is_rate and each.name in _YEARLY_CHANCES):
            file.notes.append(f"The rates of {listed(rates)} were turned into yearly chances, as 1 − exp(−rate).")
        for each in (each for each in table.curves if each.unit in RATES[1:] and not each.is_rate):
            file.notes.append(f"{quoted(each.text)} holds chances, which were divided by {UNITS[each.unit or '']:,}.")
        if max(closed, default=1) > 1 and (self.whole_band or any(each.name == "qx" for each in table.curves)):
            file.notes.append("Each chance covers its whole band, and was spread evenly over the band's years.")

    def of(self, row: _Row, sex: str | None) -> dict[str, float]:
        values = {}
        for heading in (each for each in self.table.curves if each.sex in (None, sex)):
            try:
                values["other_death" if heading.name in DEATHS else heading.name] = self._chance(row, heading)
            except ValueError as problem:
                self.faults.append(f"row {row.number}: {problem}")
        for first, second in SHARED_ROWS:
            if (total := values.get(first, 0) + values.get(second, 0)) > MOST_EXITS:
                age = row.cell(self.table.labels["age"])
                self.faults.append(
                    f"row {row.number}: at age {age}, {first} + {second} is {total:g}, but exits cannot pass 1."
                )
        return values

    def _chance(self, row: _Row, heading: Heading) -> float:
        name, text = heading.name, row.cell(heading.position)
        if heading.unit in RATES[1:]:
            value = self.style.read(text, name)
        else:
            value = parse_number(text, heading.unit == "percent")
        if value is None:
            raise ValueError(f"{name} {quoted(text)} is not a number." if text else f"{name} is empty.")
        if heading.unit in RATES and value >= 0 and "%" not in text:
            rate = value / UNITS[heading.unit]
            if rate > 5 and name not in RATIOS:
                raise ValueError(
                    f"{name} is {quoted(text)}, which is no yearly rate. Give its unit, such as per-100000."
                )
            if heading.is_rate and name in _YEARLY_CHANCES:
                return -math.expm1(-rate)
            value = rate
        if name in RATIOS and not 0 <= value <= highest(name):
            raise ValueError(
                f"{name} is {quoted(text)}, but must be from 0 to {highest(name)}. A ratio of 1 changes nothing."
            )
        if not 0 <= value <= highest(name):
            raise ValueError(
                f"{name} is {quoted(text)}, but must be from 0 to 1 (or 0% to 100%, with the sign). If it is a"
                " percentage or a rate, give the table's unit."
            )
        is_open = age_bands.is_open(row.ages)
        if name in ("qx", "other_death") and is_open and value == 1:
            return self._open_band(row, heading)
        width = self.last_width if is_open else len(row.ages)
        covers_band = name == "qx" or (self.whole_band and name in _YEARLY_CHANCES)
        return 1 - (1 - value) ** (1 / width) if covers_band and width > 1 else abs(value)

    def _open_band(self, row: _Row, qx: Heading) -> float:
        """Everyone dies in a life table's last band, so its yearly chance must come from mx or ex."""
        for name, to_rate in [("mx", lambda mx: mx), ("ex", lambda ex: 1 / ex)]:
            for heading in (each for each in self.table.life_table if (each.name, each.sex) == (name, qx.sex)):
                if (value := parse_number(row.cell(heading.position))) and value > 0:
                    return -math.expm1(-to_rate(value / UNITS[heading.unit or "rate"]))
        raise ValueError(
            f"{qx.text} is 1 in the open last band, which says nothing about one year. Add the column mx or ex, or use"
            " a table that goes up to age 99."
        )


def as_frame(table: AgeTable) -> "pd.DataFrame":
    """Returns an age table as a DataFrame, with a row for each group and age."""
    import pandas as pd

    groups = [
        pd.DataFrame(
            {"age": AGES} | group.model_dump(exclude={"curves"}, exclude_none=True) | group.model_dump()["curves"]
        )
        for group in table
    ]
    return pd.concat(groups, ignore_index=True)


def template(patient: Patient, parameters: ParameterSet) -> str:
    """Returns the curves in use for this smoking history as CSV. Reading it back changes none of its results."""
    groups = []
    for sex in SEXES:
        if parameters.age_table and not any(group.sex in (None, sex) for group in parameters.age_table):
            continue
        curves = dynamics_class(parameters).table_curves(patient.changed(sex=sex), parameters)
        for index, state in enumerate(smoking_states(patient)):
            columns = {column: values[:, index].tolist() for column, values in curves.items()}
            groups.append(AgeCurves.model_validate({"sex": sex, "smoking": smoking_group(state), "curves": columns}))
    return as_frame(tuple(groups)).to_csv(index=False, lineterminator="\n")
