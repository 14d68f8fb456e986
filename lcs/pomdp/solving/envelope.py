"""The upper envelope of a set of vectors over the belief simplex."""

import numpy as np
from scipy.spatial import HalfspaceIntersection, QhullError

from lcs.pomdp.model import Floats, Ints


def envelope_corners(vectors: Floats) -> tuple[Floats, Ints]:
    """Returns the beliefs (B, S) at the envelope's corners, and the indices of the vectors (V, S) that form it.

    A convex function that lies above the envelope is farthest from it at one of these corners.
    """
    count, hidden = vectors.shape
    if count == 1 or hidden == 1:
        return np.eye(hidden), vectors[:, 0].argmax(0, keepdims=True)
    # Subtracting one vector and rescaling moves no corner, and gives Qhull a well-shaped solid.
    relative = vectors - vectors[0]
    relative /= max(np.abs(relative).max(), 1e-300)

    # Points are (b[1:], height), and each row [a, c] means a . point + c <= 0.
    halfspaces = np.zeros((count + hidden + 1, hidden + 1))
    halfspaces[:count, :-2] = relative[:, 1:] - relative[:, :1]
    halfspaces[:count, -2] = -1
    halfspaces[:count, -1] = relative[:, 0]
    halfspaces[count:-2, :-2] = -np.eye(hidden - 1)
    halfspaces[-2, :-2] = halfspaces[-1, -2] = 1
    halfspaces[-2:, -1] = -1, -3
    inside = np.full(hidden, 1 / hidden)
    inside[-1] = 2
    try:
        solid = HalfspaceIntersection(halfspaces, inside)
    except QhullError:
        # Nearly parallel vectors can defeat exact merging. Qhull's joggle is tiny and repeatable.
        solid = HalfspaceIntersection(halfspaces, inside, qhull_options="QJ")

    points = solid.intersections[solid.intersections[:, -1] < 2, :-1]
    corners = np.maximum(np.column_stack([1 - points.sum(1), points]), 0).round(12)
    used = sorted({index for facet in solid.dual_facets for index in facet if index < count})
    return corners / corners.sum(1, keepdims=True), np.array(used)
