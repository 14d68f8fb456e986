"""Lays a policy map's panels out in rows and columns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from lcs.figures import style
from lcs.figures.maps.map_views import AXIS_TITLES, Triangle, View
from lcs.figures.style import Trace

_TOP, _ROW_GAP, _NARROWEST_PANEL = 44, 62, 240  # pixels
_TRIANGLE_PITCH = np.array([1.25, -1.5])  # from one column, and one row, to the next
_PER_POINT = ("x", "y", "text", "textposition", "customdata")


@dataclass(frozen=True)
class Panel:
    """One titled map in a grid."""

    title: str
    traces: list[Trace]


Grid = Sequence[Sequence[Panel]]


def grid_figure(grid: Grid, view: View, colour_axis: dict[str, Any] | None) -> go.Figure:
    """One figure of all the panels, which share a view, a legend and any colour scale."""
    triangles = isinstance(view, Triangle)
    row_height = 205 if len(grid) > 1 else 230 if triangles and len(grid[0]) > 3 else 290
    plot_height = len(grid) * (row_height + _ROW_GAP) - _ROW_GAP
    traces, layout = _on_one_plane(grid, view) if triangles else _on_own_axes(grid, view, row_height / plot_height)
    style.list_each_name_once(traces)
    above_legend = 6 if triangles else 56
    least_width = _NARROWEST_PANEL * len(grid[0])
    bottom = above_legend + legend_height(traces, least_width)
    # Fitting the margins makes Plotly draw twice. Only a colour bar and axis titles need it.
    fits_margins = bool(colour_axis) or not triangles
    return style.figure(
        traces,
        _TOP + plot_height + bottom,
        margin={"l": 10 if triangles else 55, "r": 10, "t": _TOP, "b": bottom, "pad": 0, "autoexpand": fits_margins},
        legend={
            "orientation": "h",
            "x": 0,
            "y": -above_legend / plot_height,
            "yanchor": "top",
            "itemclick": False,
            "itemdoubleclick": False,
        },
        coloraxis=colour_axis or {},
        dragmode=False,
        meta={"least_width": least_width},
        **layout,
    )


def legend_height(traces: list[Trace], width: int) -> int:
    """The pixels that a legend needs. Plotly wraps it into columns as wide as its longest entry."""
    names = [trace["name"] for trace in traces if trace["showlegend"]]
    columns = max(width // (50 + 6 * max(map(len, names), default=0)), 1)
    return 12 + 19 * max(math.ceil(len(names) / columns), 2)


def _on_own_axes(grid: Grid, view: View, row_share: float) -> tuple[list[Trace], dict[str, Any]]:
    traces: list[Trace] = []
    layout: dict[str, Any] = {"annotations": []}
    for row, (panels, top) in enumerate(zip(grid, np.linspace(1, row_share, len(grid)), strict=True)):
        for column, panel in enumerate(panels):
            number = row * len(panels) + column + 1
            suffix = "" if number == 1 else str(number)
            traces += [trace | {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"} for trace in panel.traces]
            x_axis, y_axis = view.axes()
            across = style.column_domain(column, len(panels), gap=0.025)
            x_axis = x_axis | (style.titled(AXIS_TITLES[0]) if row == len(grid) - 1 else {})
            y_axis = y_axis | (style.titled(AXIS_TITLES[1]) if column == 0 else {"showticklabels": False})
            layout[f"xaxis{suffix}"] = x_axis | {"domain": across, "anchor": f"y{suffix}"}
            layout[f"yaxis{suffix}"] = y_axis | {"domain": [max(top - row_share, 0), top], "anchor": f"x{suffix}"}
            layout["annotations"].append(style.panel_title(panel.title, across, top))
    return traces, layout


def _on_one_plane(grid: Grid, view: View) -> tuple[list[Trace], dict[str, Any]]:
    """Triangles need no axes, so they can share traces. Plotly's time goes by the number of traces."""
    x_axis, y_axis = view.axes()
    (left, right), (bottom, top) = x_axis["range"], y_axis["range"]
    traces, titles = [], []
    for row, panels in enumerate(grid):
        for column, panel in enumerate(panels):
            x, y = _TRIANGLE_PITCH * (column, row)
            traces += [trace | {"x": trace["x"] + x, "y": trace["y"] + y} for trace in panel.traces]
            titles.append(style.panel_title(panel.title, [x, x + 1], y + top - 0.001) | {"xref": "x", "yref": "y"})
    return _merged(traces), {
        "xaxis": x_axis | {"range": [left, right + x]},
        "yaxis": y_axis | {"range": [bottom + y, top], "scaleanchor": "x", "constraintoward": "top"},
        "annotations": titles,
    }


def _merged(traces: list[Trace]) -> list[Trace]:
    """One trace for each look. Fills go underneath, and what is last in the legend goes on top."""
    merged: dict[object, Trace] = {}
    for trace in traces:
        look = id(trace) if "z" in trace else repr({key: trace[key] for key in trace if key not in _PER_POINT})
        if (earlier := merged.setdefault(look, trace)) is not trace:
            gap = [[np.nan]] if "lines" in trace["mode"] else []
            merged[look] = trace | {
                key: np.concatenate([earlier[key], *gap, trace[key]]) for key in _PER_POINT if key in trace
            }
    return sorted(merged.values(), key=lambda trace: ("fill" not in trace, trace.get("legendrank", 1000)))
