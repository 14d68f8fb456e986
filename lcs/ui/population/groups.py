"""The tab that says who gains and who loses under one strategy, against the guideline, and who is scanned this year."""

import streamlit as st

from lcs.analysis.population.comparison import MATCHED
from lcs.figures.population import exhibits, groups, words
from lcs.ui import charts, state, widgets
from lcs.ui.population.view import View

TITLE = "Who gains and who loses"


def show(view: View) -> None:
    """Draws the chart by group. It opens on the user's rule, and on the grouping in which someone loses most."""
    population, guideline, own = view.population, view.population._guideline, state.scenario().rule
    labels = population.strategies.set_index("name")["label"].drop(guideline.name)
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        first, look = own.name if own and own.name in labels else MATCHED, {"format_func": labels.get, "width": 300}
        name = widgets.kept(st.selectbox, "Strategy", "group_strategy", first, options=list(labels.index), **look)
    tables = groups.by_every_grouping(population, name)
    with row:
        worst = min(tables, key=lambda by: groups.worst_change(tables[by]))
        look = {"format_func": str.capitalize, "width": 140}
        by = widgets.kept(st.selectbox, "Grouped by", "grouping", worst, options=list(tables), **look)
        look = {"format_func": lambda key: groups.MEASURES[key][1].capitalize(), "width": 170}
        worse = min(groups.MEASURES, key=lambda key: tables[by][f"{key}_change"].min())
        measure = widgets.kept(st.selectbox, "Gain in", "group_measure", worse, options=list(groups.MEASURES), **look)

    widgets.finding(groups.who_loses(tables[by], labels[name], guideline.label))
    exhibit = exhibits.groups(population.provenance, tables[by], by, measure, name, labels[name], guideline.label)
    charts.present(exhibit, "groups")
    if elsewhere := groups.losers_elsewhere({each: table for each, table in tables.items() if each != by}):
        widgets.text(elsewhere)

    overlap, is_advice = population.overlap(name, by=by), name == "engage"
    is_rule = name in population._comparison.rules
    widgets.finding(words.overlap_sentence(overlap, labels[name], guideline.label, is_advice, is_rule))
    widgets.table(*words.overlap_table(overlap, by, "the advice" if is_advice else labels[name], guideline.label))
    widgets.quiet(
        "The last four columns are shares of the row's group. Rows count by their weights, if they have any. Anyone who"
        " has had this year's scan, or whose record needs a check, is under neither. The advice, which says who is due,"
        " follows ENGAGE."
    )
