from lcs.ui import frame, state, widgets
from lcs.ui.model import files, inputs, sections, validation

with frame.page("Model"):
    sections.introduction()
    tabs = {
        "Against the trials": validation.calibrated,
        validation.PAPER_TAB: validation.paper,
        "Solver": sections.solver,
        "Inputs": inputs.editor,
        "Curves": sections.curves,
        "States and transitions": sections.transitions,
        "Your own files": files.show,
    }
    widgets.lazy_tabs("model_tab", tabs, state.case())
