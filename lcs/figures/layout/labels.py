"""Finds a free place for the label of each point in a scatter plot."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lcs.figures.layout.text import height_of, width_of
from lcs.pomdp.model import Floats

# Where a label may stand, from its point: a direction (across, down) and a distance in pixels.
_ANGLES = np.radians([30, 210, 0, 180, 330, 150, 60, 240, 300, 120, 90, 270, 15, 345, 75])
_DISTANCES = np.array([13, 24, 38, 56, 80, 110, 150, 200])
_DIRECTIONS = np.tile(np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]), (len(_DISTANCES), 1))
_OFFSETS = np.rint(_DIRECTIONS * _DISTANCES.repeat(len(_ANGLES))[:, None])
_SIDES = np.sign(_DIRECTIONS.round(6))
_ANCHORS = ({-1: "right", 0: "center", 1: "left"}, {-1: "bottom", 0: "middle", 1: "top"})
# What each fault costs, in pixels of leading line.
_OUTSIDE, _ON_A_LABEL, _ON_A_MARK, _CROSSING, _ON_FAINT_INK = 30_000, 10_000, 3_000, 90, 28
_PADDING, _ROUNDS, _GRID = (4, 2), 4, 160


def placed(
    labels: Sequence[dict[str, Any]], places: Floats, marks: Floats, radii: Floats, ink: Floats, plots: Floats
) -> list[dict]:
    """Moves annotations off each other and off the marks, and if possible off fainter ink, such as lines.

    Their `places` (N, 2), the `marks` and the `ink` are shares of the plot, across and down. The marks' `radii` are in
    pixels. The result holds in `plots` (S, 2) of each of these sizes, so that a chart can stretch between them.
    """
    fonts = [(each["text"], each["font"]["size"]) for each in labels]
    sizes = np.array([(width_of(*each), height_of(*each)) for each in fonts])
    # Arrays run over (across or down, label, plot, candidate). Single precision is twice as quick.
    scale, offsets = plots.T[:, None, :, None], _OFFSETS.T[:, None, None]
    half, points = _single((sizes / 2 + _PADDING).T[..., None, None]), places.T[..., None, None] * scale
    centres = _single(points + offsets + _SIDES.T[:, None, None] * half)
    # Lines are followed only in the narrowest plot, where they are the most crowded.
    leaders = _single(points[:, :, :1] + offsets * np.linspace(0.3, 0.95, 6)[:, None])

    at_marks = _single(marks.T[..., None, None] * scale)[:, :, None]
    on_marks = _within(at_marks, centres[:, None], half[:, None] + _single(radii)[:, None, None, None]).any(2).sum(0)
    on_ink = _points_in(ink, (centres - half) / scale, (centres + half) / scale).max(1)
    outside = (np.abs(centres - scale / 2) + half > scale / 2 + 2).any((0, 2))
    alone = np.hypot(*_OFFSETS.T) + np.arange(len(_OFFSETS)) % len(_ANGLES) / 2 + _OUTSIDE * outside
    alone += _ON_A_MARK * on_marks + _ON_FAINT_INK * np.minimum(on_ink, 2)
    alone += _CROSSING * _marks_crossed((marks - places[:, None]) * plots[0], radii)

    def hindrance(label: int, candidate: int) -> Floats:
        """What a label in this place adds to the cost of every other label's every place."""
        centre, reach = centres[:, label, None, :, candidate, None], half[:, label, None]
        overlaps = _within(centres, centre, half + reach).any(1)
        crossing = _within(leaders, centre[:, :, :1], reach).any(1)
        crossed = _within(leaders[:, label, None, :, candidate, None], centres[:, :, :1], half).any(1)
        costs: Floats = _ON_A_LABEL * overlaps + _CROSSING * crossing + _CROSSING * crossed
        costs[label] = 0
        return costs

    chosen, hindrances = dict[int, int](), np.zeros((len(labels), *alone.shape))
    # The largest go first. Later rounds let each move again, now that all the others stand somewhere.
    for label in np.argsort(-sizes.prod(1), kind="stable").tolist() * _ROUNDS:
        if (best := int((alone[label] + hindrances[:, label].sum(0)).argmin())) != chosen.get(label):
            chosen[label], hindrances[label] = best, hindrance(label, best)
    return [each | _position(chosen[at]) for at, each in enumerate(labels)]


def _points_in(points: Floats, low: Floats, high: Floats) -> Floats:
    """How many points are in each box, roughly. All are shares of the plot, and corners are (2, ...)."""
    counts = np.histogram2d(points[:, 0], points[:, 1], _GRID, [(0, 1), (0, 1)])[0]
    before = np.pad(counts.cumsum(0).cumsum(1), (1, 0))
    (left, top), (right, bottom) = (np.rint(each.clip(0, 1) * _GRID).astype(int) for each in (low, high))
    return before[right, bottom] - before[left, bottom] - before[right, top] + before[left, top]


def _marks_crossed(marks: Floats, radii: Floats) -> Floats:
    """How many marks each leading line runs through (N, candidate). `marks` (N, M, 2) are in pixels from its point."""
    along, aside = marks @ _DIRECTIONS.T, marks[..., ::-1] * (1, -1) @ _DIRECTIONS.T
    return ((np.abs(aside) < radii[:, None]) & (along > radii[:, None]) & (along < np.hypot(*_OFFSETS.T))).sum(1)


def _within(points: Floats, centres: Floats, half: Floats) -> Any:
    return (np.abs(points - centres) < half).all(0)


def _position(candidate: int) -> dict[str, Any]:
    (x, y), (across, down) = _OFFSETS[candidate].tolist(), _SIDES[candidate].astype(int).tolist()
    side = _ANCHORS[0][across]
    return {"ax": x, "ay": y, "xanchor": side, "yanchor": _ANCHORS[1][down], "align": side}


def _single(values: Floats) -> np.ndarray:
    return values.astype(np.float32, order="C")
