"""The patient form in the sidebar. It is a draft until the user applies it.

The draft is kept apart from the widgets and given to them as their defaults, because Streamlit's own
persistence blanks a widget that appears on two pages. A new generation of keys refills the form.
"""

from dataclasses import fields, replace
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lcs.clinical.patient import CONDITIONS, EDUCATION, PRESETS, RACES, SEXES, Patient, PatientError
from lcs.errors import counted
from lcs.ui import state, widgets
from lcs.ui.patient_entry import NO_CONDITIONS, UNITS, Entry

_CHOICES: dict[str, dict[str, Any]] = {
    "sex": {sex.capitalize(): sex for sex in SEXES},
    "smokes": {"Still smoking": True, "Has quit": False},
    "unit": {unit: unit for unit in UNITS},
    "by_age": {"Enter ages": True, "Enter years": False},
}
_YES_NO = {"Not entered": None, "Yes": True, "No": False}
_FACTORS: dict[str, tuple[str, dict[str, Any]]] = {
    "copd": ("COPD, emphysema or chronic bronchitis", _YES_NO),
    "cancer_history": ("An earlier cancer", _YES_NO),
    "family_history": ("Lung cancer in a parent, sibling or child", _YES_NO),
    "education": ("Education", {"Not entered": None} | {name.capitalize(): level for level, name in EDUCATION.items()}),
    "race": ("Race", {"Not entered": None} | {race.capitalize(): race for race in RACES}),
}
_CHOICES |= {name: options for name, (_, options) in _FACTORS.items()}
_CONDITIONS = {NO_CONDITIONS: "None of these"} | {name: name.replace("-", " ").capitalize() for name in CONDITIONS}
_CONDITIONS["special-equipment"] = "Uses a cane, wheelchair or the like"


def show() -> None:
    widgets.heading("Hypothetical patient")
    st.selectbox(
        "Example patient",
        PRESETS,
        index=None,
        placeholder="Choose an example…",
        key="preset",
        on_change=_choose_preset,
        label_visibility="collapsed",
    )
    # Undo and loading a scenario change the patient from outside the form.
    if st.session_state.get("form_patient") != state.scenario().patient:
        st.session_state["form_patient"] = state.scenario().patient
        _fill(state.scenario().patient)
    _form()


@st.fragment
def _form() -> None:
    entry: Entry = st.session_state["draft"]
    patient, problems = None, {}
    try:
        patient = entry.patient()
    except PatientError as error:
        problems = error.problems

    def complain(*names: str) -> None:
        widgets.notice(" ".join(dict.fromkeys(problems[name] for name in names if name in problems)), "error")

    with _row():
        _text("Age", "age", width=58)
        _choice("Sex", "sex")
    complain("age")
    _choice("Smoking now", "smokes")
    with _row():
        _text("A day", "amount", width=58)
        _choice("Unit", "unit")
    complain("amount")
    _choice("History given as", "by_age")
    with _row():
        _text("Age at starting" if entry.by_age else "Years smoked", "start", width=108)
        if not entry.smokes:
            _text("Age at quitting" if entry.by_age else "Years since quit", "stop", width=108)
    complain("start", "stop")
    with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
        st.checkbox("Asbestos", entry.asbestos, _key("asbestos"), "Exposed to asbestos at work.", _read_widgets)
        st.markdown(f"**{patient.pack_years:g} pack-years**" if patient else "– pack-years", width="content")
    with st.expander("Risk factors and earlier scans"):
        _optional(entry)
    complain("bmi", "conditions", "scan_ages", "nodule_ages")
    _apply_button(patient)


def _optional(entry: Entry) -> None:
    widgets.quiet("All optional. What is not entered is taken as typical, which is not the same as no.")
    for name, (label, options) in _FACTORS.items():
        st.selectbox(
            label, options, list(options.values()).index(getattr(entry, name)), key=_key(name), on_change=_read_widgets
        )
    _text("BMI", "bmi", width=108)
    st.multiselect(
        "Other conditions",
        _CONDITIONS,
        entry.conditions,
        _CONDITIONS.__getitem__,
        key=_key("conditions"),
        on_change=_read_widgets,
        placeholder="Not entered",
    )
    _text("Ages at earlier normal scans", "scan_ages", width=220)
    _text("Ages at Lung-RADS 3 or 4 scans, no cancer found", "nodule_ages", width=220)


def _apply_button(patient: Patient | None) -> None:
    current = state.scenario()
    is_new = patient is not None and patient != current.patient
    pressed = st.button(
        "Use this patient", key="use_patient", type="primary" if is_new else "secondary", width="stretch"
    )
    if pressed and is_new:
        widgets.attempt("patient", lambda: state.start_path(patient=patient))
        if state.scenario().patient == patient:
            st.rerun()
    widgets.show_refusal("patient")
    if is_new and (count := len(current.events)):
        widgets.notice(
            f"A new patient starts a new path: the {counted(count, 'recorded event')} will be cleared."
            " Undo on the Patient page brings the old patient and path back."
        )
    elif is_new:
        widgets.notice("Until you press this, the page shows the previous patient.")


def _row() -> DeltaGenerator:
    return st.container(horizontal=True, wrap=False, vertical_alignment="bottom", gap="xsmall")


def _key(field: str) -> str:
    return f"form_{field}_{st.session_state['form_generation']}"


def _text(label: str, field: str, width: int) -> None:
    value = getattr(st.session_state["draft"], field)
    st.text_input(label, value, key=_key(field), on_change=_read_widgets, live=True, autocomplete="off", width=width)


def _choice(label: str, field: str) -> None:
    options, value = _CHOICES[field], getattr(st.session_state["draft"], field)
    st.segmented_control(
        label,
        list(options),
        default=next(name for name in options if options[name] == value),
        key=_key(field),
        on_change=_read_widgets,
        required=True,
        width="stretch",
        label_visibility="collapsed",
    )


def _read_widgets() -> None:
    before: Entry = st.session_state["draft"]
    typed: dict[str, Any] = {
        field.name: _CHOICES[field.name][value] if field.name in _CHOICES else value
        for field in fields(Entry)
        if (value := st.session_state.get(_key(field.name))) is not None
    }
    typed["conditions"] = tuple(typed.get("conditions", before.conditions))
    entry = st.session_state["draft"] = replace(before, **typed)
    # People type an amount and then name its unit, so only an amount that the form filled in is converted.
    st.session_state["amount_typed"] |= entry.amount != before.amount
    if entry.unit != before.unit and not st.session_state["amount_typed"]:
        _refill(replace(entry, unit=before.unit).in_unit(entry.unit))
    elif entry.by_age != before.by_age:
        _refill(replace(entry, by_age=before.by_age).counted(entry.by_age))


def _fill(patient: Patient) -> None:
    before = st.session_state.get("draft")
    _refill(Entry.of(patient, *((before.unit, before.by_age) if before else ("Cigarettes", True))))
    st.session_state["amount_typed"] = False


def _refill(entry: Entry) -> None:
    st.session_state["draft"] = entry
    st.session_state["form_generation"] = st.session_state.get("form_generation", 0) + 1


def _choose_preset() -> None:
    name, st.session_state["preset"] = st.session_state["preset"], None
    if name:
        _fill(PRESETS[name])
        if not state.scenario().events:
            widgets.attempt("patient", lambda: state.start_path(patient=PRESETS[name]))
