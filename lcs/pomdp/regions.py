"""Where a plan takes each action: exact polygons for three hidden states, and intervals along a line."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from lcs.pomdp.model import Floats
from lcs.pomdp.policy import TIE, Plan

# Shares of the simplex below this are rounding, not regions.
SMALLEST_AREA = 1e-17


@dataclass(frozen=True, eq=False)
class Cell:
    corners: Floats  # (K, 3) beliefs, in order round a convex polygon
    action: int
    sides: Floats  # (F, 3) the polygon is where belief . side >= 0 for each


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


def _cut(corners: Floats, normals: Floats) -> tuple[Floats, list[int]]:
    """Clip by all the normals, and say which were needed. Taking the deepest first makes most of them needless."""
    used: list[int] = []
    while len(corners):
        sides = corners @ normals.T
        cuts = sides.min(0) < 0
        cuts[used] = False  # rounding can leave a corner just outside a side that was already cut
        if not cuts.any():
            break
        used.append(int(np.where(cuts, sides.sum(0), np.inf).argmin()))
        corners = clip(corners, normals[used[-1]])
    return corners, used


# One map asks for a plan's cells many times.
@lru_cache(maxsize=32)
def cells(plan: Plan) -> tuple[Cell, ...]:
    """One polygon for each vector that is best somewhere. Together they tile the simplex."""
    same = np.abs(plan.vectors[:, None] - plan.vectors).max(-1) <= TIE
    distinct: list[int] = []
    for index in np.argsort(plan.actions, kind="stable"):
        if not same[index, distinct].any():
            distinct.append(int(index))
    vectors, found = plan.vectors[distinct], []
    for vector, action in zip(vectors, plan.actions[distinct], strict=True):
        normals = vector - vectors
        corners, used = _cut(np.eye(3), normals)
        if area(corners) > SMALLEST_AREA:
            found.append(Cell(corners, int(action), normals[used]))
    return tuple(found)


def taking(plan: Plan, action: int) -> list[Cell]:
    return [cell for cell in cells(plan) if cell.action == action]


def overlap(first: Sequence[Cell], second: Sequence[Cell]) -> list[Cell]:
    """The parts of the first cells that lie in the second."""
    if not first:
        return []
    starts = np.cumsum([0, *(len(cell.corners) for cell in first[:-1])])
    all_corners = np.concatenate([cell.corners for cell in first])
    found = []
    for other in second:
        # A cell that lies wholly outside one of the other's sides needs no cutting.
        reaches = (np.maximum.reduceat(all_corners @ other.sides.T, starts) > 0).all(1)
        for cell in (first[index] for index in np.flatnonzero(reaches).tolist()):
            corners, used = _cut(cell.corners, other.sides)
            if area(corners) > SMALLEST_AREA:
                found.append(Cell(corners, cell.action, np.concatenate([cell.sides, other.sides[used]])))
    return found


def boundary(plan: Plan) -> list[Floats]:
    """The segments (2, 3) across which the action changes."""
    segments: list[Floats] = []
    for cell in cells(plan):
        rivals = plan.vectors[plan.actions < cell.action]
        if not len(rivals):
            continue
        edges = np.stack([np.roll(cell.corners, 1, axis=0), cell.corners], axis=1)
        middles = edges.mean(1)
        tied = (middles @ rivals.T).max(1) > plan.value(middles) - 1e-11
        segments += list(edges[tied & (np.ptp(edges, axis=1).max(1) > 1e-12)])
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
