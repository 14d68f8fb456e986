"""A CSV or xlsx file with one person a row. Only the matched columns are ever looked at."""

import statistics
from collections import Counter
from collections.abc import Iterator
from importlib.resources import files
from itertools import islice

from lcs.analysis.population.roster import Roster
from lcs.errors import InputError, counted, listed, quoted
from lcs.storage.people.columns import WORDS, Matches, field_of, meanings, plain_heading
from lcs.storage.people.rows import BadRow, RowReader
from lcs.storage.tables.grids import Grid, Row, clean, grids, has_more_rows, on_one_sheet, tidy
from lcs.storage.user_files import UserFile, parse_number

BUILT_IN = "us"
BUILT_IN_NOTE = (
    "US ever-smokers aged 50 or more, as rounded histories weighted from NHANES 2013-2016 (National Center for Health"
    " Statistics). Smoking is self-reported, today's or the last daily amount stands for the lifetime average, everyone"
    " over 79 counts as 83, and of the optional factors only race is given, with Asian people under other."
)
SAMPLE_ROWS = 2000
MOST_CODES = 12
TEMPLATE = """id,weight,sex,age,cigarettes_per_day,years_smoked,years_quit,\
copd,cancer_history,family_history,education,bmi,race,conditions,earlier_scans,earlier_nodules
001,1,female,62,20,40,,no,no,yes,4,26.5,white,none,2 3,1
002,1,male,70,30,35,12,yes,,,,,black,diabetes hypertension,,
003,1,male,55,10,20,15,,,,,,,,,
"""
_AMOUNTS, _DURATIONS = {"cigarettes_per_day", "packs_per_day"}, {"years_smoked", "age_started"}


def built_in_file() -> UserFile:
    return UserFile(BUILT_IN, files("lcs.clinical").joinpath("us_smokers.csv").read_bytes())


