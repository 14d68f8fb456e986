"""Whose results the population page shows: the built-in table's, or an uploaded file's."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from lcs.analysis.case import setting_values
from lcs.analysis.memo import Arrays, digest, digest_of
from lcs.analysis.population.chunks import Chunk, Job
from lcs.analysis.population.roster import Roster
from lcs.analysis.population.scale import Scale
from lcs.analysis.population.study import Population, solve_histories
from lcs.errors import InputError, OpenQuestion
from lcs.storage.cache.store import default_store
from lcs.storage.people import dates
from lcs.storage.people.columns import FIELDS, Hints, Matches
from lcs.storage.people.file import TEMPLATE, PeopleFile, built_in_file
from lcs.storage.people.labels import meanings
from lcs.storage.user_files import UserFile
from lcs.ui import state, widgets
from lcs.ui.population import programme

MOST_ROWS, LARGEST_MB = 200_000, 100
BUILT_IN, OWN = "US ever-smokers", "Your own file"
_NOT_MATCHED = "Not matched"
_HINTS = Hints(lambda *_: "the list of fields", lambda *_: "its box", "“Count ages on”", "“Dates are”")
_ESSENTIAL = ("sex", "age", "cigarettes_per_day", "years_smoked", "years_quit", "smoking_status", "id", "weight")


def job() -> Job:
    return Job(state.case().setting, state.scenario().robust.epsilon, programme.attendance())


def built_in_roster() -> Roster:
    return PeopleFile(built_in_file(), Matches(), MOST_ROWS).read()


def choose() -> Population | None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        widgets.bound(
            st.segmented_control,
            "People",
            "population_source",
            which := st.session_state.get("people", BUILT_IN),
            lambda new: st.session_state.update(people=new),
            options=[BUILT_IN, OWN],
            required=True,
        )
        programme.choose_attendance()
    if which == BUILT_IN:
        return _remembered("built_in", None, built_in_roster)
    is_settled = "own_result" in st.session_state and not st.session_state["opened"][1].open_codes()
    with st.expander("File, columns and codes", expanded=not is_settled):
        ready = _upload()
    if ready:
        widgets.notice("\n".join(f"• {note}" for note in file_notes()))
    return ready and _remembered("own_result", *ready)


def file_notes() -> list[str]:
    """What the reader of the uploaded file assumed."""
    return st.session_state["roster"][1].notes if "roster" in st.session_state else []


def _remembered(slot: str, identity: object, read: Callable[[], Roster]) -> Population:
    """Only the built-in table's results go to the cache. An uploaded file's stay in this session."""
    wanted = job()
    key = digest(setting_values(wanted.setting), wanted.epsilon, repr(wanted.attendance), "population")
    if st.session_state.get(slot, (None,))[0] != (key, identity):
        roster = read()
        histories = roster.histories()
        with widgets.progress() as progress:

            def solve() -> Arrays:
                return vars(solve_histories(histories, wanted, Scale(), progress))

            solved = (
                default_store().fetch(digest(key, digest_of(histories.packed), digest_of(histories.weights)), solve)
                if identity is None
                else solve()
            )
        st.session_state[slot] = (key, identity), Population(roster, histories, wanted, Chunk(**solved))
    return st.session_state[slot][1]


def _upload() -> tuple[object, Callable[[], Roster]] | None:
    session = st.session_state
    left, right = st.columns([2, 1], vertical_alignment="bottom")
    left.file_uploader(
        "A CSV or xlsx file, one person a row", key="people_upload", on_change=_take_upload, max_upload_size=LARGEST_MB
    )
    with right:
        widgets.download("Download the template", "people.csv", lambda: TEMPLATE)
    widgets.quiet(
        f"Up to {MOST_ROWS:,} rows; the command lcs population takes millions. The file stays in this session's memory."
        " Columns that match no field are never used or shown, and nothing about its people is cached."
    )
    if "people_file" not in session:
        return None
    name, data, number = session["people_file"]
    question = st.container()
    try:
        people = _opened(name, data, number)
        _match_columns(people)
        _match_dates(people)
        identity = number, repr(people.matches)
        try:
            if session.get("roster", (None,))[0] != identity:
                with st.spinner("Reading the file…"):
                    session["roster"] = identity, people.read(_HINTS)
        except InputError:
            _match_codes(people)
            raise
        _match_codes(people)
    except InputError as error:
        for key in ("own_result", "roster"):
            session.pop(key, None)
        with question:
            widgets.notice(str(error), "error")
        return None
    return identity, lambda: session["roster"][1]


def _take_upload() -> None:
    session = st.session_state
    for key in ("people_file", "own_result", "roster", "opened", "costs_kept", "costs_notes"):
        session.pop(key, None)
    if upload := session["people_upload"]:
        session["uploads"] = session.get("uploads", 0) + 1
        session.update(
            people_file=(upload.name, upload.getvalue(), session["uploads"]),
            people_matches={"columns": {}, "codes": {}, "sheet": None},
        )


def _opened(name: str, data: bytes, number: int) -> PeopleFile:
    session = st.session_state
    chosen = session["people_matches"]
    matches = Matches(
        dict(chosen["columns"]),
        {field: dict(codes) for field, codes in chosen["codes"].items()},
        *(chosen.get(name) for name in ("sheet", "as_of", "date_order")),
    )
    if session.get("opened", (None,))[0] != (number, repr(matches)):
        try:
            session["opened"] = (
                (number, repr(matches)),
                PeopleFile(UserFile(name, data, largest_mb=5 * LARGEST_MB, forgiving=True), matches, MOST_ROWS),
            )
        except OpenQuestion as question:
            chosen["sheets"] = question.options
            _choose_sheet(number)
            raise InputError(question.question) from None
    if "sheets" in chosen:
        _choose_sheet(number)
    return session["opened"][1]


def _choose_sheet(number: int) -> None:
    chosen = st.session_state["people_matches"]
    widgets.bound(
        st.selectbox,
        "Sheet",
        f"people_sheet_{number}",
        chosen["sheet"],
        lambda sheet: chosen.update(sheet=sheet, columns={}, codes={}),
        options=chosen["sheets"],
        width=260,
    )


def _match_columns(people: PeopleFile) -> None:
    chosen = st.session_state["people_matches"]["columns"]
    headings = list(dict.fromkeys(filter(None, people.headings)))

    def match(field: str, heading: str | None) -> None:
        for other in [other for other, used in chosen.items() if used == heading]:
            chosen[other] = ""
        chosen[field] = heading or ""

    everything = st.toggle("Show every field", key="all_fields", persist_state="session")
    with st.container(horizontal=True):
        for field in (each for each in FIELDS if everything or each in (*_ESSENTIAL, *people.positions, *chosen)):
            position = people.positions.get(field)
            widgets.bound(
                st.selectbox,
                "weight (survey)" if field == "weight" else field,
                f"column_{field}",
                None if position is None else people.headings[position],
                partial(match, field),
                options=headings,
                index=None,
                placeholder=_NOT_MATCHED,
                width=160,
            )


def _match_dates(people: PeopleFile) -> None:
    chosen = st.session_state["people_matches"]
    if "date_of_birth" not in (*people.positions, *chosen["columns"]):
        return
    with st.container(horizontal=True):
        widgets.bound(
            st.text_input,
            "Count ages on",
            "people_as_of",
            chosen.get("as_of") or "",
            lambda day: chosen.update(as_of=Matches(as_of=day or None).as_of),
            placeholder="YYYY-MM-DD",
            width=160,
        )
        if len(people.date_orders) > 1:
            widgets.bound(
                st.selectbox,
                "Dates are",
                "people_date_order",
                chosen.get("date_order"),
                lambda order: chosen.update(date_order=order),
                options=dates.ORDERS,
                index=None,
                placeholder="Choose…",
                width=160,
            )


def _match_codes(people: PeopleFile) -> None:
    chosen, unknown = st.session_state["people_matches"]["codes"], people.open_codes()

    def match(field: str, code: str, meaning: str | None) -> None:
        codes = chosen.setdefault(field, {})
        codes.pop(code, None)
        codes |= {code: meaning} if meaning else {}

    for field in (each for each in people.positions if each in unknown or chosen.get(each)):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.text(f"In {field},", width="content")
            for index, code in enumerate(sorted({*unknown.get(field, ()), *chosen.get(field, ())})):
                st.text(f"{code} is", width="content")
                widgets.bound(
                    st.selectbox,
                    f"Code {index + 1} of {field}",
                    f"code_{field}_{index}",
                    chosen.get(field, {}).get(code),
                    partial(match, field, code),
                    options=meanings(field),
                    index=None,
                    placeholder=_NOT_MATCHED,
                    label_visibility="collapsed",
                    width=190,
                )
