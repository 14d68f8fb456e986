from lcs.ui import frame
from lcs.ui.maps import controls, sections

with frame.page("Policy maps"):
    sections.show(controls.choose())
