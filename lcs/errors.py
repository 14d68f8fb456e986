"""The two errors a user can meet. Their messages are complete sentences, fit to show as they are."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Something the user gave cannot be used."""


class SolverError(RuntimeError):
    """The solver could not certify a policy."""


def fault_list(subject: str, faults: Iterable[str], most: int = 100) -> InputError:
    """One error that lists everything wrong with `subject`."""
    listed = list(dict.fromkeys(faults))
    if len(listed) == 1:
        return InputError(f"{subject}: {listed[0]}")
    lines = [f"- {fault}" for fault in listed[:most]]
    if len(listed) > most:
        lines.append(f"- and {len(listed) - most} more")
    return InputError("\n".join([f"{subject} has {len(listed)} faults:", *lines]))


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.5) -> str:
    """A sentence that offers the known word nearest to a mistyped one, or nothing."""
    nearest = get_close_matches(word.lower(), list(known), n=1, cutoff=cutoff)
    return f" Did you mean {nearest[0]}?" if nearest else ""


def quoted(value: object, longest: int = 60) -> str:
    """A user's value, short enough to repeat in a message."""
    text = repr(value)
    return text if len(text) <= longest else text[:longest] + "…"


def require_choice(name: str, value: object, choices: Iterable[str]) -> None:
    known = list(choices)
    if value not in known:
        raise InputError(f"{name} must be one of {', '.join(known)}, not {quoted(value)}.")


def require_range(name: str, value: float, low: float, high: float, *, whole: bool = False) -> None:
    try:
        valid = low <= value <= high and not isinstance(value, bool) and (not whole or value == int(value))
    except TypeError:
        valid = False
    if not valid:
        kind = "a whole number" if whole else "a number"
        raise InputError(f"{name} must be {kind} from {low:,} to {high:,}, not {quoted(value)}.")