class PeopleFile:
    """The header and a sample of the rows: enough to say what is still to be matched."""

    def __init__(self, file: UserFile, matches: Matches, most_rows: int) -> None:
        self.file, self.matches, self.most_rows = file, matches, most_rows
        found = {grid: header for grid in grids(file) if (header := self._header(grid))}
        if not found:
            raise file.error("no header row was found. The first row should name the columns, such as sex and age.")
        best = max(score for score, _ in found.values())
        self._grid = max(
            on_one_sheet([grid for grid in found if found[grid][0][:1] == best[:1]], matches.sheet, file),
            key=lambda grid: found[grid][0],
        )
        self._header_at = found[self._grid][1]
        if has_more_rows(file, self._grid, most_rows + self._header_at + 1):
            raise self._too_many()
        self.headings = self._grid.head[self._header_at][1]
        self.positions = self._positions()
        self._sample = [
            cells for _, cells in islice(self._rows(), SAMPLE_ROWS) if len(tidy(cells)) <= len(self.headings)
        ]
        self._reader = RowReader(self.positions, matches, map(clean, self._column("weight")))

    @property
    def missing(self) -> list[str]:
        """What no matched column gives."""
        have = set(self.positions)
        missing = [name for name in ("sex", "age") if name not in have]
        amount, duration = bool(have & _AMOUNTS), bool(have & _DURATIONS)
        if amount + duration + ("pack_years" in have) < 2:
            missing += [
                name for name, given in [("cigarettes_per_day", amount), ("years_smoked", duration)] if not given
            ]
        return missing

    def unknown_codes(self) -> dict[str, Counter[str]]:
        """In the sample. A column with many different values holds no codes, and its values are not shown."""
        counts = {
            name: Counter(filter(None, (self._reader.unknown_code(name, cell) for cell in self._column(name))))
            for name in self.positions
            if name in WORDS
        }
        return {name: codes for name, codes in counts.items() if 0 < len(codes) <= MOST_CODES}

    def read(self, column_hint: str = "", code_hint: str = "") -> Roster:
        """The hints say how this user matches a column, or a code."""
        if self.missing:
            raise self.file.error(f"no column is known to hold {listed(self.missing)}.{column_hint}")
        for name, codes in self.unknown_codes().items():
            # 1 is yes where the other code is 0. Beside 2 it could be anything.
            is_coded = "yes" in meanings(name) and "2" in codes and "0" not in map(clean, self._column(name))
            if is_coded or 2 * codes.total() > sum(map(bool, map(clean, self._column(name)))):
                raise self.file.error(
                    f"{name} holds the codes {listed(map(quoted, sorted(codes)))}. Say which of"
                    f" {listed(meanings(name), 'or')} each one means.{code_hint}"
                )
        roster, width, short = Roster(), len(self.headings), 0
        at, reasons = self.positions.get("id"), dict[str, str]()
        for number, cells in self._rows():
            if len(roster.rows) == self.most_rows:
                raise self._too_many()
            identifier = cells[at] if at is not None and at < len(cells) else ""
            short += len(cells) < width and not self._grid.sheet
            try:
                if "".join(cells[width:]).strip():
                    # Its cells have shifted, so only a first one is surely the id.
                    identifier = identifier if at == 0 else ""
                    raise BadRow("the row has more cells than the header")
                roster.add(number, identifier, *self._reader.read(cells))
            except BadRow as bad:
                roster.skip(number, identifier, reasons.setdefault(str(bad), str(bad)))
        if not roster.people:
            causes = [f"{reason} ({count:,})" for reason, count in roster.skipped_by_cause().items()]
            raise self.file.error(
                f"no row could be used: {'; '.join(causes)}. The columns read were {listed(self.positions)}; any other"
                " needs matching."
                if causes
                else "there are no rows below the header."
            )
        roster.has_ids, roster.notes = at is not None, [*self.file.notes, *self._notes(short)]
        return roster

    def _notes(self, short_rows: int) -> Iterator[str]:
        have = set(self.positions)
        if self.file.name == BUILT_IN:
            yield BUILT_IN_NOTE
            return
        if unused := sum(bool(heading) for heading in self.headings) - len(have):
            yield f"Not read: {counted(unused, 'column')} that matched no field."
        if short_rows:
            yield f"In {counted(short_rows, 'row')} the last cells are left out, and were read as empty."
        quit_times = [parse_number(cell) for cell in self._column("years_quit")]
        if not have & {"years_quit", "age_quit", "smoking_status"}:
            yield "No column says who has quit, so everyone was taken to be still smoking."
        elif "smoking_status" not in have and 0 in quit_times and None not in quit_times:
            yield (
                "A years_quit of 0 was read as having just quit. For someone who still smokes, leave it empty or add a"
                " smoking_status column."
            )
        if any((parse_number(cell) or 0) % 1 for cell in self._column("age")):
            yield "Ages were rounded down to whole years."
        weights = [number for cell in self._column("weight") if (number := parse_number(cell))]
        if weights and 45 < statistics.median(weights) < 250 and max(weights) < 5 * min(weights):
            yield "The column weight says how many people a row stands for. If it is body weight, leave it out."
        yield "Optional factors that a row does not give were assumed typical of US ever-smokers."

    def _rows(self) -> Iterator[Row]:
        first = self.headings[0]
        for number, cells in islice(self._grid.rows(), self._header_at + 1, None):
            if clean(cells[0]) != first or tidy(cells) != self.headings:
                yield number, cells

    def _column(self, name: str) -> list[str]:
        position = self.positions.get(name)
        return [] if position is None else [cells[position] if position < len(cells) else "" for cells in self._sample]

    def _positions(self) -> dict[str, int]:
        positions, plain = {}, [plain_heading(heading.lower()) for heading in self.headings]
        for name, heading in self.matches.columns.items():
            if heading in self.headings or (heading and plain_heading(str(heading).lower()) in plain):
                positions[name] = (
                    self.headings.index(heading)
                    if heading in self.headings
                    else plain.index(plain_heading(str(heading).lower()))
                )
            if not heading:
                positions.pop(name, None)
            elif name not in positions:
                raise self.file.error(f"there is no column {quoted(heading)} to match with {name}.")
        taken = set(positions.values())
        for position, heading in enumerate(self.headings):
            found = field_of(heading)
            if found and found not in self.matches.columns and position not in taken:
                if found in positions:
                    raise self.file.error(
                        f"the columns {quoted(self.headings[positions[found]])} and {quoted(heading)} could"
                        f" both be {found}."
                        " Rename one, or match the one that is meant."
                    )
                positions[found] = position
        return positions

    def _header(self, grid: Grid) -> tuple[tuple[bool, int, int], int] | None:
        """How like a header the likeliest row is, and its position. Without a known name it is the first full row."""
        wanted, best = (
            {plain_heading(str(heading).lower()) for heading in self.matches.columns.values() if heading},
            None,
        )
        for position, (_, cells) in enumerate(grid.head):
            names = [cell for cell in cells if cell]
            if len(names) < 3 or any(parse_number(cell) is not None for cell in names):
                continue
            known = sum(bool(field_of(cell)) or plain_heading(cell.lower()) in wanted for cell in names)
            below = [row for _, row in grid.head[position + 1 : position + 6]]
            fits = any(
                len(row) <= len(cells) and sum(parse_number(cell) is not None for cell in row) > 1 for row in below
            )
            if known > 1 or (fits and (known or not grid.by_spaces)):
                score = (known > 1, known, 0 if grid.by_spaces else len(names))
                best = (score, position) if best is None or score > best[0] else best
        return best

    def _too_many(self) -> InputError:
        return self.file.error(f"the file has more than the limit of {self.most_rows:,} rows.")
