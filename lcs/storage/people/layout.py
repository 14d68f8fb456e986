"""Decides which field each column of a table of people holds."""

import re
import statistics

from lcs.errors import quoted
from lcs.storage.people import dates
from lcs.storage.people.cells import FEET_AND_INCHES, UNITS, BadRow, CellReader, Remark
from lcs.storage.people.columns import DATE_FIELDS, LOOSE_NAMES, WEAK_NAMES, Matches, field_of, plain_heading
from lcs.storage.people.labels import STILL_SMOKING, UNKNOWN, plain_code
from lcs.storage.people.table import PeopleTable
from lcs.storage.user_files import parse_number

Positions = dict[str, list[int]]  # the columns that each field is read from

_HEIGHT = re.compile(r"(^|_)(height|ht|stature)(_|$)")
# Nearly every adult's weight is between these, in kilograms or in pounds.
_LIGHTEST, _HEAVIEST = 25, 700


def find_positions(table: PeopleTable, matches: Matches) -> Positions:
    """Returns each field's columns: those that the user chose, and then those whose headings are known."""
    positions = {name: chosen for name in matches.columns if (chosen := _chosen(table, name, matches))}
    taken = {at for each in positions.values() for at in each}
    free = [(at, heading) for at, heading in enumerate(table.headings) if at not in taken]
    for at, heading in sorted(free, key=lambda each: (_is_in(LOOSE_NAMES, each[1]), _is_in(WEAK_NAMES, each[1]))):
        found, plain = field_of(heading), plain_heading(heading.lower())
        if plain in ("weight", "height"):
            cells = [plain_code(cell) for cell in table.sample(at) if re.search(r"\d", cell)]
            if in_units := _by_units(plain, cells):
                found = None if in_units in positions else in_units
            elif _may_be_body_weight(table.headings, cells):
                found = None
        if not found or found in matches.columns or (found in positions and _is_in(WEAK_NAMES, heading)):
            continue
        if _is_in(LOOSE_NAMES, heading) and not _cells_fit(found, table.sample(at), matches):
            continue
        if found in positions:
            raise table.error(
                f"the columns {quoted(table.headings[positions[found][0]])} and {quoted(heading)} could both be"
                f" {found}. Rename one, or match the one that is meant."
            )
        positions[found] = [at]
    return positions


def _is_in(names: dict[str, str], heading: str) -> bool:
    return plain_heading(heading) in names or plain_heading(heading.lower()) in names


def _chosen(table: PeopleTable, name: str, matches: Matches) -> list[int]:
    positions, plain = [], [plain_heading(heading.lower()) for heading in table.headings]
    for heading in matches.headings_of(name):
        if heading in table.headings:
            positions.append(table.headings.index(heading))
        elif (wanted := plain_heading(heading.lower())) in plain:
            positions.append(plain.index(wanted))
        else:
            raise table.error(f"there is no column {quoted(heading)} to match with {name}.")
    return list(dict.fromkeys(positions))


def _cells_fit(name: str, cells: list[str], matches: Matches) -> bool:
    """Whether nine in ten of a column's filled cells make sense as this field."""
    reader = CellReader(matches, ())
    values = [value for cell in cells if (value := reader.value(name, cell)) not in (None, UNKNOWN, STILL_SMOKING)]
    if name in DATE_FIELDS:
        return sum(isinstance(each, str) and dates.is_date(each) for each in values) >= 0.9 * len(values)
    good = [value for value in values if not isinstance(value, BadRow)]
    faults = max(len(values) - len(good), reader.tally[Remark.UNMATCHED][name].total())
    # An empty status means that it is not known, so an empty column would cost everyone their result.
    return len(good) >= 9 * faults and (bool(good) or name != "smoking_status")


def _by_units(measure: str, cells: list[str]) -> str | None:
    """The field whose unit most of the cells name."""
    for name in (each for each in UNITS if each.startswith(measure)):
        pattern = re.compile(rf"[\d.,]+ ?({UNITS[name]})" + (f"|{FEET_AND_INCHES.pattern}" * (name == "height_in")))
        if 2 * sum(bool(pattern.fullmatch(cell)) for cell in cells) > len(cells):
            return name
    return None


def _may_be_body_weight(headings: list[str], cells: list[str]) -> bool:
    if any(_HEIGHT.search(plain_heading(heading)) for heading in headings):
        return True
    # Exports write 0, 999 and the like for a weight that was not taken.
    numbers = [
        number for cell in cells if not re.fullmatch(r"7{3,}|9{3,}|-\d+", cell) and (number := parse_number(cell))
    ]
    likely = [number for number in numbers if _LIGHTEST <= number <= _HEAVIEST]
    return len(likely) >= 0.9 * len(numbers) > 0 and 35 <= statistics.median(likely) <= 450
