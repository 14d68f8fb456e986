"""Whatever a user has typed or chosen that is no part of the scenario: the open tab, the map's age, a study's grid.

Choices are plain JSON, so that the browser tab can keep them (see `tab_memory`). What comes back from there may be
stale or damaged, so each is checked when it is read, and gives way to its default. Nothing from a file of people,
not even a heading, may be put here.

A choice that is `given` something, such as the map's age given the patient's, holds only while that stays the same.
"""

import zlib
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import streamlit as st

from lcs.errors import InputError

Value = TypeVar("Value")
_LARGEST_NUMBER = 2**53 - 1  # that a field in the browser can hold


def everything() -> dict[str, Any]:
    """This session's choices, by key."""
    return st.session_state.setdefault("choices", {})


def put(key: str, value: object, given: object = None) -> None:
    """Keep a choice, which is plain JSON or has a label. Do so in a callback, before the tab is given its copy."""
    everything()[key] = _plain(value)
    if given is not None:
        everything()[f"{key} given"] = _fingerprint(given)


def forget(*keys: str) -> None:
    """Return these choices to their defaults."""
    for key in keys:
        everything().pop(key, None)
        everything().pop(f"{key} given", None)


def read(key: str, parse: Callable[[Any], Value], default: Value, given: object = None) -> Value:
    """What `parse` makes of a choice, or the default if there is none or `parse` cannot use it."""
    kept = everything()
    if key not in kept or kept.get(f"{key} given") not in (None, _fingerprint(given)):
        return default
    try:
        return parse(kept[key])
    except (InputError, ValueError, TypeError, LookupError, OverflowError):
        return default


def get(key: str, default: Value, check: Callable[[Value], object] | None = None, given: object = None) -> Value:
    """A number, text or switch of the default's type. `check` raises InputError for one that cannot be used."""

    def parse(kept: Any) -> Value:
        value: Any = float(kept) if (type(kept), type(default)) == (int, float) else kept
        if type(value) is not type(default) or (isinstance(value, int | float) and not abs(value) <= _LARGEST_NUMBER):
            return default
        if check:
            check(value)
        return value

    return read(key, parse, default, given)


def among(key: str, options: Iterable[Value], *defaults: Any, given: object = None) -> Value:
    """The chosen option. Failing that, it is the first of the defaults that is on offer, or else the first option."""
    offered = {_plain(each): each for each in options}
    default = next(offered[name] for name in [*map(_plain, defaults), *offered] if name in offered)
    return read(key, offered.__getitem__, default, given)


def _plain(value: object) -> object:
    """A policy or a rule is kept as its label."""
    return getattr(value, "label", value)


def _fingerprint(given: object) -> int:
    return zlib.crc32(repr(given).encode())
