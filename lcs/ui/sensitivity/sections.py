"""The sensitivity page's tabs that look more closely at one α."""

from html import escape

import pandas as pd
import streamlit as st

from lcs.analysis.provenance import Provenance
from lcs.analysis.strategies import Strategy
from lcs.analysis.study.evaluation import Evaluator
from lcs.analysis.study.regret import regret_table
from lcs.analysis.study.statistics import worst_share
from lcs.analysis.study.sweep import rows_of
from lcs.analysis.study.tornado import extremes_at_alpha, tornado
from lcs.clinical.outcomes import DAYS_PER_YEAR, DECADES, OUTCOMES
from lcs.errors import exact
from lcs.figures.numbers import rounded
from lcs.figures.sensitivity import exhibits, findings
from lcs.storage import exports
from lcs.ui import charts, widgets
from lcs.ui.sensitivity import controls
from lcs.ui.sensitivity.controls import Exploration


def cell_detail(view: Exploration) -> None:
    """The tab about one policy at one α: how its result varies, when it scans, and every outcome."""
    controls.show(view, "outcome", "comparator", "policy", "alpha")
    baseline, outcome, made = view.study.baseline, OUTCOMES[view.outcome], view.provenance
    ours, theirs = map(view.evaluator.outcomes, (view.strategy, baseline))
    at = f"at α = {exact(view.alpha)}"
    widgets.heading(f"Detail: {view.strategy.label} {at}")
    gained, lost = findings.gained_and_lost(view.cell, view.outcome)
    if gained or lost:
        st.html(f"{_listing('Better', gained)}{_listing('Worse', lost)}")
    left, right = st.columns(2)
    with left:
        widgets.finding(f"{outcome.label} in each environment, minus {baseline.label}")
        differences = (ours - theirs)[view.outcome]
        charts.present(exhibits.spread(differences, view.outcome, view.strategy, baseline, view.alpha, made), "spread")
    with right:
        decades = exhibits.decades(view.at_alpha, [baseline, view.strategy], made)
        widgets.finding(decades.title)
        charts.present(decades, "decades")
    widgets.finding(f"Mean QALYs against ε, {at}, with paired 95% intervals")
    magnified = widgets.kept(
        st.toggle, "Magnify", "magnified", False, help="Otherwise the axis spans at least a day each way."
    )
    charts.present(exhibits.qalys(view.at_alpha, baseline, magnified, made), "qalys")
    _every_outcome(view, ours, theirs)


def _listing(title: str, changes: list[str]) -> str:
    return f'<p class="lcs-balance"><b>{title}:</b> {escape("; ".join(changes) or "nothing")}.</p>'


def _every_outcome(view: Exploration, ours: pd.DataFrame, theirs: pd.DataFrame) -> None:
    baseline = view.study.baseline
    names = dict.fromkeys([view.outcome, *(name for name in OUTCOMES if name not in DECADES)])
    widgets.table(
        [
            "Outcome",
            f"{baseline.label}: mean",
            "Its worst 5% of totals",
            f"{view.strategy.label}: mean",
            "Its worst 5% of totals",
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
    """The tab that sets deaths averted against false positives, for every policy and schedule."""
    controls.show(view, "alpha")
    controls.say_comparator_is_unused(view, "everything is set against no screening")
    view = view.with_schedules()
    st.markdown(
        f"**Every policy and schedule against no screening, at α = {exact(view.alpha)}.** Up and to the left is"
        " better. Marks that coincide are nested, and share a label."
    )
    means = {each: rows_of(view.at_alpha, each).set_index("outcome")["mean"] for each in view.study.strategies}
    charts.present(exhibits.trade_off(view.at_alpha, view.study.strategies, view.provenance), "trade-off")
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
    """The tab with the tornado plot of the five uncertain parameters."""
    controls.show(view, "outcome", "comparator", "policy", "alpha")
    baseline = view.study.baseline
    st.markdown(
        f"**{OUTCOMES[view.outcome].label}: which policy wins, and by how much, at each end of each parameter's range**"
    )
    ends = tornado(view.case, view.strategy, baseline, extremes_at_alpha(view.case, view.alpha), view.design)
    rows = ends.assign(label=view.strategy.label, alpha=view.alpha)
    made = view.study.provenance(view.case, view.provenance.columns, is_drawn=False)
    charts.present(exhibits.tornado(rows, view.outcome, view.strategy, baseline, made), "tornado")
    widgets.quiet(
        "Each parameter is at its 2.5th (low, hatched) or 97.5th (high) percentile for α ="
        f" {exact(view.alpha)}, with the"
        " others nominal. Bars start at the nominal result and take the winner's colour."
    )


def regret(view: Exploration) -> None:
    """The tab that says how much better anyone could do who knew the true environment."""
    controls.show(view, "alpha")
    controls.say_comparator_is_unused(view, "regret is against the best policy for each environment")
    view = view.with_schedules()
    made = exports.study_provenance(view.case, view.study, alpha=view.alpha)
    show_regret(view.evaluator, view.study.strategies, f"At α = {exact(view.alpha)}", made)


def show_regret(evaluator: Evaluator, strategies: list[Strategy], where: str, made: Provenance) -> None:
    """Draws the table of regrets and guarantees for any set of environments."""
    with st.spinner("Finding the best policy for each environment…"):
        table = regret_table(evaluator, strategies)
    widgets.finding(findings.what_robustness_buys(table))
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
    widgets.csv_download("Regret as CSV", "regret.csv", table, made.comparing(strategies))
