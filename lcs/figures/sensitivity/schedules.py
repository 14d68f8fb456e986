"""Schedules side by side: a row for each strategy, and a mark at the age of each scan."""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go

from lcs.analysis.strategies import Strategy
from lcs.clinical.states import END_AGE
from lcs.errors import counted
from lcs.figures import style
from lcs.figures.markup import for_chart, shortened
from lcs.figures.style import Trace


def schedules_figure(scans: pd.DataFrame, strategies: Sequence[Strategy], first_age: int) -> go.Figure:
    """Draws a `schedule_table`. Scans that gain too little to advise are hollow, and are not counted."""
    traces: list[Trace] = []
    names = []
    for row, strategy in enumerate(dict.fromkeys(strategies)):
        own, mark = scans[scans["label"] == strategy.label], style.marker(strategy.name, 8)
        names.append(
            f"{for_chart(shortened(strategy.label, 45))}<br><b>{counted(int(own['advised'].sum()), 'scan')}</b>"
        )
        for ages, symbol, hover in [
            (own["age"][own["advised"]], mark["symbol"], "Scan at %{x}"),
            (own["age"][~own["advised"]], f"{mark['symbol']}-open", "A scan at %{x} gains too little to advise"),
        ]:
            look = {"mode": "markers", "marker": mark | {"symbol": symbol}, "hovertemplate": hover}
            # Plotly draws no axes for a figure without points.
            traces.append(
                {"x": ages.tolist() or [None], "y": [row] * max(len(ages), 1), "name": for_chart(strategy.label)} | look
            )
    hollow = (
        ""
        if scans["advised"].all()
        else "<br><span style='font-size:12px'>A hollow scan gains too little to advise.</span>"
    )
    return style.figure(
        traces,
        74 + 36 * len(names),
        showlegend=False,
        margin={"l": 10, "r": 10, "t": 4, "b": 10},
        xaxis=style.titled(
            f"Age, if results stay normal{hollow}",
            range=[first_age - 1, END_AGE],
            dtick=10 if first_age < 70 else 5 if first_age < 90 else 1,
        ),
        yaxis={
            "tickvals": list(range(len(names))),
            "ticktext": names,
            "range": [len(names) - 0.5, -0.5],
            "zeroline": False,
            "automargin": True,
        },
    )
