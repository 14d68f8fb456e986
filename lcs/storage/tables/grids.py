"""A CSV, text or xlsx file as rows of text cells, whatever program saved it. Rows are read as they are needed."""

import csv
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain, islice
from typing import Any

from lcs.errors import InputError, OpenQuestion, quoted
from lcs.storage.tables.formats import refuse_other_formats
from lcs.storage.tables.workbooks import Sheet, sheet_titles
from lcs.storage.user_files import LONGEST_ROW, UserFile

# The header is looked for among so many rows, or among fewer if they are very wide.
HEAD_ROWS, HEAD_CELLS = 100, 500_000
SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}

Row = tuple[int, list[str]]  # the row's number in the file, and its cells as written


@dataclass(frozen=True)
class Grid:
    """The rows of one sheet, or of a text file when it is split in one way."""

    sheet: str | None
    source: Callable[[], Iterable[Row]]
    by_spaces: bool = False

    def rows(self) -> Iterator[Row]:
        """Yields the rows that are not empty."""
        return ((number, cells) for number, cells in self.source() if "".join(cells).strip())

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, tidied, among which the header is looked for."""
        return [(number, tidy(cells)) for number, cells in _head(self.rows())]


def _head(rows: Iterator[Row]) -> list[Row]:
    head, cells = [], 0
    for row in islice(rows, HEAD_ROWS):
        head.append(row)
        if (cells := cells + len(row[1])) > HEAD_CELLS:
            break
    return head


def clean(cell: str) -> str:
    """Returns a cell without stray spaces."""
    return " ".join(cell.replace("\u200b", "").split())


def printable(text: str) -> str:
    """Returns a heading or a label without control characters, which a terminal would act on."""
    return clean("".join(char if char.isprintable() else " " for char in text))


def tidy(cells: list[str]) -> list[str]:
    """Returns a row without stray spaces or empty cells at its end."""
    cells = [clean(cell) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def grids(file: UserFile, separator: str | None = None) -> list[Grid]:
    """Returns each sheet of a workbook, or a text file split at the `separator`, or in each way that it might be."""
    refuse_other_formats(file)
    if file.is_workbook:
        if separator is not None:
            raise file.error("a separator was given, but this is a workbook.")
        return [Grid(title, Sheet(file, title).rows) for title in sheet_titles(file)]
    marks = SEPARATORS.values() if separator is None else [_mark(separator)]
    separated = [Grid(None, partial(_with_row_names, file, mark)) for mark in marks if mark != " "]
    if " " not in marks:
        return separated
    aligned = [partial(_aligned, file, r"\s{2,}"), partial(_aligned, file, r"\s+"), partial(_with_row_names, file, " ")]
    first, second = islice(chain(file.lines(), ["", ""]), 2)
    is_from_r = '"' in first or (second.startswith("1 ") and len(second.split()) == len(first.split()) + 1)
    return separated + [Grid(None, source, by_spaces=True) for source in aligned[:: -1 if is_from_r else 1]]


def _mark(separator: object) -> str:
    mark = (SEPARATORS | {"\\t": "\t"}).get(str(separator).lower(), str(separator))
    if len(mark) != 1 or mark.isalnum() or mark in '"\r\n':
        raise InputError(f"The separator must be {', '.join(SEPARATORS)} or another mark, not {quoted(separator)}.")
    return mark


def on_one_sheet(found: list[Grid], chosen: str | None, file: UserFile) -> list[Grid]:
    """Narrows the grids that hold a table to one sheet. Where several sheets hold one, the user must choose."""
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
    """Says quickly whether a grid has more than `most` rows. It may miss some rows of a workbook."""
    if not file.is_workbook:
        # A cell may hold line breaks, so only the rows themselves can prove that there are too many.
        return file.line_breaks() >= most and next(islice(grid.rows(), most, None), None) is not None
    return sum(block.count(b"></c></row>") for block in Sheet(file, grid.sheet or "").source()) > most


def _separated(file: UserFile, separator: str) -> Iterator[Row]:
    def split(text: str, **options: Any) -> list[str]:
        # This limit belongs to the whole process, so it is raised only for a row that needs it.
        if len(text) > csv.field_size_limit():
            csv.field_size_limit(2 * LONGEST_ROW)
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
            rest = _up_to_closing_quote(lines, ahead)
            cells = well_quoted(line + "".join(rest)) if rest else None
            if cells is None or _swallows_rows(cells, rest, separator):
                cells = None
            else:
                for _ in rest:
                    ahead.popleft()
        if cells is None:
            try:
                cells = split(line.rstrip("\n"), quoting=csv.QUOTE_NONE if line.count('"') % 2 else csv.QUOTE_MINIMAL)
            except csv.Error as error:
                raise file.error(f"this is not a readable CSV file: {error}.") from None
        yield number, cells


def _up_to_closing_quote(lines: Iterator[tuple[int, str]], ahead: deque[tuple[int, str]]) -> list[str]:
    """The next lines, as far as the one that closes an open quote. All that are looked at wait in `ahead`."""
    rest, length, waiting = list[str](), 0, len(ahead)
    for item in chain(ahead, lines):
        if len(rest) >= waiting:
            ahead.append(item)
        rest.append(item[1])
        if item[1].count('"') % 2:
            return rest
        if (length := length + len(item[1])) > LONGEST_ROW:
            break
    return []


def _swallows_rows(cells: list[str], rest: list[str], separator: str) -> bool:
    """Whether a cell that runs over several lines is really some rows between two stray quotes."""
    gaps = len(cells) - 1
    if gaps < 2 or max((cell.count(separator) for cell in cells if "\n" in cell), default=0) < gaps:
        return False
    # A long comment has many commas too, but unlike rows its lines do not all have about as many.
    counts = [line.count(separator) for line in rest if line.strip()]
    return len(counts) <= 3 or 2 * sum(abs(count - gaps) <= gaps / 3 for count in counts) >= len(counts)


def _aligned(file: UserFile, gap: str) -> Iterator[Row]:
    return ((number, re.split(gap, line.strip())) for number, line in enumerate(file.lines(), 1))


def _with_row_names(file: UserFile, separator: str) -> Iterator[Row]:
    """R starts each row with its number or a quoted name, and gives those no heading."""
    rows = _separated(file, separator)
    head, starts = _head(rows), {line[:1] for line in islice(file.lines(), 2)}
    names, *below = [cells for _, cells in head if any(cells)] or [[]]
    are_names = starts == {'"'} or [cells[0] for cells in below] == [str(row + 1) for row in range(len(below))]
    if are_names and {len(cells) for cells in below} == {len(names) + 1} and any(each[-1] for each in below):
        head[0] = head[0][0], ["", *names]
    return chain(head, rows)
