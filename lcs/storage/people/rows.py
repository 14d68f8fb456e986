"""One row of a file of people, as a patient. A reason for skipping it never repeats what the row holds."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from lcs.clinical.patient import CIGARETTES_PER_PACK, EARLIER_RESULTS, Patient, PatientError, looks_like
from lcs.clinical.states import FIRST_AGE, LAST_AGE
from lcs.storage.people.columns import ILLNESSES, NUMBER_FIELDS, UNKNOWN, WORDS, YES_NO_FIELDS, Matches, plain_code
from lcs.storage.tables.workbooks import UNCALCULATED, MergedSideways
from lcs.storage.user_files import NumberStyle, parse_number

_EMPTY = {"", "na", "n/a", "nan", "null", ".", "-", "–", "—"}
_NOT_KNOWN = {UNKNOWN, "unk", "?", "not known", "don't know", "missing", "refused", "#n/a"}
_MOST = {"age": 130, "cigarettes_per_day": 100, "packs_per_day": 5, "pack_years": 470, "bmi": 80}
_MOST_YEARS = LAST_AGE
# Whole-year ages and durations can disagree by this much.
_ROUNDING_YEARS = 1.5
# Amounts change and people pause, so only a wider disagreement than these is a fault.
_PACK_YEAR_FACTOR, _LONGEST_PAUSE_YEARS = 2, 10


class BadRow(ValueError):
    pass


class RowReader:
    def __init__(self, positions: Mapping[str, int], matches: Matches, weights: Iterable[str]) -> None:
        self.positions = {name: position for name, position in positions.items() if name != "id"}
        self._codes = {name: matches.codes_of(name) for name in positions}
        self._weight_style = NumberStyle.of(weights)
        # Most columns hold few distinct values.
        self._value = lru_cache(maxsize=50_000, typed=True)(self._read_cell)

    def read(self, cells: list[str]) -> tuple[Patient, float]:
        """The person and their weight. Raises BadRow."""
        given = {
            name: self._value(name, cells[position] if position < len(cells) else "")
            for name, position in self.positions.items()
        }
        amounts = [given.get(name) for name in ("cigarettes_per_day", "packs_per_day", "pack_years", "years_smoked")]
        if given.get("smoking_status") == "never":
            raise BadRow("never smoked")
        for value in given.values():
            if isinstance(value, BadRow):
                raise BadRow(*value.args)
        if 0 in amounts:
            raise BadRow("never smoked" if not any(amounts) else "the amount or the years smoked is 0")
        for name in ("sex", "age", "weight"):
            if name in given and given[name] is None:
                raise BadRow(f"{name} is empty")
        if not FIRST_AGE <= given["age"] < LAST_AGE + 1:
            raise BadRow(f"under {FIRST_AGE}" if given["age"] < FIRST_AGE else f"over {LAST_AGE}")
        try:
            patient = Patient(sex=given["sex"], age=int(given["age"]), **_smoking(given), **_factors(given))
        except PatientError as error:
            names = list(error.problems)
            if names == list(EARLIER_RESULTS):
                raise BadRow("earlier_scans and earlier_nodules share a year, or are not possible values") from None
            is_history = names[0] in ("years_smoked", "years_quit")
            raise BadRow(
                "the smoking history does not fit the age" if is_history else f"{names[0]} is not a possible value"
            ) from None
        return patient, given.get("weight", 1.0)

    def unknown_code(self, name: str, cell: str) -> str | None:
        """The cell's code, if it is one that the user has yet to match."""
        code = plain_code(cell)
        known = (_EMPTY, _NOT_KNOWN, WORDS[name], self._codes[name], [UNCALCULATED])
        return None if any(code in codes for codes in known) else code

    def _read_cell(self, name: str, cell: str) -> Any:
        """None if not entered. A fault is returned, not raised, so that it is remembered too."""
        if cell == UNCALCULATED:
            return BadRow(f"{name} is a formula with no stored result; open and save the workbook")
        if isinstance(cell, MergedSideways):
            return BadRow(f"{name} is merged with the cell beside it")
        code = plain_code(cell)
        text = self._codes[name].get(code, code)
        if text in _NOT_KNOWN and name in ("years_quit", "age_quit", "smoking_status"):
            # Left empty it would mean still smoking.
            return UNKNOWN
        if text in _EMPTY or text in _NOT_KNOWN:
            return None
        if name in WORDS:
            return WORDS[name].get(text) or BadRow(f"{name} has a code that was not matched")
        if name == "weight":
            try:
                weight = self._weight_style.read(text, name)
            except ValueError:
                return BadRow("weight has a comma that could mark decimals or thousands")
            return weight if weight and 0 < weight < 1e15 else BadRow("weight is not a number above 0")
        if name not in NUMBER_FIELDS:
            return text
        if "%" in text or (number := parse_number(text)) is None:
            return BadRow(f"{name} is not a number")
        if 0 <= number <= _MOST.get(name, _MOST_YEARS):
            return number
        return BadRow(
            f"{name} looks like {kind}" if (kind := looks_like(number)) else f"{name} is not a possible value"
        )


