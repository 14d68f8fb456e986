"""Reads a table with one person a row into a roster, and says how it was read."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from importlib.resources import files

import pandas as pd

from lcs.analysis.population.roster import Roster
from lcs.errors import counted, listed, quoted
from lcs.storage.people import dates, layout, notes
from lcs.storage.people.cells import BadRow, CellReader, Remark
from lcs.storage.people.columns import MAY_HOLD_DATES, OPTIONAL_FIELDS, WATCHED_FIELDS, Hints, Matches
from lcs.storage.people.dated import Calendar
from lcs.storage.people.frames import FrameTable
from lcs.storage.people.grouping import GroupReader
from lcs.storage.people.labels import QUIT_FIELDS, WORDS, YES_NO_FIELDS, plain_code
from lcs.storage.people.lookalikes import find_lookalikes
from lcs.storage.people.notes import Assumption
from lcs.storage.people.rows import RowReader
from lcs.storage.people.screening_record import Watched, doubt_repeated_ids
from lcs.storage.people.table import SAMPLE_ROWS, FileTable
from lcs.storage.tables.grids import clean
from lcs.storage.user_files import UserFile

_SURVEY = (
    "as rounded histories weighted from NHANES 2013-2016 (National Center for Health Statistics). Smoking is"
    " self-reported, today's or the last daily amount stands for the lifetime average,"
)
_FACTORS = "of the optional factors only race is given, with Asian people under other."
# Each built-in population's file, and the note that describes it.
BUILT_IN = {
    "us": (
        "us_smokers.csv",
        f"US ever-smokers aged 50 or more, {_SURVEY} everyone over 79 counts as 83, and {_FACTORS}",
    ),
    "us-at-50": (
        "us_smokers_at_50.csv",
        f"US ever-smokers in their fifties, followed from 50 with the history that they had then, {_SURVEY} and"
        f" {_FACTORS}",
    ),
}
ROWS_BETWEEN_REPORTS = 2000
TEMPLATE = """id,weight,sex,age,cigarettes_per_day,years_smoked,years_quit,\
copd,cancer_history,family_history,education,bmi,race,conditions,earlier_scans,earlier_nodules
001,1,female,62,20,40,,no,no,yes,4,26.5,white,none,2 3,1
002,1,male,70,30,35,12,yes,,,,,black,diabetes hypertension,,
003,1,male,55,10,20,15,,,,,,,,,
"""
_AMOUNTS, _DURATIONS = {"cigarettes_per_day", "packs_per_day"}, {"years_smoked", "age_started"}


def built_in_file(name: str = "us") -> UserFile:
    """Returns a built-in table of US ever-smokers, as if a user had given it."""
    return UserFile(name, files("lcs.clinical").joinpath(BUILT_IN[name][0]).read_bytes())


class PeopleFile:
    """A file or a DataFrame of people whose columns have been matched with fields, ready to be read.

    Opening it looks only at the header and a sample of the rows, which is enough to say what is still to be matched.
    """

    def __init__(self, source: UserFile | pd.DataFrame, matches: Matches, most_rows: int) -> None:
        self._table = (FileTable if isinstance(source, UserFile) else FrameTable)(source, matches, most_rows)
        self.matches, self.headings = matches, self._table.headings
        self.positions, self._rivals = layout.find_positions(self._table, matches)
        self._groups = self._new_groups()
        self.lookalikes = find_lookalikes(
            self._other_columns(self._field_positions()), {*self.positions, *matches.columns}
        )
        self._as_of = None if matches.as_of is None else dates.read(str(matches.as_of), None)
        self._drop_spare_dates()
        self.watched = [
            Watched(at, each.heading, each.fields[0])
            for each in self.lookalikes
            if each.fields[0] in WATCHED_FIELDS
            for at in layout.positions_of(self._table, each.heading)
        ]
        self._reader = self._new_reader()
        cells = self._reader.cells
        for name in self._reader.positions:
            for cell in self._column(name):
                cells.value(name, cell)
        self._sampled_codes = dict(cells.tally[Remark.UNMATCHED])
        self._letters = {name: cells.open_letters(name, self._column(name)) for name in self.positions if name in WORDS}

    @property
    def columns(self) -> dict[str, list[str]]:
        """Each field that is read, and the headings that it is read from, in the file's order."""
        in_order = sorted(self.positions, key=self.positions.__getitem__)
        return {name: [self.headings[at] for at in self.positions[name]] for name in in_order}

    @property
    def unread_columns(self) -> list[str]:
        """The headings of the columns that are not read."""
        return self._other_columns(self._read_positions())

    @property
    def missing(self) -> list[str]:
        """The needed fields that no matched column gives."""
        have = set(self.positions)
        missing = [name for name, ways in [("sex", {"sex"}), ("age", {"age", "date_of_birth"})] if not have & ways]
        amount, duration = bool(have & _AMOUNTS), bool(have & _DURATIONS)
        if amount + duration + ("pack_years" in have) < 2:
            missing += [
                name for name, given in [("cigarettes_per_day", amount), ("years_smoked", duration)] if not given
            ]
        return missing

    def open_codes(self) -> dict[str, list[str]]:
        """Returns the codes that the user may want to match: in the sample, or after `read` in the whole file."""
        found = {name: list(letters) for name, letters in self._letters.items()}
        for remark, fields in self._reader.cells.tally.items():
            for name, codes in fields.items():
                found.setdefault(name, []).extend(notes.shown_codes(codes) if remark is Remark.UNMATCHED else codes)
        if self._reader.assumed[Assumption.JUST_QUIT]:
            found.setdefault("years_quit", []).append("0")
        return {name: codes for name, codes in found.items() if codes}

    def read(self, hints: Hints | None = None, report: Callable[[int], object] | None = None) -> Roster:
        """Reads every row. `report` is told now and then how many have been read."""
        hints = hints or Hints()
        if question := self._column_question(hints) or self._date_question(hints) or self._code_question(hints):
            raise self._table.error(question)
        self._reader, self._groups = self._new_reader(), self._new_groups()
        roster, short_rows = self._read_rows(report)
        if not roster.rows:
            raise self._table.error("there are no rows below the header.")
        if not roster.people:
            causes = "; ".join(f"{reason} ({count:,})" for reason, count in roster.skipped_by_cause().items())
            remarks = [*self._unread_notes(hints), *self._code_notes(hints)]
            raise self._table.error(
                " ".join([f"no row could be used: {causes}. The columns read were {listed(self.positions)}.", *remarks])
            )
        doubt_repeated_ids(roster)
        roster.columns, roster.unread_columns = self.columns, self.unread_columns
        roster.groups = self._groups.groups() if self._groups else None
        roster.notes = [*self._table.notes, *self._notes(roster, short_rows, hints)]
        return roster

    def _read_rows(self, report: Callable[[int], object] | None) -> tuple[Roster, int]:
        """The roster, and how many rows were cut short."""
        table, roster, width, short = self._table, Roster(), len(self.headings), 0
        kind = "The built-in population" if table.name in BUILT_IN else "The people in"
        roster.source = "The people in a DataFrame" if isinstance(table, FrameTable) else f"{kind} “{table.name}”"
        id_columns, reasons = self.positions.get("id", []), dict[str, str]()
        always_filled = ("id", "sex", "age", "pack_years", *_AMOUNTS, *_DURATIONS)
        needed = {at[0] for name, at in self.positions.items() if name in always_filled and len(at) == 1}
        surely_filled = next(position for position in range(width + 1) if position not in needed)
        for count, (number, cells) in enumerate(
            table.rows(self._read_positions() | {each.position for each in self.watched})
        ):
            if count == table.most_rows:
                raise table.too_many_rows()
            if report and not count % ROWS_BETWEEN_REPORTS:
                report(count)
            identifier = next((cells[at] for at in id_columns if at < len(cells) and cells[at]), "")
            short += len(cells) < width and table.is_text
            try:
                if "".join(cells[width:]).strip():
                    # Its cells have shifted, so only a first one is surely the id.
                    identifier = identifier if id_columns == [0] else ""
                    raise BadRow("the row has more cells than the header")
                if table.by_spaces and surely_filled < len(cells) < width:
                    raise BadRow("the row is short, and spaces do not show which cell is empty; save it as CSV")
                roster.add(number, identifier, *self._reader.read(cells))
                if self._groups:
                    self._groups.add(cells)
            except BadRow as bad:
                roster.skip(number, identifier, reasons.setdefault(str(bad), str(bad)))
        return roster, short

    def _drop_spare_dates(self) -> None:
        if self._as_of and "as_of" not in self.matches.columns:
            self.positions.pop("as_of", None)
        # An age needs no date of birth, so nothing is asked about one beside it unless the user turns to it.
        is_spare = "age" in self.positions and not (self._as_of or "date_of_birth" in self.matches.columns)
        if is_spare and self._date_question(Hints()):
            self.positions.pop("date_of_birth", None)
        if self.positions.keys() & MAY_HOLD_DATES == {"as_of"}:
            del self.positions["as_of"]

    def _date_orders(self, left_out: str | None = None) -> list[str]:
        return dates.possible_orders(cell for name in MAY_HOLD_DATES if name != left_out for cell in self._column(name))

    def _date_order(self) -> str | None:
        return self.matches.date_order or (orders[0] if len(orders := self._date_orders()) == 1 else None)

    def _new_reader(self) -> RowReader:
        cells = CellReader(self.matches, map(clean, self._column("weight")))
        return RowReader(self.positions, self.watched, cells, Calendar(self._as_of, self._date_order()))

    def _new_groups(self) -> GroupReader | None:
        return None if self.matches.group_by is None else GroupReader(self._table, str(self.matches.group_by))

    def _column_question(self, hints: Hints) -> str | None:
        for name, positions in self._rivals.items():
            rivals = [self.headings[at] for at in positions]
            return (
                f"the columns {listed(map(quoted, rivals))} could {'both' if len(rivals) == 2 else 'all'} be {name}. To"
                f" say which is meant, use {hints.column(name, rivals[0])}."
            )
        if not (missing := self.missing):
            return None
        likely = next((each.heading for each in self.lookalikes if missing[0] in each.fields), "HEADING")
        unread = f" {notes.about_unread(self.unread_columns)}" if self.unread_columns else ""
        if (
            self._table.is_text
            and not self.matches.separator
            and re.search("[,;|].*[,;|]", "".join(self.unread_columns))
        ):
            unread += f" If the columns were divided wrongly, use {hints.separator}."
        return (
            f"no column is known to hold {listed(missing)}. To match one, use {hints.column(missing[0], likely)}."
            + unread
        )

    def _date_question(self, hints: Hints) -> str | None:
        if "date_of_birth" in self.positions and not (self._as_of or "as_of" in self.positions):
            return f"an age needs a date to count from, beside the date of birth. Use {hints.as_of}."
        # A quit date that cannot be read gives way to the stated years.
        spare = "quit_date" if "years_quit" in self.positions else None
        if not self._date_order() and self._date_orders(spare):
            return f"the dates could have the day or the month first. To say which, use {hints.date_order}."
        return None

    def _code_question(self, hints: Hints) -> str | None:
        for name in self._letters:
            letters = Counter[str]() if name in OPTIONAL_FIELDS else self._letters[name]
            codes = self._sampled_codes.get(name, Counter()) + letters
            cells = Counter(filter(None, map(plain_code, column := self._column(name))))
            # 1 is yes where the other code is 0. Beside 2 it could be anything.
            is_coded = (
                name in (*YES_NO_FIELDS, "deceased", "lung_cancer") and "2" in codes and cells["1"] and not cells["0"]
            )
            is_needed = name in ("sex", "smoking_status", "vital_status") and 2 * codes.total() > cells.total()
            if (is_coded or is_needed or letters) and notes.shown_codes(codes):
                where = f"in the first {SAMPLE_ROWS:,} rows, " if len(column) >= SAMPLE_ROWS else ""
                return f"{where}{notes.holds(name, codes)}. {notes.how_to_match(name, codes, hints)}"
        return None

    def _notes(self, roster: Roster, short_rows: int, hints: Hints) -> Iterator[str]:
        have = set(self.positions)
        if self._table.name in BUILT_IN:
            yield BUILT_IN[self._table.name][1]
            return
        if repeated := roster.repeated_ids:
            yield (
                f"{counted(len(repeated), 'id')} came more than once, in {sum(repeated.values()):,} rows. Each row"
                " counts as a person, and is flagged as repeated_id in each person's results."
            )
        yield from self._unread_notes(hints)
        if "weight" in have and "weight" not in self.matches.columns and len(set(self._column("weight"))) > 1:
            yield f"The column {quoted(self.columns['weight'][0])} says how many people a row stands for."
        yield from self._code_notes(hints)
        yield from notes.about_assumptions(self._reader.assumed, hints)
        if not have & {*QUIT_FIELDS, "smoking_status"}:
            yield "No column says who has quit, so everyone was taken to be still smoking."
        if have & {"quit_date", "last_scan_date"} and not (self._as_of or "as_of" in have):
            yield f"Dates were counted from today. If the file was made on another day, use {hints.as_of}."
        if not self.matches.date_order and (order := self._date_order()):
            yield f"The dates were read as {order}, since some cannot be read the other way."
        if short_rows:
            yield f"In {counted(short_rows, 'row')} the last cells are left out, and were read as empty."

    def _code_notes(self, hints: Hints) -> Iterator[str]:
        yield from notes.about_codes(self._reader.cells.tally, "smoking_status" in self.positions, hints)
        for name, letters in (each for each in self._letters.items() if each[1]):
            yield f"Read as English: {notes.holds(name, letters)}. {notes.how_to_match(name, letters, hints)}"

    def _unread_notes(self, hints: Hints) -> Iterator[str]:
        if unread := self.unread_columns:
            yield notes.about_unread(unread)
        yield from (notes.about_lookalike(each, hints) for each in self.lookalikes)

    def _other_columns(self, read: set[int]) -> list[str]:
        return [heading for at, heading in enumerate(self.headings) if heading and at not in read]

    def _read_positions(self) -> set[int]:
        return self._field_positions() | ({self._groups.position} if self._groups else set())

    def _field_positions(self) -> set[int]:
        return {at for each in self.positions.values() for at in each}

    def _column(self, name: str) -> list[str]:
        return [cell for at in self.positions.get(name, ()) for cell in self._table.sample(at)]
