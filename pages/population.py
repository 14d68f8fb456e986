from lcs.ui import frame, widgets
from lcs.ui.population import atlas, design, groups, sections, source

with frame.page("Population", counsels=True, has_patient=False):
    atlas.follow_click()
    with sections.answer(source.choose, "population_tab") as view:
        if view:
            tabs = {
                "Frontier": sections.frontier,
                design.TITLE: design.show,
                "Who gains and who loses": groups.show,
                "Side by side": sections.side_by_side,
                "Atlas": atlas.show,
                "Each person": sections.each_person,
            }
            widgets.lazy_tabs("population_tab", tabs, view)
