"""Figures of the plausible models."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lcs.errors import exact
from lcs.figures import style
from lcs.figures.markup import for_chart, shortened
from lcs.figures.numbers import rounded, with_unit
from lcs.figures.sensitivity.plots import honest_range


def gain_boxes(gains: pd.DataFrame) -> go.Figure:
    """A box plot of each strategy's gain across the plausible models, from a `gain_table`."""
    traces = [
        {
            "type": "box",
            "orientation": "h",
            "y": [position],
            "name": for_chart(row.label),
            **{
                part: [value]
                for part, value in zip(
                    ("lowerfence", "q1", "median", "q3", "upperfence"),
                    (row.low, row.lower_quartile, row.median, row.upper_quartile, row.high),
                    strict=True,
                )
            },
            "marker": {"color": style.colour(row.policy)},
            "width": 0.6,
            "hoverinfo": "x",
        }
        for position, row in enumerate(gains.itertuples())
    ]
    beside = {"x": 1, "xref": "paper", "xanchor": "left", "showarrow": False}
    shares = [
        beside
        | {"y": position, "text": f"{with_unit(rounded(row.nominal, 2), 'day')}; harm in {row.share_negative:.1%}"}
        for position, row in enumerate(gains.itertuples())
    ]
    in_two_lines = [note | {"text": str(note["text"]).replace("; ", ";<br>"), "align": "left"} for note in shares]
    narrow = {"annotations": in_two_lines, "margin": {"r": 92}, "height": 80 + 38 * len(gains)}
    return style.figure(
        traces,
        80 + 26 * len(gains),
        [style.narrower(600, narrow)],
        showlegend=False,
        annotations=shares,
        margin={"l": 10, "r": 190, "t": 5, "b": 10},
        xaxis=style.titled(
            "Healthy days gained over no screening",
            range=honest_range(gains[["low", "high"]], 1),
            hoverformat=".1f",
            **style.ZERO_LINE,
        ),
        yaxis={
            "tickvals": list(range(len(gains))),
            "ticktext": [for_chart(shortened(label, 45)) for label in gains["label"]],
            "autorange": "reversed",
            "zeroline": False,
            "automargin": True,
        },
    )


def radii_figure(radii: pd.DataFrame, epsilon: float) -> go.Figure:
    """The radius that the evidence supports, by age and row, against the user's ε."""
    looks = [(style.GREY, "solid"), (style.TRUTH, "dot"), (style.TRUTH, "solid")]
    traces = [
        {
            "x": rows["age"],
            "y": rows["radius"],
            "name": f"{name} row",
            "mode": "lines" if len(rows) > 1 else "markers",
            "line": {"color": colour, "dash": dash},
            "hovertemplate": "Age %{x}: %{y:.2~r}",
        }
        for (name, rows), (colour, dash) in zip(radii.groupby("row", sort=False), looks, strict=True)
    ]
    if epsilon:
        ends = np.array([radii["age"].min() - 0.5, radii["age"].max() + 0.5])
        chosen = {"x": ends, "y": [epsilon] * 2, "name": f"Your ε = {exact(epsilon)}", "hoverinfo": "skip"}
        traces.append(chosen | {"mode": "lines", "line": style.line("robust")})
    ticks = [step * decade for decade in (1e-4, *style.DECADE_TICKS[:4]) for step in (1, 2, 5)]
    radius = style.titled("ℓ1 radius (log scale)", type="log", tickvals=ticks, tickformat="~r")
    return style.figure(traces, 300, xaxis=style.titled("Age"), yaxis=radius)
