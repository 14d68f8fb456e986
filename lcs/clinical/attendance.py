"""How faithfully people come back once they have had a scan."""

from collections.abc import Sequence

from lcs.errors import InputError, exact, listed, quoted, require_range
from lcs.pomdp.evaluating.entrants import FULL, Attendance

ATTENDANCES = {"full": FULL, "trial": Attendance(0.95), "usual": Attendance(0.742, 0.175)}
SOURCES = (
    "Trial attendance is NLST's (not checked against its source). Usual attendance gives the 61.2% and 50.5% who came"
    " to the first two yearly rounds in Kim et al. 2025 (from a second-hand report); later rounds are extrapolated."
)
AttendanceGiven = str | Sequence[float]


def attendance_of(given: AttendanceGiven) -> Attendance:
    """The attendance that a name stands for, or that two chances give as a pair or as text."""
    if isinstance(given, str) and given in ATTENDANCES:
        return ATTENDANCES[given]
    try:
        attend, leave = map(float, given.split(",")) if isinstance(given, str) else given
    except (TypeError, ValueError):
        raise InputError(
            f"attendance must be {listed(ATTENDANCES, 'or')}, or the chances of attending and of leaving for good,"
            f" as in 0.8,0.1. It cannot be {quoted(given)}."
        ) from None
    require_range("attendance: the chance of attending", attend, 0, 1)
    require_range("attendance: the chance of leaving for good", leave, 0, 1)
    return Attendance(abs(float(attend)), abs(float(leave)))


def name_of(attendance: Attendance) -> str:
    """An attendance as text that `attendance_of` reads back."""
    names = (name for name, each in ATTENDANCES.items() if each == attendance)
    return next(names, f"{exact(attendance.attend)},{exact(attendance.leave)}")


def attendance_record(attendance: Attendance) -> dict[str, object]:
    """The attendance as a column of an export. Full attendance has none."""
    return {} if attendance == FULL else {"attendance": name_of(attendance)}
