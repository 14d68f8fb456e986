from lcs.ui import frame, widgets
from lcs.ui.sensitivity import controls, plausible, sections

with frame.page("Sensitivity"):
    arena = controls.what_caution_changes()
    if arena and plausible.are_chosen():
        tabs = {
            "Gain over no screening": plausible.gains,
            "One input at a time": plausible.one_at_a_time,
            "Regret": plausible.regret,
            "Which ε the evidence supports": plausible.supported_epsilon,
        }
        widgets.lazy_tabs("plausible_tab", tabs, arena)
    else:
        grid_tabs = {
            "Across ε and α": sections.overview,
            "Deaths and false positives": sections.trade_off,
            "One parameter at a time": sections.one_at_a_time,
            "Regret": sections.regret,
            "Tables and command": sections.tables,
        }
        widgets.lazy_tabs("sensitivity_tab", grid_tabs, controls.explore())
