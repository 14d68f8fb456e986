"""Find an age table among whatever else its file holds, and what each of its columns means."""

import re
from dataclasses import dataclass, replace
from itertools import islice

from lcs.clinical.parameters.age_table import COLUMNS, RATIOS, rival_faults
from lcs.errors import Note, NoteKind, OpenQuestion, fault_list, listed, quoted, require_choice, suggestion
from lcs.storage.tables import long_tables, sex_codes
from lcs.storage.tables.age_table_header import (
    LABELS,
    LIFE_TABLE,
    Header,
    Heading,
    header_by_name,
    header_by_values,
    read_heading,
)
from lcs.storage.tables.frames import FrameFile
from lcs.storage.tables.grids import Grid, Row, grids, on_one_sheet, tidy
from lcs.storage.tables.table_choices import RATES, UNITS, TableChoices
from lcs.storage.user_files import UserFile

MOST_ROWS = 50_000
KNOWN = (*LABELS, *COLUMNS)
# A life table's chance of dying and its death rate. Either gives the curve of other deaths.
DEATHS = ("qx", "mx")
_STATISTICS = re.compile(r"(^|_)(lower|upper|ci|lci|uci|se|sd|error|n|count|cases|number|population|pop)(_|$)")


@dataclass(frozen=True)
class Table:
    """An age table as it was found in its file: its rows, and the job of each column."""

    headings: list[Heading]
    labels: dict[str, int]  # the positions of the columns of LABELS
    curves: list[Heading]  # named by their curve, or by one of DEATHS
    life_table: list[Heading]  # all of a life table's columns, named "qx", "mx", "ex" and so on
    rows: list[Row]


def find_table(file: UserFile, choices: TableChoices) -> Table:
    """Returns the table in a file, or raises an InputError that says what is wrong or still open."""
    grid, (_, first, last, headings) = _find_header(file, choices)
    number = grid.head[first][0]
    place = f"row {number}" if number >= 0 else "the header"
    rows = [(line, tidy(cells)) for line, cells in islice(grid.rows(), last + 1, last + MOST_ROWS + 2)]
    if len(rows) > MOST_ROWS:
        raise file.error(f"the table has more than {MOST_ROWS:,} rows.")
    if first:
        file.notes.append(f"The header is in row {number}; the text above it was skipped.")

    def cells(heading: Heading) -> list[str]:
        return [row[heading.position] for _, row in rows if heading.position < len(row)]

    headings = _with_cohorts_as_years(_with_womens_columns(headings, choices, file), rows)
    headings = _with_sexes_as_said(headings, choices, file)
    rows = long_tables.rows_meant(rows, headings, choices.where, file)
    labels, faults = {}, []
    for heading in (each for each in headings if each.name in LABELS):
        # Tables for men and women often stand side by side, each with its own column of the same ages.
        if heading.name not in labels:
            labels[heading.name] = heading.position
        elif cells(heading) != cells(headings[labels[heading.name]]):
            faults.append(f"{place}: the column {heading.name} appears twice.")
    others = [each for each in headings if each.name not in LABELS and (each.name or each.sex or each.unit)]
    numeric = [
        each
        for each in others
        if any(re.search(r"^[-+]?[.,]?\d", cell) and not re.search("[a-df-z]", cell) for cell in cells(each))
    ]
    constant = long_tables.constant_cells(rows, headings)
    measure = long_tables.measure(constant[each.position] for each in others if each.position in constant)
    if choices.where or measure:
        numeric = [each for each in numeric if each.position not in constant] or numeric
    if measure and len(numeric) == 1 and numeric[0].name not in COLUMNS:
        others = [replace(each, name=measure) if each in numeric else each for each in others]
        numeric = [replace(numeric[0], name=measure)]
    curves, life_table = _curve_columns(others, numeric, choices, measure, file)

    unused = [each for each in others if each.position not in {used.position for used in curves + life_table}]
    # A column of remarks is harmless. One of numbers, or with a near miss for a name, may be meant for use.
    faults += [
        Note(f"{place}: {quoted(each.text)} is not a known column.{hint or _the_columns()}", NoteKind.UNKNOWN_COLUMN)
        for each in unused
        if ((hint := suggestion(each.name, KNOWN, cutoff=0.8)) or each in numeric)
        and not _is_harmless(each, choices, any(curve.sex for curve in curves))
    ]
    seen = [(each.name, each.sex) for each in curves]
    faults += [f"{place}: the column {name} appears twice." for name, sex in seen if seen.count((name, sex)) > 1]
    faults += [f"{place}: {fault}" for fault in rival_faults([each.name for each in curves])]
    if not faults and not curves:
        faults.append(f"{place}: give at least one of the columns {', '.join(COLUMNS)}.")
    if faults:
        raise fault_list(file.name, faults)
    if unused:
        file.notes.append(f"Not used: the column {listed(each.text for each in unused)}.")
    return Table(headings, labels, [_in_unit(each, choices, file) for each in curves], life_table, rows)


