from lcs.ui import frame, state, widgets
from lcs.ui.patient import details, recording, today

with frame.page("Patient", counsels=True):
    journey = state.journey()
    today.show(journey)
    recording.show(journey)
    tabs = {
        "Benefits and harms": details.benefits_and_harms,
        "Why": details.why,
        "How sure": details.how_sure,
        "Quitting": details.quitting,
        "Print, save or load": details.take_along,
    }
    widgets.lazy_tabs("patient_tab", tabs, journey)
    details.explain(journey)
