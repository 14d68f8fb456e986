"""Changing a patient's record, while keeping as much of the later years as can still have happened."""

from collections.abc import Sequence

from lcs.analysis.case import Case
from lcs.analysis.patient.journey import Journey, replay
from lcs.clinical.events import NODULE, NORMAL, QUIT
from lcs.clinical.patient import Patient
from lcs.errors import InputError


def possible_part(case: Case, events: Sequence[str]) -> tuple[str, ...]:
    """The events before the first that cannot happen to this patient. A former smoker's quitting is left out."""
    kept = list(events) if case.patient.smokes else [name for name in events if name != QUIT.name]
    while kept:
        try:
            replay(case, kept)
            break
        except InputError:
            kept.pop()
    return tuple(kept)


def with_year_corrected(journey: Journey, age: int, event: str) -> tuple[str, ...]:
    """The journey's events, with this one at this age. `quit` moves the quitting there, or takes it away again."""
    events = []
    for year in journey.years:
        is_chosen = year.age == age
        quits = is_chosen and not year.quit if event == QUIT.name else year.quit
        events += [QUIT.name] if quits else []
        if year.event:
            events.append(event if is_chosen and event != QUIT.name else year.event)
    return possible_part(journey.case, events)


def with_earlier_scan_corrected(patient: Patient, age: int, event: str) -> Patient:
    """The patient, with this result at an age before their entry. Any event but a scan's result means no scan."""
    ago = patient.age - age
    lists = {"earlier_scans": NORMAL.name, "earlier_nodules": NODULE.name}
    return patient.changed(
        **{
            field: [each for each in getattr(patient, field) if each != ago] + ([ago] if event == name else [])
            for field, name in lists.items()
        }
    )
