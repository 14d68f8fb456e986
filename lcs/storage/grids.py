"""A CSV or xlsx file as rows of text cells, whatever program saved it."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from lcs.errors import InputError
from lcs.storage.user_files import UserFile

MOST_ROWS, MOST_COLUMNS = 5000, 256
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Grid:
    sheet: str | None
    rows: list[tuple[int, list[str]]]  # the row's number in the file, and its cells; no empty rows


def grids(file: UserFile) -> list[Grid]:
    """Each sheet of a workbook, or a text file split at each separator that it might use."""
    if file.data.startswith(_OLD_EXCEL):
        raise file.error("old .xls and password-protected workbooks cannot be read. Save it as plain .xlsx or CSV.")
    if file.data.startswith(b"PK\x03\x04"):
        return _sheets(file)
    text = file.text()
    try:
        return [Grid(None, _filled(_split(text, separator), file)) for separator in "\t;,|"]
    except csv.Error as error:
        raise file.error(f"this is not a readable CSV file: {error}.") from None


def _split(text: str, separator: str) -> Iterator[tuple[int, Sequence[object]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    for row in reader:
        yield reader.line_num, row


def _sheets(file: UserFile) -> list[Grid]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            file.check_size(sum(member.file_size for member in archive.infolist()), "unpacks to more than")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=True)
            found = []
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs record them wrongly
                rows = sheet.iter_rows(min_row=1, max_row=MOST_ROWS * 10, max_col=MOST_COLUMNS, values_only=True)
                found.append(Grid(sheet.title, _filled(enumerate(rows, 1), file)))
            return found
    except InputError:
        raise
    except Exception:  # openpyxl has no error of its own for a damaged workbook
        raise file.error("the workbook is damaged or is not an .xlsx file.") from None


def _filled(rows: Iterable[tuple[int, Sequence[object]]], file: UserFile) -> list[tuple[int, list[str]]]:
    filled = []
    for number, row in rows:
        if row.count(None) == len(row):
            continue
        cells = ["" if cell is None else " ".join(str(cell).replace("\u200b", "").split()) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            filled.append((number, cells))
        if len(filled) > MOST_ROWS:
            raise file.error(f"the table has more than {MOST_ROWS:,} rows.")
    return filled
