"""One input at a time, at each end of its range."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lcs.figures import style
from lcs.figures.markup import for_chart
from lcs.figures.numbers import rounded

Side = tuple[str, str]  # a strategy's name and label


def tornado_bars(rows: pd.DataFrame, ours: Side, theirs: Side, unit: str, better: int, negligible: float) -> go.Figure:
    """Draws a tornado plot.

    Each row has a `parameter`, its `end`, where that is (`at`), and the `value` of ours minus theirs.
    """
    nominal, rows = rows["value"][rows["end"] == "nominal"].item(), rows[rows["end"] != "nominal"].copy()
    order = rows.groupby("parameter")["value"].agg(np.ptp).sort_values().index
    winners = for_chart(ours[1]), for_chart(theirs[1])
    lead = better * rows["value"]
    rows["winner"] = np.select([lead > 1e-6, lead < -1e-6], list(winners), "Tie")
    rows["colour"] = np.where(lead > 0, style.colour(ours[0]), style.colour(theirs[0]))
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "base": nominal,
            "x": part["value"] - nominal,
            "y": part["parameter"],
            "marker": {
                "color": part["colour"],
                "pattern": {"shape": "/" if end == "low" else "", "fillmode": "overlay"},
            },
            "text": [
                f"{row.at}: " + ("a tie" if row.winner == "Tie" else f"{row.winner} by {rounded(abs(row.value), 2)}")
                for row in part.itertuples()
            ],
            "textposition": "outside",
            "textfont": {"size": 11},
            "constraintext": "none",
            "hovertemplate": "%{y}<br>%{text}<extra></extra>",
        }
        for end, part in rows.groupby("end")
    ]
    low, high = min(rows["value"].min(), 0), max(rows["value"].max(), 0)
    room = 0.5 * max(high - low, negligible)
    return style.figure(
        traces,
        110 + 36 * len(order),
        showlegend=False,
        xaxis=style.titled(
            f"{winners[0]} minus {winners[1]} ({unit})",
            range=[low - room, high + room],
            **style.ZERO_LINE,
        ),
        yaxis={"categoryorder": "array", "categoryarray": list(order), "automargin": True},
    )
