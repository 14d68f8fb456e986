"""One input at a time, at each end of its range."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lcs.figures import style
from lcs.figures.layout.text import width_of
from lcs.figures.markup import for_chart, shortened
from lcs.figures.numbers import rounded

Side = tuple[str, str]  # a strategy's name and label


def tornado_bars(rows: pd.DataFrame, ours: Side, theirs: Side, unit: str, better: int, negligible: float) -> go.Figure:
    """Draws a tornado plot.

    Each row has a `parameter`, its `end`, where that is (`at`), and the `value` of ours minus theirs.
    """
    nominal, rows = rows["value"][rows["end"] == "nominal"].item(), rows[rows["end"] != "nominal"].copy()
    order = rows.groupby("parameter")["value"].agg(np.ptp).sort_values().index
    winners = for_chart(shortened(ours[1])), for_chart(shortened(theirs[1]))
    lead = better * rows["value"]
    rows["winner"] = np.select([lead > 1e-6, lead < -1e-6], list(winners), "Tie")
    rows["colour"] = np.where(lead > 0, style.colour(ours[0]), style.colour(theirs[0]))
    traces: list[style.Trace] = [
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
            "hovertemplate": "%{y}<br>%{hovertext}<extra></extra>",
        }
        for end, part in rows.groupby("end")
    ]
    low, high = min(rows["value"].min(), 0), max(rows["value"].max(), 0)
    span = max(high - low, negligible)

    def reach(texts: list[str], plot_width: int) -> list[float]:
        """The axis's range, with room for the longest of these texts at either end."""
        share = min((max(width_of(text, 11) for text in texts) + 8) / plot_width, 0.42)
        return [low - span * share / (1 - 2 * share), high + span * share / (1 - 2 * share)]

    # A narrow chart names only each end. The colour still gives the winner, and the hover says by how much.
    ends = [{"text": part["at"].tolist()} for _, part in rows.groupby("end")]
    narrow = {"xaxis": {"range": reach(rows["at"].tolist(), 190)}}
    names = {"tickvals": list(order), "ticktext": list(order)}
    return style.figure(
        [trace | {"hovertext": trace["text"]} for trace in traces],
        110 + 36 * len(order),
        [style.narrower(900, narrow, ends)],
        showlegend=False,
        xaxis=style.titled(
            f"{winners[0]} minus {winners[1]} ({unit})",
            range=reach([text for trace in traces for text in trace["text"]], 610),
            **style.ZERO_LINE,
        ),
        yaxis={"categoryorder": "array", "categoryarray": list(order), "automargin": True, **names},
    )
