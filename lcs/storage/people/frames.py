"""A pandas DataFrame as a table of people, so that it gets the same matching and checks as a file."""

from collections.abc import Collection, Iterator
from datetime import date

import numpy as np
import pandas as pd

from lcs.analysis.population.roster import BLOCK_ROWS
from lcs.storage.people.columns import Matches
from lcs.storage.people.table import SAMPLE_ROWS, PeopleTable, printable
from lcs.storage.tables.grids import Row


class FrameTable(PeopleTable):
    """A DataFrame's cells as the text that a CSV file would hold. Rows are numbered from 0, as `iloc` does.

    A named index counts as a column, since it often holds the id.
    """

    def __init__(self, frame: pd.DataFrame, matches: Matches, most_rows: int) -> None:
        self.name, self.notes, self.most_rows, self._length = "The DataFrame", [], most_rows, len(frame)
        if matches.sheet is not None:
            raise self.error("a sheet can be chosen only with a workbook.")
        if len(frame) > most_rows:
            raise self.too_many_rows()
        levels = [at for at, name in enumerate(frame.index.names) if name is not None and name not in list(frame)]
        self._columns = [pd.Series(frame.index.get_level_values(at)) for at in levels]
        self._columns += [column for _, column in frame.items()]
        self.headings = [_heading(column.name) for column in self._columns]

    def sample(self, position: int) -> list[str]:
        return self._cells(position, 0, SAMPLE_ROWS)

    def rows(self, wanted: Collection[int]) -> Iterator[Row]:
        for first in range(0, self._length, BLOCK_ROWS):
            block = [self._cells(position, first, first + BLOCK_ROWS) for position in wanted]
            for number, values in enumerate(zip(*block, strict=True), first):
                cells = [""] * len(self.headings)
                for position, value in zip(wanted, values, strict=True):
                    cells[position] = value
                yield number, cells

    def _cells(self, position: int, start: int, stop: int) -> list[str]:
        column = self._columns[position].iloc[start:stop]
        # Going through the array keeps a float32 as one, whose shortest text is what was entered.
        return ["" if missing else _text(value) for value, missing in zip(column.array, column.isna(), strict=True)]


def _heading(name: object) -> str:
    return printable(" ".join(map(_text, name)) if isinstance(name, tuple) else _text(name))


def _text(value: object) -> str:
    if isinstance(value, float | np.floating) and value.is_integer():
        return str(int(value))
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, bytes):  # as pandas reads text from SAS
        return value.decode("utf-8", "replace")
    if isinstance(value, list | tuple | set | frozenset | np.ndarray):
        return "; ".join(map(_text, value)) or "none"
    return str(value)
