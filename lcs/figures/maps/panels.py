"""Policy maps: where each policy screens, and where they differ, as a grid of panels."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

import numpy as np
import plotly.graph_objects as go
from scipy import ndimage

from lcs.analysis.case import Case
from lcs.analysis.maps.policy_maps import SMOKING_STATES, margins_in_days, value_function_at
from lcs.analysis.strategies import Solved
from lcs.clinical import states as s
from lcs.figures import style
from lcs.figures.maps.map_grid import Panel, grid_figure
from lcs.figures.maps.map_views import Triangle, View
from lcs.figures.style import Trace
from lcs.pomdp import regions
from lcs.pomdp.model import Floats
from lcs.pomdp.policy import ValueFunction

PATIENT = "This patient"
_FINER = 4


@dataclass(frozen=True, eq=False)
class PolicyLayer:
    """One policy's decision rule at one age, as a map draws it."""

    name: str
    label: str
    value_function: ValueFunction
    margin: Callable[[Floats], Floats] | None = None  # in days, at beliefs (K, 3)


@dataclass(frozen=True, eq=False)
class StateMap:
    """Everything drawn for one smoking state."""

    state: str
    policies: Sequence[PolicyLayer]
    view: View
    patient: Floats | None = None  # their belief at the age shown, in their own smoking state only
    inspected: Floats | None = None


def layers_at(case: Case, strategies: Sequence[Solved], age: int, by_margin: bool = False) -> list[PolicyLayer]:
    """Each policy's layer at this age. With `by_margin`, each is shaded by what a scan gains."""
    return [
        PolicyLayer(
            strategy.name,
            strategy.label,
            value_function_at(case, strategy, age),
            partial(margins_in_days, case, strategy, age) if by_margin else None,
        )
        for strategy in strategies
    ]


def map_figure(maps: Sequence[StateMap], age: int, alone: int | None = None) -> go.Figure:
    """Draws policy maps as a grid of panels.

    One state: its policies and their overlay. Several: their overlays, one policy `alone`, or each one's margins.
    """
    count = len(maps[0].policies)
    if len(maps) == 1:
        # A fifth panel would not fit a laptop, and the first policy's boundary is in the overlay.
        grid = [[(maps[0], index) for index in [*range(count)[-3:], None]]]
    else:
        rows: Sequence[int | None] = range(count) if maps[0].policies[0].margin and alone is None else [alone]
        grid = [[(each, index) for each in maps] for index in rows]
    resolution = 28 if len(grid) == 1 else 16
    panels = [
        [Panel(_title(each, index, age), panel_traces(each, index, resolution)) for each, index in row] for row in grid
    ]
    shades = [trace["z"] for row in panels for panel in row for trace in panel.traces if "z" in trace]
    return grid_figure(panels, maps[0].view, _margin_scale(shades) if shades else None)


def _title(each: StateMap, index: int | None, age: int) -> str:
    subject = "Overlay" if index is None else each.policies[index].label
    return f"<b>{subject}</b><br>{each.state.capitalize()} smoker, age {age}"


