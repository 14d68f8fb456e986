"""The tabs of the sensitivity page."""

from typing import Any

import pandas as pd
import streamlit as st

from lcs.analysis.strategies import Strategy
from lcs.analysis.study.evaluation import Arena
from lcs.analysis.study.paper_tables import PAPER_TABLES
from lcs.analysis.study.regret import regret_table
from lcs.analysis.study.statistics import worst_share
from lcs.analysis.study.sweep import rows_of
from lcs.analysis.study.tornado import extremes_at_alpha, tornado
from lcs.clinical.outcomes import DAYS_PER_YEAR, DECADES, OUTCOMES
from lcs.errors import exact
from lcs.figures.numbers import rounded
from lcs.figures.sensitivity import findings, plots
from lcs.storage import exports
from lcs.storage.parameter_file import write_parameters
from lcs.ui import charts, widgets
from lcs.ui.sensitivity.controls import Exploration, choose_cell

_TABLE_NOTES = {
    "Deaths and false positives": (
        "** both paired intervals exclude zero; LCD* only that for deaths; FP* only that for false positives."
    ),
    "False positives per death averted": (
        "Only cells with significantly fewer deaths and significantly more false positives."
    ),
    "Repeat over seeds": "Give several seeds in the grid settings to repeat the study.",
}


def overview(view: Exploration) -> None:
    baseline, outcome = view.study.baseline, OUTCOMES[view.outcome]
    left, right = st.columns(2) if len(view.study.epsilons) <= 6 else (st.container(), st.container())
    with left:
        st.markdown(f"**Mean QALYs against ε, at α = {exact(view.alpha)}, with paired 95% intervals**")
        magnified = st.session_state.get("magnified", False)
        charts.show(plots.qalys_by_epsilon(view.at_alpha, baseline, magnified), "qalys")
        st.toggle("Magnify", key="magnified")
        widgets.quiet("Unless magnified, the axis spans at least a day each way, so that a tiny difference looks tiny.")
    with right:
        st.markdown(f"**{outcome.label}: policy minus {baseline.label}, {outcome.difference_unit}**")
        policies, alphas = view.study.policies, view.study.alphas
        figure = plots.heatmap(view.first_seed, view.outcome, baseline, policies, (view.strategy, view.alpha))
        charts.show(figure, "heatmap", lambda point: choose_cell(policies[point[0]], alphas[point[1]]))
        widgets.quiet(
            f"Positive means more than {baseline.label}, which is {'better' if outcome.better > 0 else 'worse'}. Orange"
            " favours the policy. * The 95% interval excludes zero. Click a cell for its detail below."
        )
    _cell_detail(view)


def _cell_detail(view: Exploration) -> None:
    baseline, outcome = view.study.baseline, OUTCOMES[view.outcome]
    ours, theirs = map(view.arena.outcomes, (view.strategy, baseline))
    differences = (ours - theirs)[view.outcome].to_numpy() * outcome.difference_scale
    widgets.heading(f"Detail: {view.strategy.label} at α = {exact(view.alpha)}")
    left, right = st.columns(2)
    with left:
        st.markdown(f"**{outcome.label}: spread across environments**")
        charts.show(plots.spread(differences, outcome, view.strategy), "spread")
        widgets.quiet(
            f"In the 5% of environments where it compares worst, the difference from {baseline.label} averages"
            f" {rounded(worst_share(differences, outcome.better), signed=True)} {outcome.difference_unit}."
        )
    with right:
        st.markdown("**Screens by decade**")
        charts.show(plots.screens_by_decade(view.at_alpha, [baseline, view.strategy]), "decades")
    names = dict.fromkeys([view.outcome, *(name for name in OUTCOMES if name not in DECADES)])
    widgets.table(
        [
            "Outcome",
            f"{baseline.label}: mean",
            "Its worst 5%",
            f"{view.strategy.label}: mean",
            "Its worst 5%",
        ],
        [
            [f"{OUTCOMES[name].label} ({OUTCOMES[name].unit})"]
            + [
                rounded(figure, 6 if OUTCOMES[name].difference_scale > 1 else 4)
                for runs in (theirs[name].to_numpy(), ours[name].to_numpy())
                for figure in (runs.mean(), worst_share(runs, OUTCOMES[name].better))
            ]
            for name in names
            if name in ours
        ],
    )


def trade_off(view: Exploration) -> None:
    st.markdown(
        f"**Every policy and schedule against no screening, at α = {exact(view.alpha)}.** Up and to the left is"
        " better. Marks that coincide are nested, and share a label."
    )
    means = {each: rows_of(view.at_alpha, each).set_index("outcome")["mean"] for each in view.study.strategies}
    charts.show(plots.trade_off(means), "trade-off")
    shown = ["qalys", "lung_cancer_deaths", "false_positives", "screens"]
    widgets.table(
        [
            "Policy or schedule",
            *(f"{OUTCOMES[name].label} ({OUTCOMES[name].unit})" for name in shown),
        ],
        [
            (strategy.label, f"{q:.4f}", f"{deaths:,.0f}", f"{alarms:,.0f}", f"{scans:.2f}")
            for strategy, (q, deaths, alarms, scans) in ((each, mean[shown]) for each, mean in means.items())
        ],
    )
    widgets.quiet(
        "Annual and biennial run from the patient's age to 99. Under a guideline, someone who quits along the way"
        " stops adding pack-years and starts the 15-year clock on their own quit date."
    )


