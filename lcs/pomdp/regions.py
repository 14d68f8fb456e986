"""Where a plan takes each action: exact polygons for three hidden states, and intervals along a line."""

from dataclasses import dataclass

import numpy as np

from lcs.pomdp.model import Floats
from lcs.pomdp.policy import TIE, Plan

# Shares of the simplex below this are rounding, not regions.
SMALLEST_AREA = 1e-17


@dataclass(frozen=True, eq=False)
class Cell:
    corners: Floats  # (K, 3) beliefs, in order round a convex polygon
    action: int


def clip(corners: Floats, normal: Floats) -> Floats:
    """The part of a convex polygon where belief . normal >= 0."""
    side = corners @ normal
    if (side >= 0).all():
        return corners
    kept = []
    for index in range(len(corners)):
        before, here = side[index - 1], side[index]
        if before * here < 0:
            kept.append((here * corners[index - 1] - before * corners[index]) / (here - before))
        if here >= 0:
            kept.append(corners[index])
    return np.array(kept).reshape(-1, 3)


def area(corners: Floats) -> float:
    """A polygon's share of the simplex."""
    if len(corners) < 3:
        return 0.0
    x, y = (corners[1:, 1:] - corners[0, 1:]).T
    return float(abs(x[:-1] @ y[1:] - y[:-1] @ x[1:]))


def cells(plan: Plan, within: Floats | None = None) -> list[Cell]:
    """One polygon for each vector that is best somewhere. Together they tile the simplex, or `within`."""
    distinct: list[int] = []
    for index in np.argsort(plan.actions, kind="stable"):
        if all(np.abs(plan.vectors[index] - plan.vectors[other]).max() > TIE for other in distinct):
            distinct.append(int(index))
    found = []
    for index in distinct:
        corners = np.eye(3) if within is None else within
        for other in distinct:
            corners = clip(corners, plan.vectors[index] - plan.vectors[other])
        if area(corners) > SMALLEST_AREA:
            found.append(Cell(corners, int(plan.actions[index])))
    return found


def disagreement(first: Plan, second: Plan) -> list[Cell]:
    """Where two plans differ, labelled with the second plan's action."""
    return [part for cell in cells(first) for part in cells(second, cell.corners) if part.action != cell.action]


def boundary(plan: Plan) -> list[Floats]:
    """The segments (2, 3) across which the action changes."""
    segments = []
    for cell in cells(plan):
        rivals = plan.vectors[plan.actions < cell.action]
        if not len(rivals):
            continue
        for edge in np.stack([np.roll(cell.corners, 1, axis=0), cell.corners], axis=1):
            middle = edge.mean(0)
            if (rivals @ middle).max() > plan.value(middle) - 1e-11 and np.ptp(edge, axis=0).max() > 1e-12:
                segments.append(edge)
    return segments


def first_interval(plan: Plan, action: int, start: Floats, end: Floats) -> tuple[float, float] | None:
    """The first stretch of the line from `start` (0) to `end` (1) on which the plan takes `action`."""
    at_start, at_end = plan.vectors @ start, plan.vectors @ end
    gap_start, gap_end = at_start[:, None] - at_start, at_end[:, None] - at_end
    crosses = (gap_start > 0) & (gap_end < 0)
    crossings = gap_start[crosses] / (gap_start[crosses] - gap_end[crosses])
    points = np.unique(np.concatenate([[0.0, 1.0], crossings]))
    middles = (points[1:] + points[:-1]) / 2
    takes = plan.action(start + middles[:, None] * (end - start)) == action
    if not takes.any():
        return None
    first = int(takes.argmax())
    length = int(np.append(takes[first:], False).argmin())
    return float(points[first]), float(points[first + length])
