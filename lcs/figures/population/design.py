"""The frontier with rules beneath it: the guidelines, a user's own, and all those that a search tried."""

import pandas as pd
import plotly.graph_objects as go

from lcs.analysis.population.frontier import most_days
from lcs.analysis.search.search import Choice
from lcs.figures import style
from lcs.figures.markup import for_chart, shortened
from lcs.figures.population.frontier import SCANS_AXIS, frontier_line, points, rule_names
from lcs.figures.population.search_words import titled
from lcs.figures.style import Trace

DAYS = "qaly_days_gained"
_WINNERS = {"history": "square", "risk": "diamond"}


def design_figure(
    frontier: pd.DataFrame,
    guidelines: pd.DataFrame,
    own: pd.DataFrame | None = None,
    search: tuple[pd.DataFrame, Choice] | None = None,
) -> go.Figure:
    """Draws healthy days against scans. `own` is the row of a user's rule, and `search` the rules tried and chosen."""
    marked = pd.concat([frontier[:1], guidelines, own, titled(search[1]) if search else None])
    widest = 1.06 * max(float(marked["screens"].max()), 0.1)
    traces: list[Trace] = [_cloud(search[0], widest)] if search else []
    traces += [frontier_line(frontier, DAYS), points(guidelines, DAYS, "Guidelines", style.marker("guideline", 10))]
    shapes = []
    if search:
        rows, budget = titled(search[1]), search[1].scans
        for family in search[1].best:
            row, look = rows[rows["family"] == family], style.marker("winner", 11) | {"symbol": _WINNERS[family]}
            traces.append(points(row, DAYS, row["label"].item(), look))
        line = {"color": style.GREY, "width": 1, "dash": "dash"}
        shapes.append({"type": "line", "x0": budget, "x1": budget, "y0": 0, "y1": 1, "yref": "paper", "line": line})
    if own is not None:
        scans, days = own["screens"].item(), own[DAYS].item()
        gap = {"x": [scans, scans], "y": [days, float(most_days(frontier, scans))], "mode": "lines"}
        traces.append(
            gap | {"line": style.line("own-rule") | {"dash": "dot"}, "showlegend": False, "hoverinfo": "skip"}
        )
        traces.append(points(own, DAYS, for_chart(shortened(own["label"].item(), 60)), style.marker("own-rule", 17)))
    return style.figure(
        traces,
        380,
        shapes=shapes,
        annotations=rule_names(guidelines, DAYS),
        xaxis=style.titled(SCANS_AXIS, range=[0, widest]),
        yaxis=style.titled("Healthy days gained a person", rangemode="tozero", tickformat=",~r"),
    )


def design_table(
    frontier: pd.DataFrame,
    guidelines: pd.DataFrame,
    own: pd.DataFrame | None = None,
    search: tuple[pd.DataFrame, Choice] | None = None,
) -> pd.DataFrame:
    """The points of that figure, each with the `kind` that it is of."""
    parts = {"frontier": frontier.assign(name="frontier", label="Best schedules"), "guideline": guidelines, "own": own}
    if search:
        parts |= {"winner": titled(search[1])[1:], "tried": search[0].assign(label=search[0]["name"])}
    table = pd.concat([rows.assign(kind=kind) for kind, rows in parts.items() if rows is not None], ignore_index=True)
    first = ["kind", "name", "label", "screens", DAYS]
    return table[[*first, *table.columns.drop(first)]]


def _cloud(tried: pd.DataFrame, widest: float) -> Trace:
    shown = tried[tried["screens"] <= widest].round({"screens": 3, DAYS: 3})
    faint = {"color": style.tint(style.GREY, 0.22), "size": 4}
    return points(shown.assign(label=shown["name"]), DAYS, "Rules tried", faint) | {"cliponaxis": True}
