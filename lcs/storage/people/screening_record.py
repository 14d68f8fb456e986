"""What a row says about death, lung cancer and the last scan: the facts on which an invitation depends.

A cell about one of them that cannot be understood does not cost the person their results. It gives a doubt: a sentence
that says what to check, and that never repeats the cell.
"""

import re
from collections.abc import Iterable
from itertools import compress
from typing import Any, NamedTuple

from lcs.analysis.patient.decision import RecentScan
from lcs.analysis.population.roster import Roster
from lcs.clinical.patient import EARLIER_RESULTS, Patient, PatientError
from lcs.clinical.states import LAST_AGE
from lcs.errors import quoted
from lcs.storage.people import dates
from lcs.storage.people.cells import BadRow, CellReader
from lcs.storage.people.columns import DEATH_FIELDS
from lcs.storage.people.dated import Calendar
from lcs.storage.people.labels import DEAD, NODULE, NORMAL, PENDING, SUSPICIOUS
from lcs.storage.people.notes import Assumption

_HAS_DIED, _HAS_HAD_CANCER = "has died", "has had lung cancer"
_OTHER_ROW = "Another row with this id tells of a death, a lung cancer or a scan this year, or is in doubt."
_MAY_HAVE_DIED, _MAY_HAVE_CANCER = "They may have died", "They may have had lung cancer"
_UNCLEAR_SCAN, _UNRESOLVED = "The last scan is unclear", "The last scan may be Lung-RADS 4"
_NOTHING_AFTER = "The last scan was Lung-RADS 4, and nothing after it is on record."
_SUGGESTS = dict.fromkeys(DEATH_FIELDS, _MAY_HAVE_DIED) | {
    "lung_cancer": _MAY_HAVE_CANCER,
    "last_lung_rads": _UNRESOLVED,
}
_ASKS_IF_ALIVE = re.compile(r"(?P<alive>alive|living)|mort", re.IGNORECASE)


class Watched(NamedTuple):
    """An unread column whose heading suggests a death, a lung cancer or a scan's result."""

    position: int
    heading: str
    field: str

    def doubt(self, cell: str, reader: CellReader) -> str:
        """Returns the doubt that a cell raises if, read as that field, it would be an event."""
        value = reader.value(self.field, cell)
        if isinstance(value, BadRow) and (asks := _ASKS_IF_ALIVE.search(self.heading)):
            value = DEAD if reader.value("deceased", cell) == ("no" if asks["alive"] else "yes") else None
        is_event = value in (DEAD, "yes", SUSPICIOUS) or (isinstance(value, str) and dates.is_date(value))
        return f"{_SUGGESTS[self.field]}: the column {quoted(self.heading)} was not read." if is_event else ""


def event_doubt(record: dict[str, Any], calendar: Calendar) -> str:
    """Raises BadRow for someone who has died or has had lung cancer. Returns any doubt about that."""
    death = _event(record, DEATH_FIELDS, calendar, _HAS_DIED, _MAY_HAVE_DIED)
    cancer = _event(record, ["lung_cancer"], calendar, _HAS_HAD_CANCER, _MAY_HAVE_CANCER)
    return death or cancer


def doubt_repeated_ids(roster: Roster) -> None:
    """Holds back anyone whom another row with the same id would keep from being invited."""
    if not roster.repeated_ids:
        return
    ids = [each.strip() for each in roster.ids]
    ended = {each for each, reason in zip(ids, roster.reasons, strict=True) if reason in (_HAS_DIED, _HAS_HAD_CANCER)}
    people = [each for each, reason in zip(ids, roster.reasons, strict=True) if not reason]
    is_held = [bool(doubt or scan) for doubt, scan in zip(roster.doubts, roster.had_recent_scan, strict=True)]
    held = (ended | set(compress(people, is_held))) & roster.repeated_ids.keys()
    for at, each in enumerate(people):
        if each in held and not is_held[at]:
            roster.doubts[at] = _OTHER_ROW


def _event(record: dict[str, Any], fields: Iterable[str], calendar: Calendar, fact: str, doubt: str) -> str:
    is_flagged, is_later, fault = False, False, ""
    for name in fields:
        value = record.get(name)
        if value in (DEAD, "yes"):
            is_flagged = True
        elif isinstance(value, BadRow):
            fault = str(value)
        elif value not in (None, "no", "alive"):
            try:
                is_later = not calendar.has_happened(name, record)
            except BadRow as bad:
                fault = str(bad)
                continue
            if not is_later:
                raise BadRow(fact)
            fault = f"{name} is after the day that dates are counted from"
    # A flag speaks of today, so a date tells better what was so on the day counted from.
    if is_flagged and not is_later:
        raise BadRow(fact)
    return fault and f"{doubt}: {fault}."


def with_last_scan(
    patient: Patient, record: dict[str, Any], calendar: Calendar, assumed: list[Assumption]
) -> tuple[Patient, RecentScan, str]:
    """Returns the patient with their last scan on record, its result if it is this year's, and any doubt about it."""
    result, day = record.get("last_lung_rads"), record.get("last_scan_date")
    try:
        for name in ("last_lung_rads", "last_scan_date"):
            if isinstance(record.get(name), BadRow):
                raise BadRow(*record[name].args)
        ago = None if day is None else calendar.years_since_scan(record)
    except BadRow as bad:
        return patient, RecentScan.NONE, f"{_UNCLEAR_SCAN}: {bad}."
    if ago is None or result not in (NORMAL, NODULE, SUSPICIOUS):
        # A file without results cannot have left an old one open.
        if ago is not None and ago > 1 and "last_lung_rads" not in record:
            assumed.append(Assumption.SCAN_NOT_COUNTED)
            return patient, RecentScan.NONE, ""
        return patient, RecentScan.NONE, _half_a_scan(result, ago is not None)

    is_followed = any(each < ago for each in (*patient.earlier_scans, *patient.earlier_nodules))
    doubt = _NOTHING_AFTER if result == SUSPICIOUS and ago and not is_followed else ""
    scanned, recent = patient, RecentScan.NONE
    if ago == 0:
        # The model decides once a year. This year's scan is done, so the next decision is a year on.
        if patient.age == LAST_AGE:
            raise BadRow(f"over {LAST_AGE} by the next scan")
        scanned, recent = patient.older(1), RecentScan.NORMAL if result == NORMAL else RecentScan.NODULE
    name = "earlier_scans" if result == NORMAL else "earlier_nodules"
    try:
        scanned = scanned.changed(**{name: [*getattr(scanned, name), ago or 1]})
    except PatientError:
        return patient, RecentScan.NONE, f"{_UNCLEAR_SCAN}: it contradicts the age or the earlier scans."
    assumed += [Assumption.NODULE_WAS_BENIGN] * (result != NORMAL and not doubt) + [Assumption.SCANNED_THIS_YEAR] * (
        ago == 0
    )
    return scanned, recent, doubt


def earlier_scans_doubt(given: dict[str, Any]) -> str:
    """Takes any list of earlier scans that cannot be read out of a row's values, and returns the doubt that leaves."""
    faults = [given.pop(name) for name in EARLIER_RESULTS if isinstance(given.get(name), BadRow)]
    return f"{_UNCLEAR_SCAN}: {faults[0]}." if faults else ""


def _half_a_scan(result: str | None, is_dated: bool) -> str:
    if result == SUSPICIOUS:
        return _NOTHING_AFTER
    if result == PENDING:
        return "The last scan's result is pending or incomplete."
    return "The last scan has no result." if is_dated else "The last scan has no date." if result else ""
