"""Dates as exports write them. Whether the day or the month comes first is never guessed."""

import re
from collections.abc import Iterable
from datetime import date

ORDERS = DAY_FIRST, MONTH_FIRST = ("day-first", "month-first")
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_TIME = r"(?:[ t:]\d\d?:\d\d.*)?"
_NAME, _YEAR = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*\.?", r"(?P<year>\d{4}|\d\d)"
_CERTAIN = [
    re.compile(pattern + _TIME)
    for pattern in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<day>\d\d?)[-/ ]?{_NAME}[-/ ]?{_YEAR}",
        rf"{_NAME} (?P<day>\d\d?),? {_YEAR}",
    )
]
_EITHER_WAY = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.]{_YEAR}{_TIME}")
_PARTIAL = [
    re.compile(pattern)
    for pattern in (
        r"(?P<year>(?:19|20)\d\d)(?:[-/](?P<month>\d\d?))?",
        r"(?P<month>\d\d?)[-/.](?P<year>\d{4})",
        rf"{_NAME}[-/ ]?(?P<year>\d{{4}})",
    )
]

# What databases write in place of a date. The first of a calendar may mean "never", or "it happened, but when is not
# known". So may the days that computers count from, but those are also days on which someone may have stopped smoking.
NEVER = ("0000-00-00", "2999-12-31", "4712-12-31", "9999-01-01", "9999-12-31")
EPOCHS = ("1960-01-01", "1969-12-31", "1970-01-01")
_FIRST_DAYS = ("0001-01-01", "1753-01-01", "1800-01-01", "1899-12-30", "1899-12-31", "1900-01-01", "1904-01-01")
PLACEHOLDERS = frozenset(NEVER + EPOCHS + _FIRST_DAYS)
_THEIR_YEARS = re.compile("|".join({each[:4] for each in PLACEHOLDERS}) + r"|\b70\b")
_ZERO = re.compile(rf"(?:0+[-/.]0+[-/.]0+|0{{8}}|1900-01-00|0?0[/.]0?1[/.]1900|0?1/0?0/1900){_TIME}")


def as_code(text: str) -> str:
    """Returns a placeholder as PLACEHOLDERS lists it, however it was written, and any other text as it is."""
    if _ZERO.fullmatch(text):
        return NEVER[0]
    days = (str(read(text, order)) for order in ORDERS if _THEIR_YEARS.search(text))
    return next((day for day in days if day in PLACEHOLDERS), text)


def read(text: str, order: str | None, latest: date | None = None) -> date | None:
    """Reads a date, or returns None. A two-digit year is the last such year up to `latest`, or today."""
    text = " ".join(text.lower().split())
    if match := next(filter(None, (pattern.fullmatch(text) for pattern in _CERTAIN)), None):
        day, month = int(match["day"]), _month(match["month"])
    elif (match := _EITHER_WAY.fullmatch(text)) and len(orders := [order] if order else possible_orders([text])) < 2:
        day, month = (int(match[1]), int(match[2]))[:: 1 if DAY_FIRST in orders else -1]
    else:
        return None
    year, last = int(match["year"]), (latest or date.today()).year
    try:
        return date(year if len(match["year"]) == 4 else last - (last - year) % 100, month, day)
    except ValueError:
        return None


def read_partial(text: str, counted_from: date) -> date | None:
    """Reads a year, or a month and a year, as its middle. One that holds `counted_from` goes no later than that."""
    match = next(filter(None, (pattern.fullmatch(text) for pattern in _PARTIAL)), None)
    if not match:
        return None
    year, month = int(match["year"]), match["month"]
    try:
        start = date(year, _month(month) if month else 1, 1)
    except ValueError:
        return None
    middle = start.replace(day=15) if month else start.replace(month=7)
    return counted_from if start <= counted_from < middle else middle


def is_date(text: str) -> bool:
    """Says whether the text is a date, or a part of one, in either order of day and month."""
    return any(read(text, order) for order in ORDERS) or read_partial(text, date.max) is not None


def _month(text: str) -> int:
    return _MONTHS.index(text) + 1 if text.isalpha() else int(text)


def possible_orders(texts: Iterable[str]) -> list[str]:
    """Returns the orders of day and month in which these dates could be written.

    The list is empty if the order makes no difference. It has both if the dates prove neither, or disagree.
    """
    pairs = [(int(match[1]), int(match[2])) for text in texts if (match := _EITHER_WAY.fullmatch(text.strip().lower()))]
    pairs = [pair for pair in pairs if 0 < min(pair) <= 12 and max(pair) <= 31]  # what is no date proves nothing
    proofs = {DAY_FIRST if first > 12 else MONTH_FIRST for first, second in pairs if (first > 12) != (second > 12)}
    return sorted(proofs) or (list(ORDERS) if any(first != second for first, second in pairs) else [])


def years_between(earlier: date, later: date) -> float:
    """Returns the time between two dates in years, with its fraction."""
    return (later - earlier).days / 365.25


def age_on(day: date, born: date) -> int:
    """Returns the whole years from a date of birth, or any other date, to a day."""
    return day.year - born.year - ((day.month, day.day) < (born.month, born.day))
