"""Age tables with several rows for each age, one for each measure, region or period, of which one set is meant."""

from collections import Counter
from collections.abc import Iterable, Mapping

from lcs.clinical.parameters.age_table import COLUMNS
from lcs.errors import OpenQuestion, listed, quoted
from lcs.storage.tables.age_bands import parse_ages
from lcs.storage.tables.age_table_header import LABELS, LIFE_TABLE, Heading, read_heading
from lcs.storage.tables.grids import Row, clean
from lcs.storage.user_files import UserFile, parse_number


def rows_meant(rows: list[Row], headings: list[Heading], where: Mapping[str, str], file: UserFile) -> list[Row]:
    """Returns the rows that hold the user's values. If ages still repeat, asks about a column that tells them apart."""
    for text, wanted in where.items():
        heading = next((each for each in headings if each.text.lower() == clean(str(text)).lower()), None)
        if heading is None:
            names = listed(quoted(each.text) for each in headings if each.text)
            raise file.error(f"there is no column {quoted(text)} to choose rows by. The columns are {names}.")
        values = _values(_with_ages(rows, headings), heading)
        wanted = clean(str(wanted)).lower()
        found = [each for each in values if each.lower() == wanted] or [
            each for each in values if wanted in each.lower()
        ]
        if values and len({each.lower() for each in found}) != 1:
            raise _question(f"{quoted(wanted)} is not one value of {quoted(heading.text)}", heading, values, file)
        rows = [row for row in rows if _cell(row, heading) in found]

    data, labels = _with_ages(rows, headings), [each for each in headings if each.name in LABELS]
    keys = [tuple(_cell(row, each) for each in labels) for row in data]
    repeats = max(Counter(keys).values(), default=0)
    for heading in _descriptions_first(data, headings) if repeats > 1 else ():
        values = _values(data, heading)
        is_split = len({(key, _cell(row, heading)) for key, row in zip(keys, data, strict=True)}) > len(set(keys))
        if is_split and len(values) <= repeats:
            raise _question(
                f"each age has several rows, which {quoted(heading.text)} tells apart", heading, values, file
            )
    return rows


def constant_cells(rows: list[Row], headings: list[Heading]) -> dict[int, str]:
    """Returns the value of each column that is the same at every age, by the column's position."""
    data = _with_ages(rows, headings)
    return {each.position: values[0] for each in headings if len(values := _values(data, each)) == 1}


def measure(descriptions: Iterable[str]) -> str | None:
    """Returns the column of a life table that a description names, as "Death probability (qx)" does."""
    names = (read_heading(0, each).name for each in descriptions)
    return next((name for name in names if LIFE_TABLE.fullmatch(name) or name in COLUMNS), None)


def _descriptions_first(data: list[Row], headings: list[Heading]) -> list[Heading]:
    """The columns that could tell rows apart. Words are easier to choose from than the codes that repeat them."""
    others = [each for each in headings if each.text and each.name not in (*LABELS, *COLUMNS, "qx", "mx")]
    return sorted(others, key=lambda each: parse_number(_cell(data[0], each)) is not None)


def _question(cause: str, heading: Heading, values: list[str], file: UserFile) -> OpenQuestion:
    options = [f"{heading.text}={value}" for value in values]
    return OpenQuestion(f"{file.name}: {cause}. Which rows are meant?", "where", options)


def _with_ages(rows: list[Row], headings: list[Heading]) -> list[Row]:
    ages = next(each for each in headings if each.name == "age")
    return [row for row in rows if parse_ages(_cell(row, ages))]


def _values(rows: list[Row], heading: Heading) -> list[str]:
    return list(dict.fromkeys(_cell(row, heading) for row in rows))


def _cell(row: Row, heading: Heading) -> str:
    return row[1][heading.position] if heading.position < len(row[1]) else ""