def _smoking(given: dict[str, Any]) -> dict[str, float | None]:
    age, started, smoked = given["age"], given.get("age_started"), given.get("years_smoked")
    since = _years_quit(given)
    packs, amount, pack_years = given.get("packs_per_day"), given.get("cigarettes_per_day"), given.get("pack_years")
    if amount is None and packs is not None:
        amount = packs * CIGARETTES_PER_PACK
    if pack_years and amount and smoked:
        ratio = amount / CIGARETTES_PER_PACK * smoked / pack_years
        if not 1 / _PACK_YEAR_FACTOR <= ratio <= _PACK_YEAR_FACTOR:
            raise BadRow("the pack-years contradict the amount and the years smoked")
    is_assumed_current = since is None and given.get("smoking_status") != "current"
    if is_assumed_current and started and smoked and age - started - smoked > _LONGEST_PAUSE_YEARS:
        raise BadRow("the years smoked end long ago, but there is no quit time")
    if smoked is None and started is not None:
        smoked = age - (since or 0) - started
    if pack_years and smoked is None and amount:
        smoked = pack_years * CIGARETTES_PER_PACK / amount
    elif pack_years and amount is None and smoked and smoked > 0:
        amount = pack_years * CIGARETTES_PER_PACK / smoked
    if smoked is None or (amount is None and smoked > 0):
        raise BadRow("the years smoked are missing" if smoked is None else "the amount smoked is missing")
    if smoked <= 0:
        raise BadRow("the smoking history does not fit the age")
    return {"cigarettes_per_day": round(amount or 0, 10), "years_smoked": round(smoked, 10), "years_quit": since}


def _years_quit(given: dict[str, Any]) -> float | None:
    status, since, stopped = given.get("smoking_status"), given.get("years_quit"), given.get("age_quit")
    is_unknown = UNKNOWN in (status, since, stopped) or ("smoking_status" in given and status is None)
    since, stopped = (None if each == UNKNOWN else each for each in (since, stopped))
    if stopped and since is not None and abs(given["age"] - stopped - since) > _ROUNDING_YEARS:
        raise BadRow("the age at quitting contradicts the years since")
    if since is None and stopped is not None and (stopped or status != "current"):
        since = round(given["age"] - stopped, 10)
    if status == "current":
        if since:
            raise BadRow("the status is current, but there is a quit time")
        return None
    if since is None and status == "former":
        raise BadRow("the status is former, but there is no quit time")
    if since is None and is_unknown:
        raise BadRow("it is not known whether they still smoke")
    return since


def _factors(given: dict[str, Any]) -> dict[str, Any]:
    factors = {name: given[name] == "yes" for name in YES_NO_FIELDS if name not in ILLNESSES and given.get(name)}
    factors |= {name: given[name] for name in ("education", "bmi", "race", "conditions") if given.get(name) is not None}
    factors |= {name: given[name] for name in EARLIER_RESULTS if given.get(name) not in (None, "none", "0")}
    if answers := {illness: given[name] for name, illness in ILLNESSES.items() if given.get(name)}:
        named = [] if factors.get("conditions", "none") == "none" else [factors["conditions"]]
        return factors | {
            "conditions": " ".join(map(str, named + [name for name in answers if answers[name] == "yes"])) or "none"
        }
    return factors
