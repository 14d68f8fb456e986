import pandas as pd

import lcs
from lcs.analysis.population.comparison import MATCHED
from lcs.figures import style
from lcs.figures.population.groups import groups_figure


def test_engage_held_to_a_guidelines_scans_has_the_same_mark_among_the_groups_as_on_the_frontier():
    person = pd.DataFrame({"sex": ["female"], "age": [79], "cigarettes_per_day": [20], "years_smoked": [50]})
    (on_the_frontier,) = (
        each.marker for each in lcs.plot.frontier(lcs.population(person)).data if "as many scans" in (each.name or "")
    )
    numbers = {f"{measure}{suffix}": 1 for measure in ("screens", "deaths_averted") for suffix in ("", "_against")}
    table = pd.DataFrame([numbers | {"deaths_averted_change": 0, "title": "Women", "share": 1, "small": False}])
    among_groups = groups_figure(table, "deaths_averted", MATCHED, "ENGAGE, held", "USPSTF 2021").data[-1].marker
    assert {(each.symbol, each.color) for each in (on_the_frontier, among_groups)} == {("star", style.colour("engage"))}
