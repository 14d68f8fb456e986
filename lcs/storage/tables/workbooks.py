"""A workbook's sheets as rows of text, as a spreadsheet would show them."""

import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from lcs.errors import InputError
from lcs.storage import user_files
from lcs.storage.user_files import UserFile

MOST_ROWS = 1_048_576
# A program may save a formula without its result. Read as empty, it could pass for "still smoking".
UNCALCULATED = "uncalculated formula"
_MERGE = re.compile(rb"<(?:\w+:)?mergeCell\s[^>]*?ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")


class MergedSideways(str):
    """An empty cell that the one on its left covers. That is usual in a heading, and a fault among values."""


@dataclass
class _Outline:
    """What a sheet's XML says beyond its values: whether it has formulas, and which cells are merged."""

    has_formulas: bool = False
    merges: dict[int, set[tuple[int, int, int]]] = field(default_factory=lambda: defaultdict(set))


def sheet_titles(file: UserFile) -> list[str]:
    with _opened(file) as book:
        return [sheet.title for sheet in book.worksheets]


class Sheet:
    """One sheet of a workbook, which is read afresh each time that its rows are wanted."""

    def __init__(self, file: UserFile, title: str) -> None:
        self.file, self.title = file, title

    def source(self) -> Iterator[bytes]:
        """Yields the sheet's XML in blocks. Each ends a row, or at least a tag."""
        with _opened(self.file) as book, book[self.title]._get_source() as stream:
            rest = b""
            while block := stream.read(user_files.BLOCK_BYTES):
                block = rest + block
                end = block.rfind(b"</row>") + 6 if b"</row>" in block else block.rfind(b">") + 1
                yield block[:end]
                rest = block[end:]
            yield rest

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Yields each row's number and cells. A value that is merged over several rows belongs to each."""
        merged: list[tuple[int, int, int, str]] = []
        for number, cells in self._as_stored():
            merged = [each for each in merged if each[0] >= number]
            merged += [(*each, cells[each[1]]) for each in self._outline.merges.get(number, ()) if each[1] < len(cells)]
            if merged:
                cells += [""] * (max(right for _, _, right, _ in merged) + 1 - len(cells))
            for _, left, right, value in merged:
                cells[left : right + 1] = [value, *[MergedSideways() if value else ""] * (right - left)]
            yield number, cells

    def _as_stored(self) -> Iterator[tuple[int, list[str]]]:
        has_formulas = self._outline.has_formulas
        with (
            _opened(self.file, formulas=has_formulas and self._is_stale) as book,
            closing(self._formulas()) as formulas,
        ):
            for number, row in self._numbered(book):
                cells = [_as_shown(cell) for cell in row]
                if has_formulas and (unset := {column for column, cell in enumerate(row) if _lacks_value(cell)}):
                    for column in unset & next(columns for at, columns in formulas if at == number):
                        cells[column] = UNCALCULATED
                if any(cells):
                    yield number, cells

    def _formulas(self) -> Generator[tuple[int, set[int]], None, None]:
        """openpyxl gives values or formulas, so this is a second reading. It goes only as far as it is asked."""
        with _opened(self.file, formulas=True) as book:
            for number, row in self._numbered(book):
                yield number, {column for column, cell in enumerate(row) if cell.data_type == "f"}

    def _numbered(self, book: Any) -> Iterator[tuple[int, Any]]:
        sheet = book[self.title]
        sheet.reset_dimensions()  # some programs record them wrongly
        for number, row in enumerate(sheet.iter_rows(min_row=1), 1):
            if number > MOST_ROWS:
                raise self.file.error(f"a sheet goes on past the limit of {MOST_ROWS:,} rows.")
            if row:
                yield number, row

    @cached_property
    def _is_stale(self) -> bool:
        """Programs that cannot calculate store 0 as each result, and ask for all to be worked out on loading."""
        with self.file.binary() as stream, zipfile.ZipFile(stream) as archive:
            parts = [
                archive.read(name) for name in archive.namelist() if re.fullmatch(r"[^/]*/?workbook\d*\.xml", name)
            ]
        return any(re.search(rb"fullCalcOnLoad=[\"'](1|true)", part) for part in parts)

    @cached_property
    def _outline(self) -> _Outline:
        """Merges are by their first row: the last row, and the first and last column from 0. They follow the cells."""
        from openpyxl.utils import range_boundaries

        outline = _Outline()
        for block in self.source():
            outline.has_formulas |= bool(_FORMULA.search(block))
            for reference in _MERGE.findall(block):
                try:
                    left, top, right, bottom = range_boundaries(reference.decode())
                except ValueError:
                    raise self.file.error("the workbook is damaged: a merged range lies outside its sheet.") from None
                outline.merges[top].add((bottom, left - 1, max(left, right) - 1))
        return outline


@contextmanager
def _opened(file: UserFile, formulas: bool = False) -> Iterator[Any]:
    import openpyxl

    _silence_openpyxl()
    try:
        with file.binary() as stream:
            with zipfile.ZipFile(stream) as archive:
                file.check_size(sum(member.file_size for member in archive.infolist()), "unpacks to more than")
            yield openpyxl.load_workbook(stream, read_only=True, data_only=not formulas)
    except InputError:
        raise
    except Exception:  # openpyxl has no error of its own for a damaged workbook
        raise file.error("the workbook is damaged or is not an .xlsx file.") from None


def _silence_openpyxl() -> None:
    """Its warnings quote cells of any column. They come as rows are read, and `catch_warnings` is not thread-safe."""
    ours = ("ignore", None, UserWarning, re.compile("openpyxl"), 0)
    if warnings.filters[:1] != [ours]:
        warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")


def _lacks_value(cell: Any) -> bool:
    """The file has this cell, but no value for it. A formula whose result is empty text has another type."""
    return cell.value is None and cell.data_type == "n" and hasattr(cell, "coordinate")


def _as_shown(cell: Any) -> str:
    """A whole number keeps the leading zeros that its format gives it."""
    if cell.data_type == "f":
        return UNCALCULATED
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return "" if cell.value is None else str(cell.value)
