"""The ε × α heatmap: each policy against the comparator, on average and in the worst 5% of environments."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lcs.analysis.strategies import Strategy
from lcs.analysis.study.comparison import MEAN, WORST, comparator_of, compared_cells
from lcs.clinical.outcomes import OUTCOMES, Outcome
from lcs.errors import exact
from lcs.figures import style
from lcs.figures.markup import for_chart
from lcs.figures.numbers import rounded
from lcs.figures.style import Trace

_PANELS = (
    (MEAN, "mean_lead", "<b>On average</b>"),
    (WORST, "worst_lead", "<b>In the worst 5% of environments</b>, where screening does least well"),
)
_MOST_COLUMNS_SIDE_BY_SIDE, _MOST_COLUMNS_WITH_NUMBERS, _MOST_ROWS_WITH_NUMBERS = 8, 20, 12
_TOP, _BOTTOM, _BETWEEN_PANELS = 70, 58, 76  # pixels


def heatmap_figure(
    table: pd.DataFrame,
    outcome: str = "qalys",
    baseline: Strategy | None = None,
    chosen: tuple[str, float] | None = None,
) -> go.Figure:
    """The heatmap of one outcome, from a sweep's table.

    `baseline` is the sweep's comparator, which is otherwise read from the table. `chosen` is the policy's label and
    the α of a cell to frame; a click on a cell gives the same two.
    """
    baseline = baseline or comparator_of(table)
    cells, measure = compared_cells(table, outcome, baseline), OUTCOMES[outcome]
    policies, alphas = cells.drop_duplicates("label"), sorted(cells["alpha"].unique())
    labels = list(policies["label"])
    cells = cells.assign(column=cells["label"].map(labels.index), row=cells["alpha"].map(alphas.index))
    is_stacked = len(labels) > _MOST_COLUMNS_SIDE_BY_SIDE
    panel_height = int(np.clip(26 * len(alphas), 160, 320))
    height = 2 * panel_height + _BETWEEN_PANELS if is_stacked else panel_height
    share = panel_height / height

    traces: list[Trace] = []
    layout: dict[str, Any] = {"annotations": [], "shapes": []}
    for position, (column, lead, title) in enumerate(_PANELS):
        suffix = "2" if position else ""
        x, y = f"x{suffix}", f"y{suffix}"
        across = [0.0, 1.0] if is_stacked else style.column_domain(position, 2, gap=0.05)
        down = [0.0, share] if position else [1 - share, 1.0]
        traces += [trace | {"xaxis": x, "yaxis": y} for trace in _panel(cells, column, lead, measure)]
        x_title = "" if is_stacked and not position else "Caution (ε)"
        y_title = "" if position and not is_stacked else "Model error (α)"
        layout[f"xaxis{suffix}"] = _axis(x_title, _ticks(policies, table)) | {"domain": across, "anchor": y}
        layout[f"yaxis{suffix}"] = _axis(y_title, list(map(exact, alphas))) | {"domain": down, "anchor": x}
        layout["annotations"].append(style.panel_title(title, across, down[1]))
        if chosen and chosen[0] in labels:
            layout["shapes"].append(_frame(labels.index(chosen[0]), alphas.index(chosen[1])) | {"xref": x, "yref": y})
    return style.figure(
        traces,
        _TOP + height + _BOTTOM,
        title=_title(measure, baseline),
        margin={"l": 10, "r": 10, "t": _TOP, "b": _BOTTOM, "pad": 2},
        coloraxis=_colours(cells, measure, baseline),
        showlegend=False,
        hoverdistance=60,
        meta={"least_width": max(780, 44 * min(len(labels), _MOST_COLUMNS_WITH_NUMBERS))},
        **layout,
    )


def caption(table: pd.DataFrame, outcome: str) -> str:
    """What a reader needs to understand the heatmap away from the page."""
    measure = OUTCOMES[outcome]
    return (
        f"{table.attrs.get('description', '')} ENGAGE is optimal if the model is right; a robust policy allows for"
        " errors of size ε. An environment is the model with random errors of size α. A difference is clear if it is"
        f" at least {measure.negligible:,g} in the figure's unit and, for an average, its 95% interval excludes zero."
    ).strip()


def _title(outcome: Outcome, baseline: Strategy) -> dict[str, Any]:
    name = outcome.label.replace("QALYs", "Healthy life")
    rival = for_chart(baseline.label)
    key = f"Orange favours the policy, and {'blue' if baseline.name == 'engage' else 'grey'} {rival}."
    return {
        "text": f"<b>{name}: each policy minus {rival}</b> ({outcome.difference_unit})"
        f'<br><span style="font-size:12px">{key} Bold is a clear difference.</span>',
        "font": {"size": 14},
        "x": 0,
        "y": 1,
        "yanchor": "top",
        "pad": {"t": 18, "l": 4},
    }


def _shade(differences: Any, outcome: Outcome) -> Any:
    """Compressed, so that a large loss at one ε does not wash out a small gain at another."""
    return np.arcsinh(2 * differences / outcome.negligible)


def _colours(cells: pd.DataFrame, outcome: Outcome, baseline: Strategy) -> dict[str, Any]:
    reach = float(_shade(max(cells[[MEAN, WORST]].abs().max(axis=None), 2 * outcome.negligible), outcome))
    ends = [style.colour(baseline.name), style.colour("robust")][:: outcome.better]
    return {"cmin": -reach, "cmax": reach, "colorscale": style.diverging(*ends), "showscale": False}


def _panel(cells: pd.DataFrame, column: str, lead: str, outcome: Outcome) -> list[Trace]:
    """A heatmap reports no clicks, so transparent markers on top of it do."""
    grid = cells.pivot(index="row", columns="column", values=column).to_numpy()
    numbers = [rounded(round(value, 2), 2, signed=True) for value in cells[column]]
    has_room = grid.shape[0] <= _MOST_ROWS_WITH_NUMBERS and grid.shape[1] <= _MOST_COLUMNS_WITH_NUMBERS
    shades = {"type": "heatmap", "z": _shade(grid, outcome), "coloraxis": "coloraxis", "xgap": 2, "ygap": 2}
    targets = {
        "x": cells["column"],
        "y": cells["row"],
        "mode": "markers+text" if has_room else "markers",
        "text": [f"<b>{text}</b>" if is_clear else text for text, is_clear in zip(numbers, cells[lead], strict=True)],
        "textfont": {"size": 13 if grid.shape[1] <= _MOST_COLUMNS_SIDE_BY_SIDE else 11},
        "marker": {"color": "rgba(0,0,0,0)", "size": 30, "symbol": "square"},
        "customdata": cells[["label", "alpha"]].to_numpy().tolist(),
        "hovertemplate": f"%{{customdata[0]}}, α = %{{customdata[1]}}<br>%{{text}} {outcome.difference_unit}"
        "<extra></extra>",
    }
    return [shades | {"hoverinfo": "skip"}, targets]


def _ticks(policies: pd.DataFrame, table: pd.DataFrame) -> list[str]:
    """A policy that never scans says so, because it would otherwise seem to win on every harm."""
    most_scans = table[table["outcome"] == "screens"].groupby("label")["mean"].max()
    words = "never scans" if len(policies) <= _MOST_COLUMNS_SIDE_BY_SIDE else "no scan"
    return [
        (exact(row.epsilon) if row.policy == "robust" else row.label.split(" (")[0].replace("-", "-<br>"))
        + (f"<br>({words})" if most_scans.get(row.label, 1) < 0.005 else "")
        for row in policies.itertuples()
    ]


def _axis(title: str, ticks: list[str]) -> dict[str, Any]:
    places = {"tickvals": list(range(len(ticks))), "ticktext": ticks, "range": [-0.5, len(ticks) - 0.5]}
    plain = {"showgrid": False, "ticks": "", "zeroline": False, "fixedrange": True, "automargin": True}
    return {"title": {"text": title, "standoff": 8}} | places | plain


def _frame(column: int, row: int) -> dict[str, Any]:
    corners = {"x0": column - 0.5, "x1": column + 0.5, "y0": row - 0.5, "y1": row + 0.5}
    return corners | {"name": "chosen", "type": "rect", "line": {"color": style.GREY, "width": 3}}
