from lcs.ui import frame, map_controls, map_sections, widgets

with frame.page("Policy maps"):
    selection = map_controls.choose()
    sections = {"Map": map_sections.animated_map, "Threshold by age": map_sections.thresholds}
    widgets.lazy_tabs("maps_tab", sections, selection)