def _find_header(file: UserFile, choices: TableChoices) -> tuple[Grid, Header]:
    ways = [file.grid] if isinstance(file, FrameFile) else grids(file)
    found = {grid: header for grid in ways if (header := header_by_name(grid))}
    if is_by_values := not any(header.score[0] for header in found.values()):
        by_values = {grid: header for grid in ways if (header := header_by_values(grid))}
        found, is_by_values = by_values or found, bool(by_values)
    if not found:
        raise file.error(f"no header row was found. It needs a column age and at least one of {', '.join(COLUMNS)}.")
    tables = [grid for grid, header in found.items() if header.score[0]] or list(found)[:1]
    # Split at its spaces, any sentence about age would pass for a header.
    tables = [grid for grid in tables if not grid.by_spaces] or tables
    grid = max(on_one_sheet(tables, choices.sheet, file), key=lambda each: found[each].score)
    if is_by_values:
        ages = next(each for each in found[grid].headings if each.name == "age")
        file.notes.append(f"No column is headed age, so column {ages.position + 1} was taken for it, by its values.")
    return grid, found[grid]


def _with_sexes_as_said(headings: list[Heading], choices: TableChoices, file: UserFile) -> list[Heading]:
    """Gives a sex to each column whose heading holds a word that the user has explained, or asks which is whose."""
    said = {} if any(each.name == "sex" for each in headings) else sex_codes.said(choices.sex)

    def with_sex(heading: Heading) -> Heading:
        for label in sorted(said, key=len, reverse=True):
            rest, count = re.subn(rf"(?<!\w){re.escape(label)}(?!\w)", " ", heading.text.lower())
            if count and heading.name not in LABELS:
                name = heading.name if LIFE_TABLE.fullmatch(heading.name) else read_heading(0, rest).name
                return replace(heading, name=name, sex=said[label])
        return heading

    sexed = [with_sex(each) for each in headings]
    if said and sexed == headings:
        raise file.error(f"the sex codes {quoted(choices.sex)} were given, but no heading or column sex holds them.")
    for name in DEATHS:
        rivals = [each.text.split() for each in sexed if each.name == name and not each.sex]
        labels = [" ".join(word for word in words if not all(word in other for other in rivals)) for words in rivals]
        if len(rivals) in (2, 3) and all(labels) and len(set(labels)) == len(labels) and not choices.column:
            raise sex_codes.question(f"{file.name}: {len(rivals)} columns hold {name}. Which is each sex's?", labels)
    return sexed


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


def _is_harmless(heading: Heading, choices: TableChoices, has_sexes: bool) -> bool:
    return bool(
        choices.column
        or (choices.sex and not heading.sex and has_sexes)
        or heading.sex == "both"
        or heading.name == "birth_year"
        or _STATISTICS.search(heading.name)
    )


def _curve_of(name: str) -> str:
    """The curve that a column replaces or multiplies."""
    return "other_death" if name in DEATHS else name.removesuffix("_ratio")


