from lcs.ui import frame
from lcs.ui.home import sections

with frame.page("Home"):
    sections.introduction()
    sections.main_views()
    sections.other_ways_in()
    sections.glossary()
