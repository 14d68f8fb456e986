from lcs.ui import frame, widgets
from lcs.ui.economics import sections

with frame.page("Costs", has_patient=False):
    if sections.model_has_costs():
        with sections.answer() as work:
            tabs = {
                "Frontier": sections.plane,
                "Cost per QALY": sections.ratios,
                "How sure": sections.how_sure,
                "One input at a time": sections.one_at_a_time,
                "First ten years": sections.first_years,
                "Attendance": sections.attendance,
            }
            if work:
                widgets.lazy_tabs("costs_tab", tabs, work)
