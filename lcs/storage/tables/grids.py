"""A CSV, text or xlsx file as rows of text cells, whatever program saved it. Rows are read as they are needed."""

import csv
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain, islice
from typing import Any

from lcs.errors import OpenQuestion, quoted
from lcs.storage.tables.workbooks import Sheet, sheet_titles
from lcs.storage.user_files import UserFile

HEAD_ROWS = 100
# A quoted cell may run over this many lines. Beyond that its quote is taken for a stray one.
LONGEST_CELL_LINES = 30
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"

Row = tuple[int, list[str]]  # the row's number in the file, and its cells as written


@dataclass(frozen=True)
class Grid:
    sheet: str | None
    source: Callable[[], Iterable[Row]]
    by_spaces: bool = False

    def rows(self) -> Iterator[Row]:
        """Without the empty ones."""
        return ((number, cells) for number, cells in self.source() if "".join(cells).strip())

    @cached_property
    def head(self) -> list[Row]:
        return [(number, tidy(cells)) for number, cells in islice(self.rows(), HEAD_ROWS)]


def clean(cell: str) -> str:
    return " ".join(cell.replace("\u200b", "").split())


def tidy(cells: list[str]) -> list[str]:
    """Without stray spaces or empty cells at the end."""
    cells = [clean(cell) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def grids(file: UserFile) -> list[Grid]:
    """Each sheet of a workbook, or a text file split in each way that it might be."""
    if file.data.startswith(_OLD_EXCEL):
        raise file.error("old .xls and password-protected workbooks cannot be read. Save it as plain .xlsx or CSV.")
    if file.is_workbook:
        return [Grid(title, Sheet(file, title).rows) for title in sheet_titles(file)]
    separated = [Grid(None, partial(_with_row_names, file, separator)) for separator in "\t;,|"]
    aligned = [partial(_aligned, file, r"\s{2,}"), partial(_aligned, file, r"\s+"), partial(_with_row_names, file, " ")]
    first, second = islice(chain(file.lines(), ["", ""]), 2)
    is_from_r = '"' in first or (second.startswith("1 ") and len(second.split()) == len(first.split()) + 1)
    return separated + [Grid(None, source, by_spaces=True) for source in aligned[:: -1 if is_from_r else 1]]


def on_one_sheet(found: list[Grid], chosen: str | None, file: UserFile) -> list[Grid]:
    """Of the grids that hold a table. Where several sheets do, the user must choose."""
    sheets = [grid.sheet for grid in found if grid.sheet]
    if chosen is not None and not file.is_workbook:
        raise file.error(f"the sheet {quoted(chosen)} was asked for, but this is not a workbook.")
    if picked := [grid for grid in found if chosen and clean(grid.sheet or "").lower() == clean(chosen).lower()]:
        return picked
    if chosen is not None and sheets:
        raise OpenQuestion(
            f"{file.name}: no sheet {quoted(chosen)} holds a table. Which one is meant?", "sheet", sheets
        )
    if len(sheets) > 1:
        raise OpenQuestion(f"{file.name}: {len(sheets)} sheets each hold a table. Which one is meant?", "sheet", sheets)
    return found


def has_more_rows(file: UserFile, grid: Grid, most: int) -> bool:
    """A quick count, without splitting any row. It may miss some rows of a workbook."""
    if not file.is_workbook:
        filled = (line for line in file.lines() if line.strip(' ,;|"\t\n'))
        return file.line_breaks() >= most and next(islice(filled, most, None), None) is not None
    return sum(block.count(b"></c></row>") for block in Sheet(file, grid.sheet or "").source()) > most


def _separated(file: UserFile, separator: str) -> Iterator[Row]:
    def split(text: str, **options: Any) -> list[str]:
        return next(csv.reader([text], delimiter=separator, skipinitialspace=True, **options), [])

    def well_quoted(text: str) -> list[str] | None:
        try:
            return split(text, strict=True)
        except csv.Error:
            return None

    lines, ahead = enumerate(file.lines(), 1), deque[tuple[int, str]]()
    while item := (ahead.popleft() if ahead else next(lines, None)):
        number, line = item
        if '"' not in line:
            yield number, line.rstrip("\n").split(separator)
            continue
        cells = well_quoted(line)
        if cells is None and line.count('"') % 2:
            ahead.extend(islice(lines, LONGEST_CELL_LINES - len(ahead)))
            cells = _continued(line, ahead, well_quoted, separator)
        if cells is None:
            try:
                cells = split(line.rstrip("\n"), quoting=csv.QUOTE_NONE if line.count('"') % 2 else csv.QUOTE_MINIMAL)
            except csv.Error as error:
                raise file.error(f"this is not a readable CSV file: {error}.") from None
        yield number, cells


def _continued(
    line: str, ahead: deque[tuple[int, str]], well_quoted: Callable[[str], list[str] | None], separator: str
) -> list[str] | None:
    """The row whose quoted cell goes on in the lines ahead. A stray quote must not swallow the rows below it."""
    whole = line
    for count, (_, more) in enumerate(ahead, 1):
        whole += more
        if whole.count('"') % 2 == 0:
            cells = well_quoted(whole)
            inside = [cell.count(separator) for cell in cells or [] if "\n" in cell]
            if cells is None or (len(cells) > 2 and max(inside, default=0) >= len(cells) - 1):
                return None
            for _ in range(count):
                ahead.popleft()
            return cells
    return None


def _aligned(file: UserFile, gap: str) -> Iterator[Row]:
    return ((number, re.split(gap, line.strip())) for number, line in enumerate(file.lines(), 1))


def _with_row_names(file: UserFile, separator: str) -> Iterator[Row]:
    """R starts each row with its number or a quoted name, and gives those no heading."""
    rows = _separated(file, separator)
    head, starts = list(islice(rows, HEAD_ROWS)), {line[:1] for line in islice(file.lines(), 2)}
    names, *below = [cells for _, cells in head if any(cells)] or [[]]
    are_names = starts == {'"'} or [cells[0] for cells in below] == [str(row + 1) for row in range(len(below))]
    if are_names and {len(cells) for cells in below} == {len(names) + 1} and any(each[-1] for each in below):
        head[0] = head[0][0], ["", *names]
    return chain(head, rows)
