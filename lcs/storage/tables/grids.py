"""A CSV, text or xlsx file as rows of text cells, whatever program saved it. Rows are read as they are needed."""

import csv
import re
import warnings
import zipfile
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from typing import Any

from lcs.errors import InputError, OpenQuestion, quoted
from lcs.storage.user_files import UserFile

MOST_COLUMNS = 256
HEAD_ROWS = 100
# A workbook can end in a million formatted but empty rows.
MOST_EMPTY_ROWS = 50_000
# A quoted cell may run over this many lines. Beyond that its quote is taken for a stray one.
LONGEST_CELL_LINES = 30
# A program may save a formula without its result. Read as empty, it could pass for "still smoking".
UNCALCULATED = "uncalculated formula"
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
        with _workbook(file) as book:
            return [Grid(sheet.title, partial(_sheet_rows, file, sheet.title)) for sheet in book.worksheets]
    separated = [Grid(None, partial(_separated, file, separator)) for separator in "\t;,|"]
    return separated + [Grid(None, partial(_aligned, file, gap), by_spaces=True) for gap in (r"\s{2,}", r"\s+")]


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
    with _workbook(file) as book, book[grid.sheet]._get_source() as sheet:
        return sum(block.count(b"></c></row>") for block in iter(partial(sheet.read, 2**22), b"")) > most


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


@contextmanager
def _workbook(file: UserFile, formulas: bool = False) -> Iterator[Any]:
    import openpyxl

    try:
        with file.binary() as stream:
            with zipfile.ZipFile(stream) as archive:
                file.check_size(sum(member.file_size for member in archive.infolist()), "unpacks to more than")
            with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
                book = openpyxl.load_workbook(stream, read_only=True, data_only=not formulas)
            yield book
    except InputError:
        raise
    except Exception:  # openpyxl has no error of its own for a damaged workbook
        raise file.error("the workbook is damaged or is not an .xlsx file.") from None


def _sheet_rows(file: UserFile, title: str) -> Iterator[Row]:
    with _workbook(file) as book, closing(_formula_columns(file, title)) as formulas:
        last_filled = 0
        for number, row in _numbered(book[title]):
            cells = [_as_shown(cell) for cell in row]
            if unset := {column for column, cell in enumerate(row) if _lacks_value(cell)}:
                for column in unset & next(columns for at, columns in formulas if at == number):
                    cells[column] = UNCALCULATED
            if any(cells):
                last_filled = number
                yield number, cells
            elif number - last_filled > MOST_EMPTY_ROWS:
                return


def _numbered(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some programs record them wrongly
    return ((number, row[:MOST_COLUMNS]) for number, row in enumerate(sheet.iter_rows(min_row=1), 1))


def _formula_columns(file: UserFile, title: str) -> Generator[tuple[int, set[int]], None, None]:
    """openpyxl gives values or formulas, so this is a second reading. It goes only as far as it is asked."""
    with _workbook(file, formulas=True) as book:
        for number, row in _numbered(book[title]):
            yield number, {column for column, cell in enumerate(row) if cell.data_type == "f"}


def _lacks_value(cell: Any) -> bool:
    """The file has this cell, but no value for it. A formula whose result is empty text has another type."""
    return cell.value is None and cell.data_type == "n" and hasattr(cell, "coordinate")


def _as_shown(cell: Any) -> str:
    """A whole number keeps the leading zeros that its format gives it."""
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return "" if cell.value is None else str(cell.value)
