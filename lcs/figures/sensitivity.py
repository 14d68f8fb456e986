"""Figures of a sweep. By default no axis is narrower than the difference that would start to matter."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lcs.analysis.outcomes import DAYS_PER_YEAR, DECADES, OUTCOMES, Outcome
from lcs.analysis.strategies import Strategy
from lcs.figures import style
from lcs.figures.numbers import rounded
from lcs.figures.style import Trace

_ZERO_LINE = {"zeroline": True, "zerolinecolor": style.GREY}


def _honest_range(values: Any, negligible: float) -> list[float]:
    low, high = min(np.nanmin(values), -negligible), max(np.nanmax(values), negligible)
    return [low - 0.12 * (high - low), high + 0.12 * (high - low)]


def qalys_by_epsilon(at_alpha: pd.DataFrame, baseline: Strategy, magnified: bool = False) -> go.Figure:
    """`at_alpha` holds a sweep's rows for one alpha and seed."""
    rows = at_alpha[at_alpha["outcome"] == "qalys"].copy()
    days = ["difference", "difference_low", "difference_high"]
    base = float((rows["mean"] - rows["difference"]).iloc[0])
    rows[days] *= DAYS_PER_YEAR
    robust = rows.dropna(subset="epsilon")
    span = [-0.05, max(robust["epsilon"].max(), 0.1) + 0.05]
    traces: list[Trace] = []
    for row in rows[rows["policy"].isin(["engage", "relative", baseline.name])].itertuples():
        traces.append(
            {
                "x": span,
                "y": [row.difference] * 2,
                "name": row.label.split(" (")[0],
                "mode": "lines",
                "line": style.line(row.policy),
            }
            | {"hovertemplate": f"{row.mean:.5f} QALYs"}
        )
    interval = {
        "array": robust["difference_high"] - robust["difference"],
        "arrayminus": robust["difference"] - robust["difference_low"],
        "thickness": 1.2,
    }
    traces.append(
        {
            "x": robust["epsilon"],
            "y": robust["difference"],
            "error_y": interval,
            "customdata": robust[["mean", *days[1:]]],
            "name": "Robust",
            "mode": "lines+markers",
            "line": style.line("robust"),
            "marker": style.marker("robust", 7),
            "hovertemplate": "ε = %{x}: %{customdata[0]:.5f} QALYs<br>%{y:+.3f} days"
            " (%{customdata[1]:+.3f} to %{customdata[2]:+.3f})<extra></extra>",
        }
    )
    shown = _honest_range(
        rows[rows["policy"].isin(["engage", "robust", "relative"])][days],
        0.001 if magnified else OUTCOMES["qalys"].negligible,
    )
    traces.append({"x": [None], "y": [None], "yaxis": "y2", "showlegend": False})
    return style.figure(
        traces,
        340,
        xaxis=style.titled("ε", range=span, zeroline=False),
        yaxis=style.titled(f"Days per person, minus {baseline.label}", range=shown, zeroline=False),
        yaxis2=style.titled(
            "Mean QALYs",
            range=[base + day / DAYS_PER_YEAR for day in shown],
            overlaying="y",
            side="right",
            showgrid=False,
            tickformat=".5f" if magnified else ".3f",
            tickmode="auto",
        ),
    )


def heatmap(table: pd.DataFrame, name: str, baseline: Strategy, chosen: tuple[str, float]) -> go.Figure:
    """Markers on top carry (label, alpha), because a heatmap reports no clicks."""
    outcome = OUTCOMES[name]
    rows = table[(table["outcome"] == name) & table["policy"].isin(["engage", "robust", "relative"])]
    labels, alphas = list(rows["label"].unique()), list(rows["alpha"].unique())
    x, y = rows["label"].map(labels.index), rows["alpha"].map(alphas.index)
    values = rows["difference"] * outcome.difference_scale
    grid = np.zeros((len(alphas), len(labels)))
    grid[y, x] = values
    reach = max(np.abs(grid).max(), 2 * outcome.negligible)
    ends = [style.colour(baseline.name), style.colour("robust")][:: outcome.better]
    texts = [
        rounded(round(value, 3), 2, signed=True) + "*" * (marked and abs(value) >= 5e-4)
        for value, marked in zip(values, rows["significant"], strict=True)
    ]
    traces: list[Trace] = [
        {"type": "heatmap", "z": grid, "zmin": -reach, "zmax": reach, "colorscale": style.diverging(*ends)}
        | {"xgap": 2, "ygap": 2, "hoverinfo": "skip", "colorbar": {"thickness": 10}},
        {
            "x": x,
            "y": y,
            "mode": "markers+text" if len(labels) <= 20 and len(alphas) <= 12 else "markers",
            "text": texts,
            "textfont": {"size": 11},
            "marker": {"color": "rgba(0,0,0,0)", "size": 30, "symbol": "square"},
            "customdata": rows[["label", "alpha"]].to_numpy().tolist(),
            "hovertemplate": (
                f"%{{customdata[0]}}, α = %{{customdata[1]}}<br>%{{text}} {outcome.difference_unit}<extra></extra>"
            ),
        },
    ]
    column, row = labels.index(chosen[0]), alphas.index(chosen[1])
    frame = {"type": "rect", "x0": column - 0.5, "x1": column + 0.5, "y0": row - 0.5, "y1": row + 0.5}
    epsilons = rows.drop_duplicates("label")["epsilon"]
    plain = {"showgrid": False, "zeroline": False, "fixedrange": True}
    return style.figure(
        traces,
        340,
        showlegend=False,
        hoverdistance=60,
        shapes=[frame | {"line": {"color": style.GREY, "width": 3}}],
        xaxis=style.titled(
            "ε (0 is ENGAGE)", tickvals=list(range(len(labels))), range=[-0.5, len(labels) - 0.5], **plain
        )
        | {"ticktext": ["Relative" if np.isnan(each) else f"{each:g}" for each in epsilons]},
        yaxis=style.titled("α", tickvals=list(range(len(alphas))), range=[-0.5, len(alphas) - 0.5], **plain)
        | {"ticktext": [f"{alpha:g}" for alpha in alphas]},
    )


