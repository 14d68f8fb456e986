"""Find an age table among whatever else its file holds, and what each of its columns means."""

import re
from dataclasses import dataclass, replace
from itertools import islice, zip_longest

from lcs.clinical.parameters.age_table import COLUMNS
from lcs.errors import Note, NoteKind, OpenQuestion, fault_list, listed, quoted, require_choice, suggestion
from lcs.storage.tables.age_bands import parse_ages
from lcs.storage.tables.grids import Grid, Row, grids, on_one_sheet, tidy
from lcs.storage.tables.table_choices import RATES, UNITS, TableChoices
from lcs.storage.user_files import SEX_WORDS, UserFile, parse_number

MOST_ROWS = 50_000
LABELS = ("age", "sex", "smoking", "year")
KNOWN = (*LABELS, *COLUMNS)
BOTH_WORDS = ("both", "both sexes", "all", "any", "total", "persons", "all persons", "male and female", "btsx")
_SYNONYMS = {
    **dict.fromkeys(["ages", "x", "age_x", "age_years", "age_in_years", "exact_age", "age_at_diagnosis"], "age"),
    **dict.fromkeys(["age_group", "agegroup", "age_groups", "age_band", "age_range", "age_interval"], "age"),
    **dict.fromkeys(["age_group_years", "age_yrs", "age_class", "age_category"], "age"),
    **dict.fromkeys(["yob", "year_of_birth", "birthyear", "birth_cohort", "cohort"], "birth_year"),
    "gender": "sex",
    "period": "year",
    "years": "year",
    "smoking_status": "smoking",
}
_LIFE_TABLE = re.compile(r"n?_?([qmldtepas])_?x")
_STATISTICS = re.compile(r"(^|_)(lower|upper|ci|lci|uci|se|sd|error|n|count|cases|number|population|pop)(_|$)")
_UNITS = {
    "percent": re.compile(r"%|\bper ?cent(age)?\b"),
    "per-1000000": re.compile(r"(\bper[ _]?|_per_|/ ?)(million|1[ ,.']?000[ ,.']?000|10\^6|1e6)\b"),
    "per-100000": re.compile(r"(\bper[ _]?|_per_|/ ?)(100[ ,.']?000|100 ?k|10\^5|1e5)\b"),
    "per-10000": re.compile(r"(\bper[ _]?|_per_|/ ?)10[ ,.']?000\b"),
    "per-1000": re.compile(r"(\bper[ _]?|_per_|/ ?)1[ ,.']?000\b(?![ ,.']\d)|‰"),
    "per-100": re.compile(r"(\bper[ _]?|_per_|/ ?)100\b(?![ ,.']\d)"),
}
# Actuaries write 1000qx, or qx × 1,000, for qx per 1,000.
_MULTIPLIER = r"(?P<times>1(?:[ ,]?000|0[ ,]?000|00[ ,]?000))"
_MULTIPLIED = [rf"{_MULTIPLIER} ?[*×·]? ?(?P<of>[qm] ?\(?x\)?)", rf"(?P<of>[qm] ?\(?x\)?) ?[*×x] ?{_MULTIPLIER}"]
_FILLER = {"rate", "rates", "person", "people", "py"}


@dataclass(frozen=True)
class Heading:
    """One column of an age table, with what its heading says of its meaning, sex and unit."""

    position: int
    text: str
    name: str  # "" where the header is empty or names only a sex
    sex: str | None  # or "both"
    unit: str | None

    @property
    def is_rate(self) -> bool:
        """A chance per 1,000 is only scaled. A rate must be turned into a chance."""
        names_a_chance = re.search("probab|chance|risk", self.text.lower()) and "rate" not in self.text.lower()
        return self.unit in RATES and self.name != "qx" and (self.unit == "rate" or not names_a_chance)


@dataclass(frozen=True)
class Table:
    """An age table as it was found in its file: its rows, and the job of each column."""

    headings: list[Heading]
    labels: dict[str, int]  # the positions of the columns of LABELS
    curves: list[Heading]  # named by their curve, or "qx"
    life_table: list[Heading]  # all of a life table's columns, named "qx", "mx", "ex" and so on
    rows: list[Row]


