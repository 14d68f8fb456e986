"""The patient form in the sidebar. It is a draft until the user applies it."""

from contextlib import suppress
from dataclasses import asdict, fields, replace
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lcs.clinical.patient import PRESETS, SEXES, Patient, PatientError
from lcs.ui import state, widgets
from lcs.ui.patient_entry import UNITS, Entry


def show() -> None:
    st.subheader("Hypothetical patient", anchor=False)
    st.selectbox(
        "Example patient", PRESETS, index=None, placeholder="Choose an example…", key="preset",
        on_change=_choose_preset, label_visibility="collapsed",
    )  # fmt: skip
    # Undo and loading a scenario change the patient from outside the form.
    if st.session_state.get("form_patient") != state.scenario().patient:
        st.session_state["form_patient"] = state.scenario().patient
        _fill(state.scenario().patient)
    _draft()


@st.fragment
def _draft() -> None:
    entry = _entry()
    patient, problems = None, {}
    try:
        patient = entry.patient()
    except PatientError as error:
        problems = error.problems

    def text(label: str, field: str, width: int) -> None:
        st.text_input(
            label, key=f"form_{field}", live=True, autocomplete="off", width=width, persist_state="session"
        )

    def choice(label: str, field: str, options: dict) -> None:
        st.segmented_control(
            label,
            list(options),
            format_func=options.__getitem__,
            key=f"form_{field}",
            required=True,
            width="stretch",
            label_visibility="collapsed",
            persist_state="session",
            on_change=_convert,
            args=(field, getattr(entry, field)),
        )

    def complain(*names: str) -> None:
        widgets.notice(" ".join(dict.fromkeys(problems[name] for name in names if name in problems)), "error")

    with _row():
        text("Age", "age", width=58)
        choice("Sex", "sex", {sex: sex.capitalize() for sex in SEXES})
    complain("age")
    choice("Smoking now", "smokes", {True: "Still smoking", False: "Has quit"})
    with _row():
        text("A day", "amount", width=58)
        choice("Unit", "unit", {unit: unit for unit in UNITS})
    complain("amount")
    choice("History given as", "by_age", {True: "Enter ages", False: "Enter years"})
    with _row():
        text("Age at starting" if entry.by_age else "Years smoked", "start", width=108)
        if not entry.smokes:
            text("Age at quitting" if entry.by_age else "Years since quit", "stop", width=108)
    complain("start", "stop")
    with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
        st.checkbox(
            "Asbestos", key="form_asbestos", help="Exposed to asbestos at work.", persist_state="session"
        )
        st.markdown(f"**{patient.pack_years:g} pack-years**" if patient else "– pack-years", width="content")

    current = state.scenario()
    is_new = patient is not None and patient != current.patient
    if is_new and (count := len(current.events)):
        widgets.notice(
            f"A new patient starts a new path: the {count} recorded event{'s' * (count > 1)} will be cleared."
            " Undo on the Patient page brings the old patient and path back.",
            "warning",
        )
    elif is_new:
        widgets.quiet("The page still shows the previous patient.")
    pressed = st.button("Use this patient", type="primary" if is_new else "secondary", width="stretch")
    if pressed and is_new and widgets.attempt("patient", lambda: state.start_path(patient=patient)):
        st.rerun()
    widgets.show_refusal("patient")


def _row() -> DeltaGenerator:
    return st.container(horizontal=True, wrap=False, vertical_alignment="bottom", gap="xsmall")


def _entry() -> Entry:
    return Entry(**{field.name: st.session_state[f"form_{field.name}"] for field in fields(Entry)})


def _fill(patient: Patient) -> None:
    entry = Entry.of(
        patient, st.session_state.get("form_unit", "Cigarettes"), st.session_state.get("form_by_age", True)
    )
    st.session_state.update({f"form_{name}": value for name, value in asdict(entry).items()})


def _convert(field: str, previous: Any) -> None:
    """Switching units or the way of counting keeps the history that was typed, if it was a valid one."""
    if field in ("unit", "by_age"):
        with suppress(PatientError):
            _fill(replace(_entry(), **{field: previous}).patient())


def _choose_preset() -> None:
    name, st.session_state["preset"] = st.session_state["preset"], None
    if name:
        _fill(PRESETS[name])
        if not state.scenario().events:
            widgets.attempt("patient", lambda: state.start_path(patient=PRESETS[name]))
