"""Where each action is best: exact polygons for three hidden states, and intervals along a line."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from lcs.pomdp.model import Floats
from lcs.pomdp.policy import TIE, ValueFunction

# Shares of the simplex below this are rounding, not regions.
SMALLEST_AREA = 1e-17


@dataclass(frozen=True, eq=False)
class Cell:
    """A cell is a convex polygon of beliefs, throughout which one action is taken."""

    corners: Floats  # (corner, 3) beliefs, in order round a convex polygon
    action: int
    sides: Floats  # (side, 3) the polygon is where belief . side >= 0 for each


def clip(corners: Floats, normal: Floats) -> Floats:
    """Returns the corners of the part of a convex polygon (corner, 3) where belief . normal >= 0."""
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
    """Returns the share of the belief simplex that a polygon (corner, 3) covers."""
    if len(corners) < 3:
        return 0.0
    x, y = (corners[1:, 1:] - corners[0, 1:]).T
    return float(abs(x[:-1] @ y[1:] - y[:-1] @ x[1:]))


def _cut(corners: Floats, normals: Floats) -> tuple[Floats, list[int]]:
    """Clips by all the normals, and says which were needed. Taking the deepest first makes most of them needless."""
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


# One map asks for the same cells many times.
@lru_cache(maxsize=32)
def cells(value_function: ValueFunction) -> tuple[Cell, ...]:
    """Returns a cell for each α-vector that is best somewhere. Together they tile the simplex."""
    same = np.abs(value_function.vectors[:, None] - value_function.vectors).max(-1) <= TIE
    distinct: list[int] = []
    for index in np.argsort(value_function.actions, kind="stable"):
        if not same[index, distinct].any():
            distinct.append(int(index))
    vectors, found = value_function.vectors[distinct], []
    for vector, action in zip(vectors, value_function.actions[distinct], strict=True):
        normals = vector - vectors
        corners, used = _cut(np.eye(3), normals)
        if area(corners) > SMALLEST_AREA:
            found.append(Cell(corners, int(action), normals[used]))
    return tuple(found)


def cells_taking(value_function: ValueFunction, action: int) -> list[Cell]:
    """Returns the cells in which this action is taken."""
    return [cell for cell in cells(value_function) if cell.action == action]


def overlap(first: Sequence[Cell], second: Sequence[Cell]) -> list[Cell]:
    """Returns the parts of the first cells that lie in the second."""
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


def boundary(value_function: ValueFunction) -> list[Floats]:
    """Returns the segments across which the action changes, each as the beliefs (2, 3) at its ends."""
    segments: list[Floats] = []
    for cell in cells(value_function):
        rivals = value_function.vectors[value_function.actions < cell.action]
        if not len(rivals):
            continue
        edges = np.stack([np.roll(cell.corners, 1, axis=0), cell.corners], axis=1)
        middles = edges.mean(1)
        tied = (middles @ rivals.T).max(1) > value_function.value(middles) - 1e-11
        segments += list(edges[tied & (np.ptp(edges, axis=1).max(1) > 1e-12)])
    return segments


def first_interval(
    value_function: ValueFunction, action: int, start: Floats, end: Floats
) -> tuple[float, float] | None:
    """Returns the first stretch of a line of beliefs on which `action` is taken, or None if it never is.

    The line runs from `start` (S,) at position 0 to `end` (S,) at position 1.
    """
    at_start, at_end = value_function.vectors @ start, value_function.vectors @ end
    gap_start, gap_end = at_start[:, None] - at_start, at_end[:, None] - at_end
    crosses = (gap_start > 0) & (gap_end < 0)
    crossings = gap_start[crosses] / (gap_start[crosses] - gap_end[crosses])
    points = np.unique(np.concatenate([[0.0, 1.0], crossings]))
    middles = (points[1:] + points[:-1]) / 2
    takes = value_function.action(start + middles[:, None] * (end - start)) == action
    if not takes.any():
        return None
    first = int(takes.argmax())
    length = int(np.append(takes[first:], False).argmin())
    return float(points[first]), float(points[first + length])
