"""Every input with its status and source, open to editing."""

from collections import Counter

import streamlit as st

from lcs.analysis.case import Case
from lcs.clinical.parameters.age_table import columns_of
from lcs.clinical.parameters.inputs import STATUSES, Value
from lcs.clinical.parameters.sets import NAMED_SETS, ParameterSet, named_set
from lcs.errors import InputError, fault_list, listed
from lcs.ui import state, widgets

_GROUPS = {
    "Natural history": ("onset", "natural_history", "initial_belief", "uncertainty"),
    "Tests": ("ct", "nodules", "hemoptysis", "nlst"),
    "Quitting": ("cessation",),
    "Quality of life": ("utility", "rewards", "burden"),
    "After diagnosis": ("cure", "diagnosis", "survival", "harms"),
    "Costs": ("costs",),
    "Bach's risk model": ("bach",),
    "PLCOm2012": ("plco",),
    "Other deaths": ("mortality", "conditions"),
}


def _summary(parameters: ParameterSet) -> None:
    count, named = Counter(entry.status for entry in parameters.entries.values()), NAMED_SETS[parameters.base]
    yours = f"; you changed {count['user']}" if count["user"] else ""
    widgets.finding(
        f"Of this set's {count.total()} inputs, {count['paper'] + count['published']} are published,"
        f" {count['fitted']} fitted and {count['assumed']} assumed{yours}."
    )
    widgets.quiet(f"Set {parameters.base}: {named.purpose} Its fitted and assumed values are ours, not ENGAGE's own.")


def editor(case: Case) -> None:
    """A form with every input of the parameter set."""
    parameters = case.parameters
    _summary(parameters)
    keys = list(parameters.rules)
    if st.session_state.get("inputs_shown") != parameters or f"input_{keys[0]}" not in st.session_state:
        st.session_state.update({f"input_{key}": _as_text(parameters[key]) for key in keys}, inputs_shown=parameters)
    with st.form("inputs", border=False):
        with st.container(horizontal=True):
            st.form_submit_button(
                "Apply changes",
                type="primary",
                on_click=widgets.attempt,
                args=("inputs", lambda: _apply(keys)),
            )
            st.form_submit_button(
                f"Reset everything to {parameters.base}", on_click=widgets.attempt, args=("inputs", _reset)
            )
        widgets.quiet("; ".join(f"{status}: {meaning}" for status, meaning in STATUSES.items()).capitalize() + ".")
        # One container, so that the open group stays open whatever is said here.
        with st.container():
            widgets.show_refusal("inputs")
            if parameters.age_table:
                widgets.notice(
                    f"Your age table gives {listed(columns_of(parameters.age_table))}. A ratio multiplies the"
                    " curve that is set here, and any other column replaces it."
                )
        groups = {title: [key for key in keys if key.split(".")[0] in sections] for title, sections in _GROUPS.items()}
        groups = {title: members for title, members in groups.items() if members}
        for tab, members in zip(st.tabs(list(groups)), groups.values(), strict=True):
            with tab:
                for key in members:
                    _field(key, parameters)


def _field(key: str, parameters: ParameterSet) -> None:
    rule, entry = parameters.rules[key], parameters.entries[key]
    field, provenance = st.columns(2, vertical_alignment="bottom")
    if rule.choices:
        field.selectbox(rule.label, rule.choices, key=f"input_{key}", help=f"`{key}`")
    else:
        field.text_input(rule.label, key=f"input_{key}", help=f"`{key}`: {rule.allowed}")
    with provenance:
        widgets.quiet(f"{entry.status.capitalize()}: {entry.source or STATUSES[entry.status]}")


def _as_text(value: Value) -> str:
    return "  ".join(map(repr, value)) if isinstance(value, tuple) else str(value)


def _apply(keys: list[str]) -> None:
    values: dict[str, object] = {}
    faults = []
    for key in keys:
        text = st.session_state[f"input_{key}"]
        try:
            numbers = text if state.scenario().parameters.rules[key].is_words else widgets.number_list(key, text)
        except InputError as error:
            faults.append(str(error))
            continue
        values[key] = numbers[0] if len(numbers) == 1 else numbers
    if faults:
        raise fault_list("Nothing was changed. The form", faults)
    state.update(parameters=state.scenario().parameters.with_values(values))


def _reset() -> None:
    state.update(parameters=named_set(state.scenario().parameters.base))
    st.session_state.pop("inputs_shown", None)
