import streamlit as st

from lcs.ui import frame, widgets
from lcs.ui.sensitivity import controls, overview, plausible, sections, study_form, tables

with frame.page("Sensitivity"):
    results = st.container(gap="xsmall")
    study_form.show()  # before the study runs, so that one which takes too long can be replaced
    with controls.progress_within_cells(), results:
        view = controls.explore()
        overview.answer(view)
        tabs = {
            "Across ε and α": overview.heatmap,
            "One cell in detail": sections.cell_detail,
            "Plausible models": plausible.show,
            "Deaths and false positives": sections.trade_off,
            "One parameter at a time": sections.one_at_a_time,
            "Regret": sections.regret,
            "Tables and command": tables.show,
        }
        widgets.lazy_tabs("sensitivity_tab", tabs, view)