def _curve_columns(
    others: list[Heading], numeric: list[Heading], choices: TableChoices, measure: str | None, file: UserFile
) -> tuple[list[Heading], list[Heading]]:
    """The columns that hold curves, and those of a life table. One that the user names displaces any rival."""
    chosen = next((each.name for each in others if each.text.lower() == (choices.column or "").strip().lower()), None)
    curves = [each for each in others if each.name in COLUMNS]
    life_table = [each for each in others if LIFE_TABLE.fullmatch(each.name)]
    if chosen in DEATHS:
        own = _only_chosen([each for each in life_table if each.name == chosen], choices)
    elif choices.column and chosen not in COLUMNS:
        own = _unnamed_curve(numeric, choices, measure, file)
    elif any(_curve_of(each.name) == "other_death" for each in curves):
        own = []
    else:
        own = [each for each in life_table if each.name == choices.curve] if choices.curve in DEATHS else []
        own = own or next(filter(None, ([each for each in life_table if each.name == name] for name in DEATHS)), [])
    if not (curves or own or any(suggestion(each.name, COLUMNS, cutoff=0.8) for each in others)):
        own = _unnamed_curve(numeric, choices, measure, file)
    curves = [each for each in curves if not own or _curve_of(each.name) != _curve_of(own[0].name)] + own
    allowed = {each.name for each in curves}
    allowed |= {"other_death", "other_death_ratio"} if allowed.intersection(DEATHS) else set()
    if choices.curve and choices.curve not in allowed:
        raise file.error(f"the curve {choices.curve} was asked for, but the table names its own.")
    life_table += [each for each in own if each.name in DEATHS and each not in life_table]
    if not any(each.name in DEATHS for each in life_table):
        life_table = []
    curves = [replace(each, unit=each.unit or "rate") if each.name == "mx" else each for each in curves]
    by_sex = {each.name for each in curves if each.sex not in (None, "both")}
    curves = [each for each in curves if each.sex != "both" or each.name not in by_sex]
    return [replace(each, sex=None) if each.sex == "both" else each for each in curves], life_table


def _only_chosen(columns: list[Heading], choices: TableChoices) -> list[Heading]:
    """Columns of one name go together if each is one sex's. Otherwise the chosen one serves alone."""
    return [each for each in columns if each.sex or each.text.lower() == (choices.column or "").strip().lower()]


def _unnamed_curve(numeric: list[Heading], choices: TableChoices, measure: str | None, file: UserFile) -> list[Heading]:
    numeric = [each for each in numeric if each.name != "birth_year"]
    candidates = [each for each in numeric if not _STATISTICS.search(each.name)] or numeric
    if choices.sex and not choices.column:
        candidates = [each for each in candidates if each.sex] or candidates
    texts = {each.name: each.text for each in reversed(candidates)}
    if choices.column:
        names = [each.name for each in numeric if each.text.lower() == choices.column.strip().lower()]
    else:
        names = list(texts)
    if not numeric:
        return []
    if len(set(names)) != 1:
        raise OpenQuestion(f"{file.name}: which column holds the values?", "column", list(reversed(texts.values())))
    if (curve := choices.curve or measure) is None:
        raise OpenQuestion(
            f"{file.name}: the table does not name its curve. Which one does it hold? For a life table, choose qx"
            " (chances of dying) or mx (death rates).",
            "curve",
            (*DEATHS, *COLUMNS),
        )
    if not choices.curve and curve not in (*DEATHS, *COLUMNS):
        raise file.error(f"these rows hold a life table's {curve}. Choose its chances of dying (qx) or rates (mx).")
    require_choice("The table's curve", curve, (*DEATHS, *COLUMNS))
    is_rate = "rate" in names[0].split("_")
    return [
        replace(each, name=curve, unit=each.unit or ("rate" if is_rate and not choices.unit else None))
        for each in numeric
        if each.name == names[0]
    ]


def _in_unit(heading: Heading, choices: TableChoices, file: UserFile) -> Heading:
    """The user's unit is for the columns whose heading gives none."""
    if choices.unit is None or heading.unit not in (None, "rate"):
        return heading
    require_choice("The table's unit", choices.unit, UNITS)
    return heading if heading.name in RATIOS and choices.unit in RATES else replace(heading, unit=choices.unit)
