"""Published ratios with their intervals, beside the model's."""

from collections.abc import Sequence

import plotly.graph_objects as go

from lcs.analysis.validation.checks import Check
from lcs.analysis.validation.result_checks import AS_NLST_RAN
from lcs.analysis.validation.trial_checks import POOLED
from lcs.figures import style


def forest_figure(checks: Sequence[Check]) -> go.Figure:
    """A forest plot of each trial's result beside the model's."""
    trials = [check for check in checks if check.interval and "death ratio" in check.name]
    trials.sort(key=lambda check: (check.name == POOLED, not check.name.startswith("NLST"), check.group != "fitted"))
    names = [
        check.name.replace(": death ratio at", ",").removesuffix(": death ratio")
        + (" (fitted)" if check.group == "fitted" and check.name != POOLED else "")
        for check in trials
    ]
    return _ratios(trials, names, "Lung cancer deaths, screened ÷ control", [0.4, 0.5, 0.6, 0.8, 1, 1.25, 1.6])


def results_figure(checks: Sequence[Check]) -> go.Figure:
    """A plot of the published risks after each history of results, beside the model's."""
    ratios = [check for check in checks if check.interval and check.group == "results"]
    shown, as_run = ([each for each in ratios if each.name.endswith(AS_NLST_RAN) == wanted] for wanted in (False, True))

    def name(check: Check) -> str:
        return check.name.removesuffix(AS_NLST_RAN).replace(": ", "<br>")

    second = _model(as_run, list(map(name, as_run)), "With NLST's follow-up", "circle-open")
    title = "Later cancer, nodules ÷ normal scans"
    return _ratios(shown, list(map(name, shown)), title, [1, 1.5, 2, 3, 5, 10, 15], second)


def _model(checks: Sequence[Check], names: list[str], label: str, symbol: str = "circle") -> style.Trace:
    return {
        "x": [check.ours for check in checks],
        "y": names,
        "name": label,
        "mode": "markers",
        "marker": style.marker("engage", 11) | {"symbol": symbol},
        "hovertemplate": "%{y}: %{x:.2f} in the model<extra></extra>",
    }


def _ratios(checks: Sequence[Check], names: list[str], title: str, ticks: list[float], *more: style.Trace) -> go.Figure:
    published = [(check.published, *check.interval) for check in checks if check.interval]
    ratio, low, high = zip(*published, strict=True)
    traces: list[style.Trace] = [
        {
            "x": ratio,
            "y": names,
            "name": "Published",
            "mode": "markers",
            "marker": {"color": style.GREY, "symbol": "square", "size": 9},
            "error_x": {
                "array": [b - a for a, b in zip(ratio, high, strict=True)],
                "arrayminus": [a - b for a, b in zip(ratio, low, strict=True)],
                "thickness": 1.5,
                "width": 0,
            },
            "customdata": published,
            "hovertemplate": "%{y}: %{x} (%{customdata[1]} to %{customdata[2]})<extra></extra>",
        },
        _model(checks, names, "The model"),
        *more,
    ]
    no_effect = {
        "type": "line",
        "x0": 1,
        "x1": 1,
        "y0": 0,
        "y1": 1,
        "yref": "paper",
        "line": {"color": style.GREY, "width": 1, "dash": "dot"},
    }
    return style.figure(
        traces,
        350,
        shapes=[no_effect],
        xaxis=style.titled(f"{title} (log scale)", type="log", tickvals=ticks, tickformat="~r"),
        yaxis={"autorange": "reversed", "automargin": True, "tickvals": names, "ticktext": names},
    )