def panel_traces(each: StateMap, index: int | None, resolution: int) -> list[Trace]:
    """Draws the policy at `index`, or with None the overlay of them all."""
    view, policies = each.view, each.policies
    lines = style.lines_for([policy.name for policy in policies])
    traces: list[Trace] = []
    if index is None:
        agreed = reduce(regions.overlap, [regions.cells_taking(policy.value_function, s.SCREEN) for policy in policies])
        everyone = "Both" if len(policies) == 2 else "All"
        traces.append(_filled(view, agreed, f"{everyone} screen", style.tint(style.GREY, 0.22)))
        for position, (policy, line) in enumerate(zip(policies, lines, strict=True)):
            rivals = policies[:1] if position else policies[1:]
            waiting = [cell for rival in rivals for cell in regions.cells_taking(rival.value_function, s.WAIT)]
            extra = regions.overlap(regions.cells_taking(policy.value_function, s.SCREEN), waiting)
            name = f"Only {policy.label} screens" if len(policies) == 2 else f"Disagreement: {policy.label} screens"
            hatch = {
                "shape": "\\/-|"[position],
                "fgcolor": line["color"],
                "bgcolor": style.tint(line["color"], 0.3),
                "size": 6,
                "solidity": 0.25,
            }
            traces.append(_filled(view, extra, name, style.tint(line["color"], 0.3)) | {"fillpattern": hatch})
    elif margin := policies[index].margin:
        traces.append(_margin_colours(view, margin, 3 * resolution // 2))
    else:
        fill = style.tint(lines[index]["color"], 0.28)
        traces.append(_filled(view, regions.cells_taking(policies[index].value_function, s.SCREEN), "", fill))
    traces.append(_outline(view))
    for position in range(len(policies)) if index is None else [index]:
        x, y = _joined(_chained(map(view.segment, regions.boundary(policies[position].value_function))))
        traces.append(
            {
                "x": x,
                "y": y,
                "mode": "lines",
                "line": lines[position],
                "name": policies[position].label,
                "legendrank": 1,
                "hoverinfo": "skip",
            }
        )
    targets = _lattice(view, resolution)
    targets = targets[(targets >= 0).all(-1)]
    drawn = policies if index is None else [policies[index]]
    traces.append(_labels(view, [policy.value_function for policy in drawn], targets))
    return [
        trace for trace in [*traces, *_guides(view), *_marks(each), _click_targets(each, targets)] if len(trace["x"])
    ]


def _joined(pieces: Iterable[Floats]) -> Floats:
    """x and y for one trace, with a gap between pieces. Polygons in one trace meet without seams."""
    gap = np.full((1, 2), np.nan)
    return np.concatenate([np.empty((0, 2)), *(part for piece in pieces if len(piece) for part in (piece, gap))]).T


def _chained(pieces: Iterable[Floats]) -> list[Floats]:
    """Join pieces that share an end, so that a dash pattern runs along the whole boundary."""
    chains: list[Floats] = []
    for piece in (piece for piece in pieces if len(piece) > 1):
        apart = []
        for chain in chains:
            pairs = [(a, b) for a in (chain, chain[::-1]) for b in (piece, piece[::-1])]
            if meeting := [pair for pair in pairs if np.abs(pair[0][-1] - pair[1][0]).max() < 1e-7]:
                piece = np.concatenate(meeting[0])
            else:
                apart.append(chain)
        chains = [*apart, piece]
    return chains


def _filled(view: View, cells: list[regions.Cell], name: str, fill: str) -> Trace:
    x, y = _joined(view.polygon(cell.corners) for cell in cells)
    return {
        "x": x,
        "y": y,
        "name": name,
        "mode": "none",
        "fill": "toself",
        "fillcolor": fill,
        "hoverinfo": "skip",
    }


def _outline(view: View) -> Trace:
    ends = np.eye(3)[[0, 1, 2, 0]] if isinstance(view, Triangle) else np.eye(3)[1:]
    x, y = (view.place(ends) if isinstance(view, Triangle) else view.segment(ends)).T
    return {"x": x, "y": y, "mode": "lines", "line": {"color": style.GREY, "width": 1}, "hoverinfo": "skip"}


def _lattice(view: View, resolution: int) -> Floats:
    return view.beliefs_at(*np.meshgrid(*view.ticks(resolution)))


def _labels(view: View, value_functions: list[ValueFunction], beliefs: Floats) -> Trace:
    """Words inside the regions, so that colour is not the only cue."""
    places, words = [place for place, _ in view.corner_names()], [name for _, name in view.corner_names()]
    actions = np.array([value_function.action(beliefs) for value_function in value_functions])
    for action, name in enumerate(s.ACTION_NAMES):
        inside = view.place(beliefs[(actions == action).all(0)])
        if len(inside) > len(beliefs) / 16:
            ranks = inside.argsort(0, kind="stable").argsort(0) / len(inside)
            places.append(inside[np.abs(ranks - view.WORD_PLACES[action]).sum(1).argmin()])
            words.append(f"<b>{name.capitalize()}</b>")
    x, y = np.reshape(places, (-1, 2)).T
    return {"x": x, "y": y, "text": words, "mode": "text", "hoverinfo": "skip", "cliponaxis": False}


def _guides(view: View) -> list[Trace]:
    if not (guides := view.guides()):
        return []
    places, texts, positions = zip(*guides, strict=True)
    x, y = np.array(places).T
    look = {"mode": "markers+text", "marker": {"size": 3, "color": style.GREY}, "textfont": {"size": 11}}
    return [{"x": x, "y": y, "text": texts, "textposition": positions, "hoverinfo": "skip", "cliponaxis": False} | look]


def _marks(each: StateMap) -> list[Trace]:
    """The patient's dot is small, because the band in which the policies disagree is often narrow."""
    traces = []
    for belief, name, symbol, size in [
        (each.patient, PATIENT, "circle", 6),
        (each.inspected, "Inspected belief", "circle-x-open", 14),
    ]:
        if belief is not None:
            x, y = each.view.place(belief[None]).T
            look = {"mode": "markers", "marker": {"symbol": symbol, "size": size, "color": style.TRUTH}}
            traces.append({"x": x, "y": y, "name": name, "hoverinfo": "skip", "legendrank": 2000} | look)
    return traces


def _click_targets(each: StateMap, beliefs: Floats) -> Trace:
    """Filled polygons report no click position, so invisible markers do."""
    x, y = each.view.place(beliefs).T.astype(np.float32)
    clicked = np.column_stack([1000 * beliefs[:, 1:], np.full(len(x), SMOKING_STATES.index(each.state))])
    return {
        "x": x,
        "y": y,
        "mode": "markers",
        # Undrawn markers still answer hovers and clicks, and cost the browser nothing.
        "marker": {"color": "rgba(0,0,0,0)", "size": 6, "maxdisplayed": 1},
        "customdata": clicked.astype(np.float32),
        "hovertemplate": "Early %{customdata[0]:.3~r}, advanced %{customdata[1]:.3~r} per 1,000"
        "<br>Click to inspect<extra></extra>",
    }


def clicked_belief(point: Sequence[float]) -> tuple[float, float, str]:
    """The early and advanced chances per 1,000, as the hover showed them, and the panel's smoking state."""
    return float(f"{point[0]:.3g}"), float(f"{point[1]:.3g}"), SMOKING_STATES[int(point[2])]


def _margin_colours(view: View, margin: Callable[[Floats], Floats], resolution: int) -> Trace:
    """Solved on a coarse grid, and drawn on a fine one whose every cell lies wholly inside the simplex."""
    lattice = _lattice(view, resolution)
    near = ndimage.binary_dilation((lattice >= 0).all(-1), np.ones((3, 3)), iterations=2)
    clipped = np.maximum(lattice[near], 0)
    coarse = np.zeros(near.shape)
    coarse[near] = np.arcsinh(margin(clipped / clipped.sum(-1, keepdims=True)))
    shade = ndimage.zoom(coarse, _FINER, order=1, mode="nearest", grid_mode=True)
    inside = (_lattice(view, _FINER * resolution) >= 0).all(-1)
    shade[~ndimage.binary_erosion(inside, np.ones((3, 3)), border_value=1)] = np.nan
    x, y = view.ticks(_FINER * resolution)
    # Margins run from hours to years, so colour follows their inverse hyperbolic sine.
    return {
        "type": "heatmap",
        "x": x,
        "y": y,
        "z": shade.astype(np.float32),
        "coloraxis": "coloraxis",
        "zsmooth": False,
        "hoverinfo": "skip",
    }


def _margin_scale(shades: list[Floats]) -> dict[str, Any]:
    reach = max(0.9, *(np.nanmax(np.abs(shade)) for shade in shades))
    days = np.array([-1000, -100, -10, 0, 10, 100, 1000] + ([-1, 1] if reach < 6 else []))
    return {
        "colorscale": style.diverging("#8458C8", "#B59A00"),
        "cmin": -reach,
        "cmax": reach,
        "colorbar": {
            "title": {"text": "Screen minus wait (days)", "side": "right"},
            "tickvals": np.arcsinh(days),
            "ticktext": [f"{day:+,}" if day else "0" for day in days],
            "thickness": 12,
            **{"lenmode": "pixels", "len": 230, "y": 1, "yanchor": "top"},
        },
    }
