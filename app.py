from lcs.ui import frame, home

with frame.page("Home"):
    home.introduction()
    home.ways_in()
    home.glossary()
