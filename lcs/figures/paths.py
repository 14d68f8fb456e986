"""A patient's chance of undiagnosed cancer by age, against the policies' thresholds."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lcs.clinical.events import EVENTS
from lcs.figures import style
from lcs.figures.style import Trace

_CHANCE = "Undiagnosed cancer, per 1,000"
_EVENT_MARKS = {
    "": ("Today", "star"),
    **{
        name: (EVENTS[name].short_label, symbol)
        for name, symbol in [
            ("normal", "circle"),
            ("benign", "square"),
            ("no-symptom", "circle-open"),
            ("hemoptysis", "triangle-up"),
            ("cancer-early", "cross"),
            ("cancer-advanced", "cross"),
            ("symptom-diagnosis", "cross"),
        ]
    },
}


def path_figure(path: pd.DataFrame, thresholds: pd.DataFrame | None, height: int = 290) -> go.Figure:
    """The chance of cancer by age on a log scale, with each policy's threshold if those are given."""
    low, high = log_range(_chances(path, thresholds))
    traces = [*([] if thresholds is None else threshold_traces(thresholds, low, high)), *_path_traces(path, 10**low)]
    return style.figure(traces, height + 12 * path["event"].nunique(), showlegend=True, **_axes(path["age"], low, high))


def _chances(path: pd.DataFrame, thresholds: pd.DataFrame | None) -> pd.Series:
    return pd.concat([path["chance"], path["cleared"], *([] if thresholds is None else [thresholds["threshold"]])])


def threshold_traces(thresholds: pd.DataFrame, low: float, high: float) -> list[Trace]:
    """A line for each policy's threshold. Where it never or always screens, marks along an edge take its place."""
    policies = [rows for _, rows in thresholds.groupby("position")]
    traces: list[Trace] = []
    lines = style.lines_for([rows["policy"].iloc[0] for rows in policies])
    for position, (rows, line) in enumerate(zip(policies, lines, strict=True)):
        label = rows["label"].iloc[0]
        traces.append(
            {
                "x": rows["age"],
                "y": 1000 * rows["threshold"].where(rows["threshold"] > 0),
                "name": f"{label} scans above",
                "mode": "lines" if len(rows) > 1 else "markers",
                "line": line,
                "hovertemplate": f"Age %{{x}}: {label} scans above %{{y:.3~r}} in 1,000<extra></extra>",
            }
        )
        inset = (high - low) * 0.035 * (position + 1)
        for word, ages, level, symbol in [
            ("never", rows["age"][rows["threshold"].isna()], high - inset, "x-thin-open"),
            ("always", rows["age"][rows["threshold"] == 0], low + inset, "triangle-down"),
        ]:
            if len(ages):
                mark = {"symbol": symbol, "color": line["color"], "size": 7}
                traces.append(_marks(ages, [10**level] * len(ages), f"{label} {word} scans", mark, "Age %{x}"))
    return traces


def _marks(x: Any, y: Any, name: str, marker: dict[str, Any], hover: str) -> Trace:
    return {
        "x": x,
        "y": y,
        "name": name,
        "mode": "markers",
        "marker": marker,
        "hovertemplate": f"{hover}<extra>{name}</extra>",
    }


def _path_traces(path: pd.DataFrame, floor: float) -> list[Trace]:
    """The chance at each birthday, and its jump at a scan. One that a work-up sets to 0 drops to the axis."""
    hover = "Age %{x}: %{y:.2~r} in 1,000"
    is_ahead = path["event"].isin(["", "expected"])
    steps = np.column_stack([path["chance"], path["cleared"].fillna(path["chance"])]).ravel()
    ages, heights, turn = path["age"].to_numpy().repeat(2), np.maximum(1000 * steps, floor), 2 * int((~is_ahead).sum())
    line = {"color": style.GREY, "width": 1.8}
    traces: list[Trace] = [
        {
            "x": ages[: turn + 1],
            "y": heights[: turn + 1],
            "mode": "lines",
            "line": line,
            "showlegend": False,
            "hoverinfo": "skip",
        }
    ]
    if len(ahead := path[is_ahead]) > 1:
        dotted = {"mode": "lines", "line": line | {"dash": "2px,2px"}, "name": "Expected", "hovertemplate": hover}
        traces.append({"x": ages[turn:], "y": heights[turn:]} | dotted)
        if len(scans := ahead[ahead["cleared"].notna() & (ahead["event"] != "")]):
            mark = {"symbol": "triangle-down-open", "size": 8, "color": style.GREY}
            traces.append(_marks(scans["age"], 1000 * scans["chance"], "Scan ahead", mark, hover))
    for event, rows in path[path["event"] != "expected"].groupby("event", sort=False):
        label, symbol = _EVENT_MARKS[event]
        alarming = event not in ("", "normal", "benign", "no-symptom")
        marker = {
            "symbol": symbol,
            "size": 10 if event else 16,
            "color": style.TRUTH if alarming else style.GREY,
        }
        traces.append(_marks(rows["age"], 1000 * rows["chance"], label, marker, hover) | {"cliponaxis": False})
    if len(quits := path[path["quit"]]):
        marker = {"symbol": "diamond-open", "size": 22, "color": style.GREY}
        traces.append(_marks(quits["age"], 1000 * quits["chance"], "Quit smoking", marker, hover))
    return traces


def log_range(chances: pd.Series) -> tuple[float, float]:
    """The ends of a log axis that holds these chances with some room, as logarithms of a number per 1,000."""
    logs = np.log10(1000 * chances[chances > 0])
    return (float(logs.min()) - 0.3, float(logs.max()) + 0.3) if len(logs) else (-1, 1)


def log_axis(title: str, low: float, high: float) -> dict[str, Any]:
    """A log axis between the ends that `log_range` gives. A wide one has a tick only at each power of ten."""
    steps = (1, 2, 5) if high - low < 3.2 else (1,)
    ticks = [step * decade for decade in style.DECADE_TICKS for step in steps]
    return style.titled(title, type="log", range=[low, high], tickvals=ticks, tickformat=",~r")


def _axes(ages: pd.Series, low: float, high: float) -> dict[str, Any]:
    return {
        "xaxis": style.titled("Age", range=[ages.min() - 0.7, ages.max() + 0.7], dtick=1 if np.ptp(ages) < 21 else 5),
        "yaxis": log_axis(f"{_CHANCE}<br>(log scale)", low, high),
    }
