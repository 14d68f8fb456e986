"""Slow work that a session keeps from one run of a page to the next."""

from collections.abc import Callable
from typing import TypeVar

import streamlit as st

Work = TypeVar("Work")


def in_session(slot: str, key: object, make: Callable[[], Work]) -> Work:
    """Gives what this slot of the session holds, after making it anew if it was made for another key."""
    if slot not in st.session_state or st.session_state[slot][0] != key:
        st.session_state[slot] = key, make()
    return st.session_state[slot][1]