def spread(differences: np.ndarray, outcome: Outcome, strategy: Strategy) -> go.Figure:
    """Paired differences, already in the outcome's difference unit."""
    shown = _honest_range(differences, outcome.negligible)
    order = np.argsort(outcome.better * differences, kind="stable")
    worst = int(np.ceil(0.05 * len(order)))
    edges = np.linspace(shown[0], shown[1], 61)
    traces = [
        {
            "type": "bar",
            "x": (edges[1:] + edges[:-1]) / 2,
            "y": np.histogram(differences[part], edges)[0],
            "name": name,
            "marker": marker,
        }
        | {"hovertemplate": "%{y} environments near %{x:.3~r}<extra></extra>"}
        for part, name, marker in [
            (
                order[:worst],
                "Worst 5%",
                {"color": style.TRUTH, "pattern": {"shape": "/", "fillmode": "overlay"}},
            ),
            (order[worst:], "The rest", {"color": style.colour(strategy.name)}),
        ]
    ]
    return style.figure(
        traces,
        280,
        barmode="stack",
        bargap=0.05,
        xaxis=style.titled(f"Difference ({outcome.difference_unit})", range=shown, **_ZERO_LINE),
        yaxis=style.titled("Environments"),
    )


def screens_by_decade(at_alpha: pd.DataFrame, strategies: list[Strategy]) -> go.Figure:
    means = at_alpha.set_index(["label", "outcome"])["mean"]
    traces = [
        {
            "type": "bar",
            "x": list(DECADES.values()),
            "y": [means[strategy.label, name] for name in DECADES],
            "name": strategy.label,
            "marker": {
                "color": style.colour(strategy.name),
                "pattern": {"shape": "/" * position, "fillmode": "overlay"},
            },
            "texttemplate": "%{y:.2f}",
            "textposition": "outside",
            "cliponaxis": False,
            "hovertemplate": "%{y:.3f} screens at ages %{x}",
        }
        for position, strategy in enumerate(dict.fromkeys(strategies))
    ]
    return style.figure(
        traces,
        280,
        xaxis=style.titled("Age", type="category"),
        yaxis=style.titled("Screens per person", range=[0, 11.5]),
    )


def trade_off(at_alpha: pd.DataFrame) -> go.Figure:
    """Against no screening, which the sweep must include."""
    wide = at_alpha.pivot_table("mean", ["policy", "label"], "outcome", sort=False).reset_index()
    wide["averted"] = wide["lung_cancer_deaths"][wide["policy"] == "none"].iloc[0] - wide["lung_cancer_deaths"]
    symbols = iter(["x", "triangle-up-open", "triangle-down", "star", "cross", "hexagon-open"] * 2)
    traces = []
    for policy, rows in wide.groupby("policy", sort=False):
        marker = style.marker(policy, 13 if policy == "engage" else 10)
        if marker["color"] == style.GREY:
            marker |= {"symbol": next(symbols), "size": 13}
        traces.append(
            {
                "x": rows["false_positives"],
                "y": rows["averted"],
                "text": rows["label"],
                "name": "Robust, each ε" if policy == "robust" else rows["label"].iloc[0],
                "mode": "markers",
                "marker": marker,
                "cliponaxis": False,
                "hovertemplate": "%{text}<br>%{y:,.0f} deaths averted<br>%{x:,.0f} false positives<extra></extra>",
            }
        )
    return style.figure(
        traces,
        400,
        legend={"x": 1.02, "y": 1},
        xaxis=style.titled("False positives per 100,000", rangemode="tozero", tickformat=","),
        yaxis=style.titled("Lung cancer deaths averted per 100,000", rangemode="tozero", tickformat=","),
    )


def tornado_figure(ends: pd.DataFrame, name: str, strategy: Strategy, baseline: Strategy) -> go.Figure:
    outcome = OUTCOMES[name]
    rows = ends.assign(value=ends[name] * outcome.difference_scale)
    order = rows.groupby("parameter")["value"].agg(np.ptp).sort_values().index
    lead = outcome.better * rows["value"]
    rows["winner"] = np.select([lead > 1e-6, lead < -1e-6], [strategy.label, baseline.label], "Tie")
    rows["colour"] = np.where(lead > 0, style.colour(strategy.name), style.colour(baseline.name))
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "x": part["value"],
            "y": part["parameter"],
            "marker": {
                "color": part["colour"],
                "pattern": {"shape": "/" if end == "low" else "", "fillmode": "overlay"},
            },
            "text": [
                f"{end} (×{row.multiplier:.2f}): {row.winner}"
                + f" by {rounded(abs(row.value), 2)}" * (row.winner != "Tie")
                for row in part.itertuples()
            ],
            "textposition": "outside",
            "hovertemplate": "%{y}<br>%{text}<extra></extra>",
        }
        for end, part in rows.groupby("end")
    ]
    reach = 2 * max(rows["value"].abs().max(), outcome.negligible / 2)
    return style.figure(
        traces,
        380,
        showlegend=False,
        xaxis=style.titled(
            f"{strategy.label} minus {baseline.label} ({outcome.difference_unit})",
            range=[-reach, reach],
            **_ZERO_LINE,
        ),
        yaxis={"categoryorder": "array", "categoryarray": list(order), "automargin": True},
    )