def read_heading(position: int, text: str) -> Heading:
    lower = text.lower()
    for pattern in _MULTIPLIED:
        lower = re.sub(rf"\b{pattern}", r"\g<of> per \g<times> ", lower)
    unit = next((name for name, pattern in _UNITS.items() if pattern.search(lower)), None)
    words = re.findall(r"[^\W_]+", _UNITS[unit].sub(" ", lower) if unit else lower)
    if unit and (rest := [word for word in words if word not in _FILLER | {"years"}]):
        words = rest
    name = "_".join(words)
    sex: str | None = None
    if life := _LIFE_TABLE.fullmatch(name):
        return Heading(position, text, f"{life[1]}x", None, unit)
    if len(sexes := {SEX_WORDS[word] for word in words if word in SEX_WORDS}) == 1:
        (sex,), name = sexes, "_".join(word for word in words if word not in SEX_WORDS)
    elif both := re.search(rf"(^|_)({'|'.join(reversed(BOTH_WORDS)).replace(' ', '_')})(_|$)", name):
        sex, name = "both", name.replace(both[0], "_").strip("_")
    if life := _LIFE_TABLE.fullmatch(name):
        name = f"{life[1]}x"
    elif name.startswith("probability_of_dying"):
        name = "qx"
    elif (bare := "_".join(word for word in name.split("_") if word not in _FILLER)) in COLUMNS and bare != name:
        name, unit = bare, unit or "rate"
    return Heading(position, text, _SYNONYMS.get(name, name), sex, unit)


def find_table(file: UserFile, choices: TableChoices) -> Table:
    found = {grid: header for grid in grids(file) if (header := _header(grid))}
    if not found:
        raise file.error(f"no header row was found. It needs a column age and at least one of {', '.join(COLUMNS)}.")
    tables = [grid for grid, header in found.items() if header[0][0]] or list(found)[:1]
    grid = max(on_one_sheet(tables, choices.sheet, file), key=lambda each: found[each][0])
    _, first, last, headings = found[grid]
    number = grid.head[first][0]
    rows = [(line, tidy(cells)) for line, cells in islice(grid.rows(), last + 1, last + MOST_ROWS + 2)]
    if len(rows) > MOST_ROWS:
        raise file.error(f"the table has more than {MOST_ROWS:,} rows.")
    if first:
        file.notes.append(f"The header is in row {number}; the text above it was skipped.")

    def cells(heading: Heading) -> list[str]:
        return [row[heading.position] for _, row in rows if heading.position < len(row)]

    headings = _with_cohorts_as_years(_with_womens_columns(headings, choices, file), rows)
    labels, faults = {}, []
    for heading in (each for each in headings if each.name in LABELS):
        # Tables for men and women often stand side by side, each with its own column of the same ages.
        if heading.name not in labels:
            labels[heading.name] = heading.position
        elif cells(heading) != cells(headings[labels[heading.name]]):
            faults.append(f"row {number}: the column {heading.name} appears twice.")
    others = [each for each in headings if each.name not in LABELS and (each.name or each.sex or each.unit)]
    numeric = [
        each
        for each in others
        if any(re.search(r"^[-+]?[.,]?\d", cell) and not re.search("[a-df-z]", cell) for cell in cells(each))
    ]
    curves, life_table = _curve_columns(others, numeric, choices, file)

    unused = [each for each in others if each.position not in {used.position for used in curves + life_table}]
    # A column of remarks is harmless. One of numbers, or with a near miss for a name, may be meant for use.
    faults += [
        Note(
            f"row {number}: {quoted(each.text)} is not a known column.{hint or _the_columns()}", NoteKind.UNKNOWN_COLUMN
        )
        for each in unused
        if ((hint := suggestion(each.name, KNOWN, cutoff=0.8)) or each in numeric) and not _is_harmless(each, choices)
    ]
    seen = [(each.name, each.sex) for each in curves]
    faults += [f"row {number}: the column {name} appears twice." for name, sex in seen if seen.count((name, sex)) > 1]
    if not faults and not curves:
        faults.append(f"row {number}: give at least one of the columns {', '.join(COLUMNS)}.")
    if faults:
        raise fault_list(file.name, faults)
    if unused:
        file.notes.append(f"Not used: the column {listed(each.text for each in unused)}.")
    return Table(headings, labels, [_in_unit(each, choices, file) for each in curves], life_table, rows)


