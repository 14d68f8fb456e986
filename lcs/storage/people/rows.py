"""One row of a file of people, as a patient. Where it gives a fact in two ways, they must agree."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from lcs.clinical.patient import CIGARETTES_PER_PACK, EARLIER_RESULTS, HIGHEST_BMI, LOWEST_BMI, Patient, PatientError
from lcs.clinical.states import FIRST_AGE, LAST_AGE
from lcs.storage.people import dates
from lcs.storage.people.cells import BadRow, CellReader
from lcs.storage.people.columns import BODY_WEIGHTS, HEIGHTS
from lcs.storage.people.labels import ILLNESSES, NOT_HISPANIC, STILL_SMOKING, UNKNOWN, YES_NO_FIELDS

# Whole-year ages and durations can disagree by this much.
_ROUNDING_YEARS = 1.5
# Amounts change, packs are rounded and people pause, so only a wider disagreement than these is a fault.
_PACK_YEAR_FACTOR, _LONGEST_PAUSE_YEARS = 2, 10
_SPARE_CIGARETTES, _AMOUNT_FACTOR = 5, 4 / 3
_BODY_FACTOR = 1.1


class RowReader:
    def __init__(self, positions: Mapping[str, int], cells: CellReader, as_of: date | None, order: str | None) -> None:
        self.positions = {name: position for name, position in positions.items() if name != "id"}
        self.cells, self._as_of, self._order = cells, as_of, order
        self.doubtful_zeros = self.rounded_ages = self.impossible_bmis = 0

    def read(self, cells: list[str]) -> tuple[Patient, float]:
        """The person and their weight. Raises BadRow."""
        given = {
            name: self.cells.value(name, cells[position] if position < len(cells) else "")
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
        if "date_of_birth" in given:
            given["age"] = self._age(given)
        for name in ("sex", "age", "weight"):
            if name in given and given[name] is None:
                raise BadRow(f"{name} is empty")
        if not FIRST_AGE <= given["age"] < LAST_AGE + 1:
            raise BadRow(f"under {FIRST_AGE}" if given["age"] < FIRST_AGE else f"over {LAST_AGE}")
        patient = _patient(given)
        self.impossible_bmis += patient.bmi is None and bool(_measured_bmis(given))
        self.rounded_ages += patient.age != given["age"]
        self.doubtful_zeros += (
            patient.years_quit == 0 and given.get("smoking_status") != "former" and not given.get("age_quit")
        )
        return patient, given.get("weight", 1.0)

    def _age(self, given: dict[str, Any]) -> float | None:
        stated = given.get("age")
        day = dates.read(given["as_of"], self._order) if given.get("as_of") else self._as_of
        born = day and dates.read(given["date_of_birth"] or "", self._order, day)
        if not (day and born):
            if stated is not None:
                return stated
            name = "date_of_birth" if day else "as_of"
            raise BadRow(f"{name} is {'not a date' if given.get(name) else 'empty'}")
        if stated is not None and abs(stated - dates.age_on(day, born)) > _ROUNDING_YEARS:
            raise BadRow("the age contradicts the date of birth")
        return dates.age_on(day, born) if stated is None else stated


def _patient(given: dict[str, Any]) -> Patient:
    try:
        return Patient(sex=given["sex"], age=int(given["age"]), **_smoking(given), **_factors(given))
    except PatientError as error:
        names = list(error.problems)
        if names == list(EARLIER_RESULTS):
            raise BadRow("earlier_scans and earlier_nodules share a year, or are not possible values") from None
        is_history = names[0] in ("years_smoked", "years_quit")
        raise BadRow(
            "the smoking history does not fit the age" if is_history else f"{names[0]} is not a possible value"
        ) from None


def _differ(first: float, second: float, factor: float) -> bool:
    return max(first, second) > factor * min(first, second)


def _amount(given: dict[str, Any]) -> float | None:
    cigarettes, packs = given.get("cigarettes_per_day"), given.get("packs_per_day")
    if packs is None:
        return cigarettes
    packed = packs * CIGARETTES_PER_PACK
    if cigarettes and abs(cigarettes - packed) > _SPARE_CIGARETTES and _differ(cigarettes, packed, _AMOUNT_FACTOR):
        raise BadRow("the packs a day contradict the cigarettes a day")
    return cigarettes or packed


def _duration(given: dict[str, Any], since: float | None) -> float | None:
    started, smoked = given.get("age_started"), given.get("years_smoked")
    if started is None or (smoked and not started):
        return smoked
    span = given["age"] - (since or 0) - started
    if smoked is None:
        return span
    if span - smoked > _LONGEST_PAUSE_YEARS and since is None and given.get("smoking_status") != "current":
        raise BadRow("the years smoked end long ago, but there is no quit time")
    if not -2 * _ROUNDING_YEARS <= span - smoked <= max(_LONGEST_PAUSE_YEARS, smoked):
        raise BadRow("the years smoked contradict the age at starting")
    return smoked


def _smoking(given: dict[str, Any]) -> dict[str, float | None]:
    since = _years_quit(given)
    amount, smoked, pack_years = _amount(given), _duration(given, since), given.get("pack_years")
    implied = (amount or 0) * (smoked or 0) / CIGARETTES_PER_PACK
    if pack_years and implied > 0 and _differ(implied, pack_years, _PACK_YEAR_FACTOR):
        raise BadRow("the pack-years contradict the amount and the years smoked")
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
    if STILL_SMOKING in (since, stopped) and status != "former":
        status = "current"
    since, stopped = (None if isinstance(each, str) else each for each in (since, stopped))
    if stopped and since is not None and abs(given["age"] - stopped - since) > _ROUNDING_YEARS:
        raise BadRow("the age at quitting contradicts the years since")
    if stopped == 0 and since is None and status != "current":
        raise BadRow("age_quit is 0; if that means still smoking, match the code 0 with still-smoking")
    if since is None and stopped:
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
    factors |= {name: given[name] for name in ("education", *EARLIER_RESULTS) if given.get(name)}
    return factors | _illnesses(given) | {"bmi": _bmi(given), "race": _race(given)}


def _illnesses(given: dict[str, Any]) -> dict[str, Any]:
    named = given.get("conditions") or frozenset()
    answers = {illness: given[name] for name, illness in ILLNESSES.items() if given.get(name)}
    if not (named or answers):
        return {}
    present = (named | {name for name in answers if answers[name] == "yes"}) - {"none"}
    denied = {name for name, answer in (answers | {"copd": given.get("copd")}).items() if answer == "no"}
    if present & denied or ("none" in named and present):
        raise BadRow("the conditions contradict each other, or their own columns")
    return {"conditions": sorted(present - {"copd"})} | ({"copd": True} if "copd" in present else {})


def _measured_bmis(given: dict[str, Any]) -> list[float]:
    heights = [given[name] * metres for name, metres in HEIGHTS.items() if given.get(name)]
    weights = [given[name] * kilograms for name, kilograms in BODY_WEIGHTS.items() if given.get(name)]
    return [round(weight / height**2, 1) for height in heights for weight in weights]


def _bmi(given: dict[str, Any]) -> float | None:
    ways = [bmi for bmi in (given.get("bmi"), *_measured_bmis(given)) if bmi and LOWEST_BMI <= bmi <= HIGHEST_BMI]
    if ways and _differ(min(ways), max(ways), _BODY_FACTOR):
        raise BadRow("the BMI, height and weight contradict each other")
    return ways[0] if ways else None


def _race(given: dict[str, Any]) -> str | None:
    """PLCOm2012's other groups are all non-Hispanic."""
    race, ethnicity = given.get("race"), given.get("ethnicity")
    if ethnicity == NOT_HISPANIC and race == "hispanic":
        raise BadRow("the race contradicts the ethnicity")
    return race if ethnicity == NOT_HISPANIC else ethnicity if ethnicity == "hispanic" else race or ethnicity
