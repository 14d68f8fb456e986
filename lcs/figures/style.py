"""One look for every figure. The colours hold on light and dark backgrounds and for colour-blind readers."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

Trace = dict[str, Any]

GREY = "#7F8691"
SECOND_ROBUST = "#9C6B3F"
TRUTH = "#C9463D"
_COLOURS = {
    **dict.fromkeys(["engage", "engage-matched"], "#2B7FD0"),
    "robust": "#E07B00",
    "relative": "#009E73",
    "evidence": "#B455A0",
    "engage-value": "#12A5B5",
    "own-rule": "#8A63D2",
    "winner": "#B8860B",
}
_DASHES = {"engage": "solid", "robust": "dash", "relative": "dot", "evidence": "10px,3px"}
_SYMBOLS = {
    "engage": "circle",
    "engage-matched": "star",
    "robust": "diamond",
    "relative": "square",
    "evidence": "pentagon",
    "engage-value": "star",
    "own-rule": "circle-open-dot",
}
ZERO_LINE = {"zeroline": True, "zerolinecolor": GREY}
POINT_LABEL = "point label"
DECADE_TICKS = [0.001, 0.01, 0.1, 1, 10, 100, 1000]


def colour(policy: str) -> str:
    """A policy's colour. Every schedule is grey."""
    return _COLOURS.get(policy, GREY)


def line(policy: str, width: float = 2.2) -> dict[str, Any]:
    """A policy's line, whose dashes tell it apart without colour."""
    return {"color": colour(policy), "dash": _DASHES.get(policy, "solid"), "width": width}


def marker(policy: str, size: int = 9) -> dict[str, Any]:
    """A policy's marker, whose shape tells it apart without colour."""
    ring = {"line": {"width": 3}} if policy == "own-rule" else {}
    return {"color": colour(policy), "symbol": _SYMBOLS.get(policy, "triangle-up"), "size": size} | ring


def lines_for(policies: Sequence[str]) -> list[dict[str, Any]]:
    """A line for each policy. Where two robust policies meet, the first takes a colour and dash of its own."""
    lines = [line(policy) for policy in policies]
    if list(policies[:2]) == ["robust", "robust"]:
        lines[0] |= {"color": SECOND_ROBUST, "dash": "dashdot"}
    return lines


def tint(hex_colour: str, opacity: float) -> str:
    """A colour made translucent."""
    red, green, blue = bytes.fromhex(hex_colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def diverging(negative: str, positive: str) -> list[list[Any]]:
    """A colour scale for differences. It is translucent, so that zero fades into either theme's background."""
    return [
        [0, tint(negative, 0.6)],
        [0.4999, tint(negative, 0.04)],
        [0.5001, tint(positive, 0.04)],
        [1, tint(positive, 0.6)],
    ]


def titled(text: str, **axis: Any) -> dict[str, Any]:
    """An axis with a title."""
    return {"title": {"text": text, "standoff": 14}, "automargin": True, **axis}


def figure(traces: Sequence[Trace], height: int, if_narrow: Sequence[dict[str, Any]] = (), **layout: Any) -> go.Figure:
    """A Plotly figure with our margins and legend. Traces are scatter plots unless they say otherwise.

    `if_narrow` holds its `narrower` arrangements. A legend below the plot needs no room in the margin or the height.
    """
    defaults = {
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "hovermode": "closest",
        "template": {},  # the page supplies its theme's
        "meta": {"narrower": list(if_narrow)},
    }
    # Plotly's checking of every property would take longer than all the rest of a redraw; the tests do it.
    return go.Figure(
        {"data": [{"type": "scatter"} | trace for trace in traces], "layout": defaults | layout},
        _validate=False,
    )


def column_domain(column: int, columns: int, gap: float) -> list[float]:
    """The share of a figure's width that one of its columns takes."""
    width = (1 + gap) / columns
    return [column * width, min((column + 1) * width - gap, 1)]


def panel_title(text: str, domain: list[float], top: float) -> dict[str, Any]:
    """The annotation that stands above a panel."""
    place = {
        "x": sum(domain) / 2,
        "y": top,
        "xref": "paper",
        "yref": "paper",
        "xanchor": "center",
        "yanchor": "bottom",
    }
    return place | {"text": text, "showarrow": False, "font": {"size": 12}}


def point_label(x: float, y: float, text: str, size: int = 12) -> dict[str, Any]:
    """The annotation that names a point on linear axes. It is given a free place when the figure is fitted."""
    leader = {"arrowhead": 0, "arrowwidth": 1, "arrowcolor": GREY, "standoff": 5, "borderpad": 0}
    return {"name": POINT_LABEL, "x": float(x), "y": float(y), "text": text, "font": {"size": size}, **leader}


def narrower(below: int, layout: dict[str, Any], traces: Sequence[Trace] = ()) -> dict[str, Any]:
    """What changes in a figure's layout, and in each of its traces, when it has fewer pixels across than this."""
    return {"below": below, "layout": layout, "traces": list(traces)}


def transposed(trace: Trace) -> Trace:
    """The changes that swap a trace's axes."""
    if "z" in trace:
        return {"z": trace["z"].T.copy()}
    return {"x": trace["y"], "y": trace["x"]}


def list_each_name_once(traces: list[Trace]) -> None:
    """Keep only the first trace of each name in the legend."""
    listed = {""}
    for trace in traces:
        trace["showlegend"] = trace.get("name", "") not in listed
        listed.add(trace.get("name", ""))