def one_at_a_time(view: Exploration) -> None:
    baseline = view.study.baseline
    st.markdown(
        f"**{OUTCOMES[view.outcome].label}: which policy wins, and by how much, at each end of each parameter's range**"
    )
    ends = tornado(view.case, view.strategy, baseline, extremes_at_alpha(view.case, view.alpha), view.design)
    charts.show(plots.tornado_figure(ends, view.outcome, view.strategy, baseline), "tornado")
    widgets.quiet(
        "Each parameter is at its 2.5th (low, hatched) or 97.5th (high) percentile for α ="
        f" {exact(view.alpha)}, with the"
        " others nominal. Bars start at the nominal result and take the winner's colour."
    )


def regret(view: Exploration) -> None:
    record = {"alpha": view.alpha} | exports.study_record(view.case, view.study)
    show_regret(view.arena, view.study.strategies, f"At α = {exact(view.alpha)}", record)


def show_regret(arena: Arena, strategies: list[Strategy], where: str, record: dict[str, object]) -> None:
    with st.spinner("Finding the best policy for each environment…"):
        table = regret_table(arena, strategies)
    st.markdown(f"**{findings.what_robustness_buys(table)}**")
    widgets.table(
        [
            where,
            "Mean regret (days)",
            "In its worst 5% (days)",
            "Guarantee (QALYs)",
            "Guarantee held in",
        ],
        [
            (
                row.label,
                f"{max(row.regret_mean, 0) * DAYS_PER_YEAR:,.2f}",
                f"{max(row.regret_worst_5_percent, 0) * DAYS_PER_YEAR:,.2f}",
                *(("–", "–") if pd.isna(row.guarantee) else (f"{row.guarantee:.2f}", f"{row.guarantee_held:.1%}")),
            )
            for row in table.itertuples()
        ],
    )
    widgets.quiet(
        "Regret is the healthy life lost against the policy that is optimal for each environment, from expected"
        " outcomes at full attendance. A guarantee is the least that the policy, as it is run, earns inside its own"
        " ambiguity set."
        " ENGAGE's set is the nominal model alone. One far below ENGAGE's always holds and says nothing."
    )
    widgets.csv_download("Regret as CSV", "regret.csv", lambda: table, arena.case, record)


def tables(view: Exploration) -> None:
    record = exports.study_record(view.case, view.study)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("The paper's tables", PAPER_TABLES, key="paper_table", width=300, persist_state="session")
        table = PAPER_TABLES[name](view.table)
        widgets.csv_download(
            "This table as CSV", f"{name.lower().replace(' ', '-')}.csv", lambda: table, view.case, record
        )
        widgets.csv_download("Every result as CSV", "sweep.csv", lambda: view.table, view.case, record)
    if table.empty:
        st.write("No cell qualifies.")
    else:
        st.dataframe(
            _as_shown(table),
            hide_index=True,
            height=300,
            column_config={column: _column(table, column) for column in table},
        )
    widgets.quiet(
        f"Δ is the row's policy minus {view.study.baseline.label}; low and high bound its 95% interval."
        f" {_TABLE_NOTES.get(name, '')}"
    )
    st.markdown("**This command gives the same numbers**")
    st.code(record["command"], language="bash", wrap_lines=True)
    if view.case.parameters.is_changed:
        widgets.download(
            "The parameter file that it reads",
            exports.PARAMETER_FILE_NAME,
            lambda: write_parameters(view.case.parameters),
        )


def _as_shown(table: pd.DataFrame) -> pd.DataFrame:
    """Narrow enough for a laptop; the CSV keeps every column."""
    hidden = [name for name in table if name.endswith(("_low", "_high")) and "_difference" not in name]
    if "significance" in table and "false_positives_per_death_averted" in table:
        hidden.append("false_positives_per_death_averted")  # it has a table of its own
    shown = table.drop(columns=hidden + (["seed"] if table["seed"].nunique() == 1 else []))
    # Adding 0 turns a rounded -0 into 0.
    return shown.assign(**{name: shown[name].round(_decimals(name)) + 0 for name in shown.select_dtypes(float)})


def _decimals(column: str) -> int:
    return 5 if column.startswith(("qalys", "relative", "alpha")) else 3 if column.startswith("screens") else 1


def _column(table: pd.DataFrame, column: str) -> Any:
    titles = {
        "label": "Policy",
        "alpha": "α",
        "relative_gain_percent": "Gain (%)",
        "false_positives_per_death_averted": "FP per death averted",
    }
    subject, _, part = (
        column.replace("_difference", " Δ").replace("_low", " low").replace("_high", " high").partition(" ")
    )
    title = titles.get(
        column,
        part or (OUTCOMES[subject].label if subject in OUTCOMES else subject.replace("_", " ").capitalize()),
    )
    if table[column].dtype.kind != "f" or column == "alpha":
        return st.column_config.Column(title)
    if part == "Δ" and subject not in table:
        title = f"Δ {OUTCOMES[subject].label}"
    return st.column_config.NumberColumn(
        title, format=f"%,.{_decimals(column)}f", width=76 if title in ("Δ", "Δ low", "Δ high") else 150
    )
