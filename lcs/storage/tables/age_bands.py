"""Ages as published tables write them."""

import re
from collections.abc import Sequence
from itertools import pairwise

OLDEST = 130
_AGE = r"(\d{1,3})(?:[.,]0+)?"
_YEARS = r"years?|yrs?|y(?! más)|old|ages?|aged|jahren?|jahr|ans?|a[nñ]os?|ann[io]|jaar|år|lat"
_OR_MORE = r"\+|plus|(?:and|or|&) (?:over|older|above|more)|(?:und|oder) (?:älter|mehr)|(?:et|ou) plus|y más|e più"


def parse_ages(text: str) -> range | None:
    text = re.sub(rf"\s*(?<![a-z])({_YEARS})\b\.?", "", text.lower()).strip()
    if found := re.fullmatch(rf"{_AGE}\s*(?:[-‐‑–—−]|to)?\s*(?:<|under )\s*{_AGE}", text):
        return range(int(found[1]), int(found[2])) or None
    if found := re.fullmatch(rf"{_AGE}(?:\s*(?:[-‐‑–—−]|to)\s*{_AGE})?", text):
        first, last = int(found[1]), int(found[2] or found[1])
        return range(first, last + 1) if first <= last <= OLDEST else None
    if found := re.fullmatch(rf"{_AGE}\s*(?:{_OR_MORE})|(?:>=|≥)\s*{_AGE}", text):
        return range(int(found[1] or found[2]), OLDEST + 1) or None
    if found := re.fullmatch(rf"(?:<|un[dt]er)\s*{_AGE}", text):
        return range(int(found[1])) or None
    return None


def run_through_ages(cells: Sequence[str]) -> bool:
    """Whether these cells are ages or bands that rise by a table's usual steps."""
    starts = [band.start for cell in cells if (band := parse_ages(cell))]
    steps = [later - earlier for earlier, later in pairwise(starts)]
    return len(starts) == len(cells) and len(set(starts)) > 2 and set(steps) <= {0, 1, 4, 5, 10}


def is_open(band: range) -> bool:
    return band.stop > OLDEST


def share_their_ends(bands: Sequence[range]) -> bool:
    """Whether each band starts at the age where the last one ends, as in 50-51, 51-52."""
    distinct = sorted({(band.start, band[-1]) for band in bands if band.start})
    closed = [(first, last) for first, last in distinct if last < OLDEST]
    follows = [last == following for (_, last), (following, _) in pairwise(distinct)]
    # Two bands that overlap at one age may just be a slip.
    return len(follows) > 1 and all(follows) and all(first < last for first, last in closed)


def up_to_the_next(bands: Sequence[range]) -> list[range]:
    """An abridged life table gives only each band's first age. Its last band is open."""
    starts = sorted({band.start for band in bands})
    stops = dict(zip(starts, [*starts[1:], OLDEST + 1], strict=True))
    return [range(band.start, stops[band.start]) for band in bands]
