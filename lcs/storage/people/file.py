"""A CSV or xlsx file with one person a row. Only the matched columns are ever looked at."""

from collections import Counter
from collections.abc import Iterator
from importlib.resources import files
from itertools import islice

from lcs.analysis.population.roster import Roster
from lcs.errors import InputError, counted, listed, quoted
from lcs.storage.people import dates, layout, notes
from lcs.storage.people.cells import UNMATCHED, BadRow, CellReader
from lcs.storage.people.columns import DATE_FIELDS, Hints, Matches
from lcs.storage.people.labels import YES_NO_FIELDS, plain_code
from lcs.storage.people.rows import RowReader
from lcs.storage.tables.grids import Row, clean, has_more_rows, tidy
from lcs.storage.user_files import UserFile

BUILT_IN = "us"
BUILT_IN_NOTE = (
    "US ever-smokers aged 50 or more, as rounded histories weighted from NHANES 2013-2016 (National Center for Health"
    " Statistics). Smoking is self-reported, today's or the last daily amount stands for the lifetime average, everyone"
    " over 79 counts as 83, and of the optional factors only race is given, with Asian people under other."
)
SAMPLE_ROWS = 2000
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
        self._grid, self._header_at = layout.find_header(file, matches)
        if has_more_rows(file, self._grid, most_rows + self._header_at + 1):
            raise self._too_many()
        self.headings = self._grid.head[self._header_at][1]
        self._sample = [
            cells for _, cells in islice(self._rows(), SAMPLE_ROWS) if len(tidy(cells)) <= len(self.headings)
        ]
        self.positions, self._doubted_weight = layout.find_positions(file, self.headings, self._sample, matches)
        self.date_orders = dates.possible_orders(cell for name in DATE_FIELDS for cell in self._column(name))
        self._as_of = None if matches.as_of is None else dates.read(str(matches.as_of), None)
        self._order = matches.date_order or (self.date_orders[0] if len(self.date_orders) == 1 else None)
        if self._as_of and "as_of" not in matches.columns:
            self.positions.pop("as_of", None)
        # An age needs no date of birth, so nothing is asked about one beside it unless the user turns to it.
        is_spare = "age" in self.positions and not (self._as_of or "date_of_birth" in matches.columns)
        if "date_of_birth" not in self.positions or (is_spare and self._date_question(Hints())):
            self.positions = {name: at for name, at in self.positions.items() if name not in DATE_FIELDS}
        self._reader = self._new_reader()
        for name in self._reader.positions:
            for cell in self._column(name):
                self._reader.cells.value(name, cell)
        self._sampled_codes = self._reader.cells.tally[UNMATCHED]

    @property
    def missing(self) -> list[str]:
        """What no matched column gives."""
        have = set(self.positions)
        missing = [name for name, ways in [("sex", {"sex"}), ("age", {"age", "date_of_birth"})] if not have & ways]
        amount, duration = bool(have & _AMOUNTS), bool(have & _DURATIONS)
        if amount + duration + ("pack_years" in have) < 2:
            missing += [
                name for name, given in [("cigarettes_per_day", amount), ("years_smoked", duration)] if not given
            ]
        return missing

    def open_codes(self) -> dict[str, list[str]]:
        """Those that the user may want to match: in the sample, or after `read` in the whole file."""
        found = {name: list(notes.shown_codes(codes)) for name, codes in self._reader.cells.tally[UNMATCHED].items()}
        for remark, fields in self._reader.cells.tally.items():
            for name, codes in fields.items() if remark != UNMATCHED else ():
                found.setdefault(name, []).extend(codes)
        if self._reader.doubtful_zeros:
            found.setdefault("years_quit", []).append("0")
        return {name: codes for name, codes in found.items() if codes}

    def read(self, hints: Hints | None = None) -> Roster:
        hints = hints or Hints()
        if self.missing:
            raise self.file.error(
                f"no column is known to hold {listed(self.missing)}. To match one, use"
                f" {hints.column(self.missing[0], 'HEADING')}."
            )
        if question := self._date_question(hints) or self._code_question(hints):
            raise self.file.error(question)
        self._reader = self._new_reader()
        roster, width, short = Roster(), len(self.headings), 0
        at, reasons = self.positions.get("id"), dict[str, str]()
        needed = {self.positions.get(name) for name in ("id", "sex", "age", "pack_years", *_AMOUNTS, *_DURATIONS)}
        surely_filled = next(position for position in range(width + 1) if position not in needed)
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
                if self._grid.by_spaces and surely_filled < len(cells) < width:
                    raise BadRow("the row is short, and spaces do not show which cell is empty; save it as CSV")
                roster.add(number, identifier, *self._reader.read(cells))
            except BadRow as bad:
                roster.skip(number, identifier, reasons.setdefault(str(bad), str(bad)))
        if not roster.people:
            causes = [f"{reason} ({count:,})" for reason, count in roster.skipped_by_cause().items()]
            raise self.file.error(
                f"no row could be used: {'; '.join(causes)}. The columns read were {listed(self.positions)}; any other"
                " needs matching." + "".join(f" {note}" for note in notes.about_codes(self._reader, hints))
                if causes
                else "there are no rows below the header."
            )
        roster.has_ids = at is not None
        roster.notes = [*self.file.notes, *self._notes(roster, short, hints)]
        return roster

    def _new_reader(self) -> RowReader:
        cells = CellReader(self.matches, map(clean, self._column("weight")))
        return RowReader(self.positions, cells, self._as_of, self._order)

    def _date_question(self, hints: Hints) -> str | None:
        if "date_of_birth" not in self.positions:
            return None
        if not (self._as_of or "as_of" in self.positions):
            return f"an age needs a date to count from, beside the date of birth. Use {hints.as_of}."
        if self.date_orders and not self._order:
            return f"the dates could have the day or the month first. To say which, use {hints.date_order}."
        return None

    def _code_question(self, hints: Hints) -> str | None:
        for name, codes in self._sampled_codes.items():
            cells = Counter(filter(None, map(plain_code, self._column(name))))
            # 1 is yes where the other code is 0. Beside 2 it could be anything.
            is_coded = name in YES_NO_FIELDS and "2" in codes and cells["1"] and not cells["0"]
            is_needed = name in ("sex", "smoking_status") and 2 * codes.total() > cells.total()
            if (is_coded or is_needed) and notes.shown_codes(codes):
                where = f"in the first {SAMPLE_ROWS:,} rows, " if len(self._sample) == SAMPLE_ROWS else ""
                return f"{where}{notes.holds(name, codes)}. {notes.how_to_match(name, codes, hints)}"
        return None

    def _notes(self, roster: Roster, short_rows: int, hints: Hints) -> Iterator[str]:
        have = set(self.positions)
        if self.file.name == BUILT_IN:
            yield BUILT_IN_NOTE
            return
        if repeated := roster.repeated_ids:
            yield (
                f"{counted(len(repeated), 'id')} came more than once, in {sum(repeated.values()):,} rows. Each row"
                " counts as a person, and is flagged as repeated_id in each person's results."
            )
        if heading := self._doubted_weight:
            yield (
                f"The column {quoted(heading)} could be body weight, and was not read. If it says how many people a"
                f" row stands for, use {hints.column('weight', heading)}. For a BMI, match it with weight_kg or"
                " weight_lb, and the height with height_cm, height_m or height_in."
            )
        if "weight" in have and "weight" not in self.matches.columns and len(set(self._column("weight"))) > 1:
            yield f"The column {quoted(self.headings[self.positions['weight']])} says how many people a row stands for."
        if count := self._reader.impossible_bmis:
            yield f"In {counted(count, 'row')} the height and weight give no possible BMI, so it counts as not entered."
        yield from notes.about_codes(self._reader, hints)
        if not have & {"years_quit", "age_quit", "smoking_status"}:
            yield "No column says who has quit, so everyone was taken to be still smoking."
        if "date_of_birth" in have and self.date_orders and not self.matches.date_order:
            yield f"The dates were read as {self._order}, since some cannot be read the other way."
        if self._reader.rounded_ages:
            yield "Ages were rounded down to whole years."
        if short_rows:
            yield f"In {counted(short_rows, 'row')} the last cells are left out, and were read as empty."
        if unused := sum(bool(heading) for heading in self.headings) - len(have):
            yield f"Not read: {counted(unused, 'column')} that matched no field."

    def _rows(self) -> Iterator[Row]:
        first = self.headings[0]
        for number, cells in islice(self._grid.rows(), self._header_at + 1, None):
            if clean(cells[0]) != first or tidy(cells) != self.headings:
                yield number, cells

    def _column(self, name: str) -> list[str]:
        position = self.positions.get(name)
        return [] if position is None else [cells[position] if position < len(cells) else "" for cells in self._sample]

    def _too_many(self) -> InputError:
        return self.file.error(f"the file has more than the limit of {self.most_rows:,} rows.")
