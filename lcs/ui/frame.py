"""What surrounds every page. Each page draws it itself, because a deep link may bypass app.py."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from lcs.errors import InputError, SolverError
from lcs.figures.visit import DISCLAIMER
from lcs.locations import ASSETS
from lcs.ui import model_settings, patient_form, state, widgets

PAGES = {
    "Home": ("app.py", ":material/home:"),
    "Patient": ("pages/patient.py", ":material/stethoscope:"),
    "Simulated patient": ("pages/simulation.py", ":material/school:"),
    "Policy maps": ("pages/maps.py", ":material/map:"),
    "Sensitivity": ("pages/sensitivity.py", ":material/query_stats:"),
    "Model": ("pages/model.py", ":material/tune:"),
}


def link(title: str, label: str | None = None) -> None:
    script, icon = PAGES[title]
    st.page_link(script, label=label or title, icon=icon)


@contextmanager
def page(title: str) -> Iterator[None]:
    st.set_page_config(f"{title} · Lung cancer screening", str(ASSETS / "icon.svg"), layout="wide")
    css = "".join((ASSETS / name).read_text(encoding="utf-8") for name in ("components.css", "dashboard.css"))
    st.html(f"<style>{css}</style>")
    with st.container(horizontal=True, key="navigation", gap="xsmall"):
        for name in PAGES:
            link(name)
    with st.container(key="disclaimer"):
        widgets.quiet(DISCLAIMER)
        if (parameters := state.scenario().parameters).is_changed:
            widgets.notice(f"A changed parameter set is in use: {parameters.describe()}.", "warning")
    with st.sidebar:
        patient_form.show()
        model_settings.show()
    try:
        yield
    except (InputError, SolverError) as error:
        widgets.notice(str(error), "error")