def _with_womens_columns(headings: list[Heading], choices: TableChoices, file: UserFile) -> list[Heading]:
    """Actuaries write a man's age as x and a woman's as y, so qx and qy are the two sexes' life tables."""
    if not {"qx", "qy"} <= {each.name for each in headings if not each.sex}:
        return headings
    chosen = (choices.column or "").strip().lower()
    if not chosen:
        file.notes.append("Read qx as the men's column and qy as the women's, as actuaries write them.")
    is_womens_chosen = any(each.name == "qy" and each.text.lower() == chosen for each in headings)

    def renamed(each: Heading) -> Heading:
        if each.name == "y" and not chosen:
            return replace(each, name="age")
        if not re.fullmatch("[qmldtepas][xy]", each.name):
            return each
        is_womens = each.name.endswith("y")
        if not chosen:
            return replace(each, name=f"{each.name[0]}x", sex="female" if is_womens else "male")
        # A column that the user names serves everyone, and the other sex's is left unused.
        return replace(each, name=each.name[0] + ("x" if is_womens == is_womens_chosen else "y"))

    return [renamed(each) for each in headings]


def _with_cohorts_as_years(headings: list[Heading], rows: list[Row]) -> list[Heading]:
    """A year of birth picks the rows, unless it only restates the age in a table of one period."""
    at = {each.name: each.position for each in headings}
    if "year" in at or "birth_year" not in at:
        return headings
    pairs = {(row[at["birth_year"]], row[at["age"]]) for _, row in rows if len(row) > max(at["birth_year"], at["age"])}
    has_cohorts = len({born for born, _ in pairs}) < len(pairs) or len({age for _, age in pairs}) < len(pairs)
    return [replace(each, name="year") if has_cohorts and each.name == "birth_year" else each for each in headings]


def _the_columns() -> str:
    return f" The columns are {', '.join(KNOWN)}."


def _is_harmless(heading: Heading, choices: TableChoices) -> bool:
    return bool(
        choices.column or heading.sex == "both" or heading.name == "birth_year" or _STATISTICS.search(heading.name)
    )


def _curve_columns(
    others: list[Heading], numeric: list[Heading], choices: TableChoices, file: UserFile
) -> tuple[list[Heading], list[Heading]]:
    """The columns that hold curves, and those of a life table. One that the user names displaces any rival."""
    chosen = next((each.name for each in others if each.text.lower() == (choices.column or "").strip().lower()), None)
    curves = [each for each in others if each.name in COLUMNS]
    if chosen in ("qx", "mx"):
        curves = [each for each in curves if each.name != "other_death"]
    elif choices.column and chosen not in COLUMNS:
        own = _unnamed_curve(numeric, choices, file)
        curves = [each for each in curves if each.name != choices.curve] + own
    life_table = [each for each in others if _LIFE_TABLE.fullmatch(each.name)]
    has_qx = chosen != "mx" and any(each.name == "qx" for each in life_table)
    deaths = [each for each in life_table if each.name == ("qx" if has_qx else "mx")]
    if not deaths:
        life_table = []
    elif not any(each.name == "other_death" for each in curves):
        curves += [
            each if each.name == "qx" else replace(each, name="other_death", unit=each.unit or "rate")
            for each in deaths
        ]
        chosen_text = deaths[0].text if chosen == deaths[0].name else None
        file.notes.append(
            f"Read other_death from the life table's {chosen_text or deaths[0].name}. A life table counts lung cancer"
            " deaths and never-smokers too, so it is not quite a smoker's chance of dying of something else."
        )
    if not curves and not any(suggestion(each.name, COLUMNS, cutoff=0.8) for each in others):
        curves = _unnamed_curve(numeric, choices, file)
    elif choices.curve and choices.curve not in {each.name.replace("qx", "other_death") for each in curves}:
        raise file.error(f"the curve {choices.curve} was asked for, but the table names its own.")
    by_sex = {each.name for each in curves if each.sex not in (None, "both")}
    curves = [each for each in curves if each.sex != "both" or each.name not in by_sex]
    return [replace(each, sex=None) if each.sex == "both" else each for each in curves], life_table


