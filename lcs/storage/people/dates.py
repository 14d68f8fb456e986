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


def read(text: str, order: str | None, latest: date | None = None) -> date | None:
    """None if it is no date. A two-digit year is the last such year up to `latest`, or today."""
    text = " ".join(text.lower().split())
    if match := next(filter(None, (pattern.fullmatch(text) for pattern in _CERTAIN)), None):
        day, month = int(match["day"]), _MONTHS.index(name) + 1 if (name := match["month"]).isalpha() else int(name)
    elif (match := _EITHER_WAY.fullmatch(text)) and (order or int(match[1]) == int(match[2])):
        day, month = (int(match[1]), int(match[2]))[:: 1 if order == DAY_FIRST else -1]
    else:
        return None
    year, last = int(match["year"]), (latest or date.today()).year
    try:
        return date(year if len(match["year"]) == 4 else last - (last - year) % 100, month, day)
    except ValueError:
        return None


def possible_orders(texts: Iterable[str]) -> list[str]:
    """None if the order makes no difference. One if the dates prove it. Both if they do not, or disagree."""
    pairs = [(int(match[1]), int(match[2])) for text in texts if (match := _EITHER_WAY.fullmatch(text.strip().lower()))]
    proofs = {DAY_FIRST if first > 12 else MONTH_FIRST for first, second in pairs if (first > 12) != (second > 12)}
    return sorted(proofs) or (list(ORDERS) if any(first != second for first, second in pairs) else [])


def age_on(day: date, born: date) -> int:
    return day.year - born.year - ((day.month, day.day) < (born.month, born.day))
