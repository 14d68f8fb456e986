"""Where the header of a file of people is, and which field each of its columns holds."""

import re
import statistics

from lcs.errors import quoted
from lcs.storage.people.cells import FEET_AND_INCHES, UNITS
from lcs.storage.people.columns import WEAK_NAMES, Matches, field_of, plain_heading
from lcs.storage.people.labels import plain_code
from lcs.storage.tables.grids import Grid, grids, on_one_sheet
from lcs.storage.user_files import UserFile, parse_number

_HEIGHT = re.compile(r"(^|_)(height|ht|stature)(_|$)")
# Nearly every adult's weight is between these, in kilograms or in pounds.
_LIGHTEST, _HEAVIEST = 25, 700


def find_header(file: UserFile, matches: Matches) -> tuple[Grid, int]:
    """The grid that holds the people, and its header's position among the rows."""
    found = {grid: header for grid in grids(file) if (header := _header(grid, matches))}
    if not found:
        raise file.error("no header row was found. The first row should name the columns, such as sex and age.")
    best = max(score for score, _ in found.values())
    grid = max(
        on_one_sheet([grid for grid in found if found[grid][0][:1] == best[:1]], matches.sheet, file),
        key=lambda grid: found[grid][0],
    )
    return grid, found[grid][1]


def _header(grid: Grid, matches: Matches) -> tuple[tuple[bool, int, int], int] | None:
    """How like a header the likeliest row is, and its position. Without a known name it is the first full row."""
    wanted = {plain_heading(str(heading).lower()) for heading in matches.columns.values() if heading}
    best = None
    for position, (_, cells) in enumerate(grid.head):
        names = [cell for cell in cells if cell]
        if len(names) < 3 or any(parse_number(cell) is not None for cell in names):
            continue
        known = sum(bool(field_of(cell)) or plain_heading(cell.lower()) in wanted for cell in names)
        below = [row for _, row in grid.head[position + 1 : position + 6]]
        fits = any(len(row) <= len(cells) and sum(parse_number(cell) is not None for cell in row) > 1 for row in below)
        if known > 1 or (fits and (known or not grid.by_spaces)):
            score = (known > 1, known, 0 if grid.by_spaces else len(names))
            best = (score, position) if best is None or score > best[0] else best
    return best


def find_positions(
    file: UserFile, headings: list[str], sample: list[list[str]], matches: Matches
) -> tuple[dict[str, int], str | None]:
    """Each field's column. Also the heading of a column that was left out because it may be body weight."""
    positions, doubted = _chosen(file, headings, matches), None
    free = [(at, heading) for at, heading in enumerate(headings) if at not in positions.values()]
    for at, heading in sorted(free, key=lambda each: _is_weak(each[1])):
        found, plain = field_of(heading), plain_heading(heading.lower())
        if plain in ("weight", "height"):
            cells = [plain_code(row[at]) for row in sample if at < len(row) and re.search(r"\d", row[at])]
            if in_units := _by_units(plain, cells):
                found = None if in_units in positions else in_units
            elif found and found not in matches.columns and _may_be_body_weight(headings, cells):
                found, doubted = None, heading
        if not found or found in matches.columns or (found in positions and _is_weak(heading)):
            continue
        if found in positions:
            raise file.error(
                f"the columns {quoted(headings[positions[found]])} and {quoted(heading)} could both be {found}."
                " Rename one, or match the one that is meant."
            )
        positions[found] = at
    return positions, doubted


def _is_weak(heading: str) -> bool:
    return plain_heading(heading) in WEAK_NAMES or plain_heading(heading.lower()) in WEAK_NAMES


def _chosen(file: UserFile, headings: list[str], matches: Matches) -> dict[str, int]:
    positions, plain = {}, [plain_heading(heading.lower()) for heading in headings]
    for name, heading in matches.columns.items():
        if not heading:
            continue
        if heading in headings:
            positions[name] = headings.index(heading)
        elif (wanted := plain_heading(str(heading).lower())) in plain:
            positions[name] = plain.index(wanted)
        else:
            raise file.error(f"there is no column {quoted(heading)} to match with {name}.")
    return positions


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