def _unnamed_curve(numeric: list[Heading], choices: TableChoices, file: UserFile) -> list[Heading]:
    numeric = [each for each in numeric if each.name != "birth_year"]
    candidates = [each for each in numeric if not _STATISTICS.search(each.name)] or numeric
    texts = {each.name: each.text for each in reversed(candidates)}
    if choices.column:
        names = [each.name for each in numeric if each.text.lower() == choices.column.strip().lower()]
    else:
        names = list(texts)
    if not numeric:
        return []
    if len(set(names)) != 1:
        raise OpenQuestion(f"{file.name}: which column holds the values?", "column", list(reversed(texts.values())))
    if choices.curve is None:
        raise OpenQuestion(f"{file.name}: the table does not name its curve. Which one does it hold?", "curve", COLUMNS)
    require_choice("The table's curve", choices.curve, COLUMNS)
    is_rate = "rate" in names[0].split("_")
    return [
        replace(each, name=choices.curve, unit=each.unit or ("rate" if is_rate and not choices.unit else None))
        for each in numeric
        if each.name == names[0]
    ]


def _in_unit(heading: Heading, choices: TableChoices, file: UserFile) -> Heading:
    """The user's unit is for the columns whose heading gives none."""
    if choices.unit is None or heading.unit not in (None, "rate"):
        return heading
    require_choice("The table's unit", choices.unit, UNITS)
    return replace(heading, unit=choices.unit)


def _header(grid: Grid) -> tuple[tuple[bool, bool, int, bool], int, int, list[Heading]] | None:
    """How like a header the likeliest one is, its first and last row, and its headings. A title may mention age too."""
    rows, candidates = [cells for _, cells in grid.head], []
    for position, cells in enumerate(rows):
        ages = [column for column, cell in enumerate(cells) if read_heading(column, cell).name == "age"]
        if not ages:
            continue
        layouts = [(position, position, cells)]
        below = rows[position + 1] if position + 1 < len(rows) else []
        if not grid.by_spaces and position and _names_groups(rows[position - 1], ages[0]):
            layouts.append((position - 1, position, _joined(rows[position - 1], cells)))
        if (
            not grid.by_spaces
            and len(below) > 1
            and not any(parse_number(cell) is not None or parse_ages(cell) for cell in below)
        ):
            layouts.append((position, position + 1, _joined(cells, below)))
        for first, last, texts in layouts:
            headings = [read_heading(column, text) for column, text in enumerate(texts)]
            if len(texts) < 2 or not any(each.name == "age" for each in headings):
                continue
            has_ages = any(parse_ages(cell) for row in rows[last + 1 : last + 6] for cell in row[ages[0] : ages[0] + 1])
            is_named = [each.name in (*COLUMNS, "qx", "mx") for each in headings]
            known = sum(is_named) + sum((each.name in LABELS) + bool(each.sex) + bool(each.unit) for each in headings)
            # Aligned columns may be only one space apart, so the way of splitting must suit the rows too.
            fits = grid.by_spaces and all(len(row) == len(texts) for row in rows[last + 1 : last + 4])
            score = (has_ages or any(is_named), any(is_named), known, fits or not grid.by_spaces)
            candidates.append((score, first, last, headings))
    return max(candidates, key=lambda candidate: candidate[0], default=None)


def _names_groups(cells: list[str], age_column: int) -> bool:
    """Whether a row above the header labels its columns, and is not just a title."""
    return any(cells[age_column + 1 :]) and not any(parse_number(cell) is not None for cell in cells)


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """Two header rows as one. A merged cell is empty after its first column."""
    joined, group = [], ""
    for position, (top, bottom) in enumerate(zip_longest(upper, lower, fillvalue="")):
        if any(read_heading(position, each).name in LABELS for each in (top, bottom)):
            label, other = (top, bottom) if read_heading(position, top).name in LABELS else (bottom, top)
            group = other if other is top and top else "" if label is top else group
            joined.append(label)
            continue
        group = top or group
        is_described = read_heading(position, bottom).name in (*COLUMNS, "qx", "mx") or _LIFE_TABLE.fullmatch(
            bottom.lower()
        )
        is_description = is_described and not (read_heading(position, group).sex or read_heading(position, group).unit)
        joined.append(bottom if is_description else f"{group} {bottom}".strip() if top or bottom else "")
    return joined
