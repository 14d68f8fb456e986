"""The next scan that is advised, and the one after it for either result."""

from dataclasses import dataclass

from lcs.analysis.patient import advice
from lcs.analysis.patient.journey import Year
from lcs.analysis.patient.verdict import advised_ages, as_advised
from lcs.clinical import states as s
from lcs.clinical.events import NODULE, NORMAL


@dataclass(frozen=True)
class NextScans:
    """The age at the next advised scan, and at the one after it for either result. None means no scan."""

    first: int | None = None
    if_normal: int | None = None
    if_nodule: int | None = None
    review_if_nodule: bool = False  # a nodule at the first would call for a specialist's review


def next_scans(today: Year) -> NextScans:
    """Look ahead to the next advised scan, and to the one that follows a normal result or a nodule."""
    due = next((year for year, action in advice.walk(today, as_advised()) if action == s.SCREEN), None)
    if due is None:
        return NextScans()
    normal, nodule = (due.after(*result.step) if due.allows(result.name) else None for result in (NORMAL, NODULE))
    if_normal, if_nodule = (next(advised_ages(year), None) if year else None for year in (normal, nodule))
    return NextScans(due.age, if_normal, if_nodule, bool(nodule and nodule.age < s.END_AGE and nodule.needs_review))
