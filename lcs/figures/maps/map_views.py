"""Four ways to lay the belief simplex on a page. Chances are drawn per 1,000."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lcs.analysis.patient.advice import screening_range
from lcs.figures import style
from lcs.pomdp.model import Floats
from lcs.pomdp.policy import Plan
from lcs.pomdp.regions import clip

Axes = tuple[dict[str, Any], dict[str, Any]]
AXIS_TITLES = ("Early cancer, per 1,000", "Advanced cancer, per 1,000")
_FRAME = {
    "showline": True,
    "mirror": True,
    "linecolor": style.GREY,
    "showgrid": False,
    "zeroline": False,
    "ticks": "outside",
    "ticklen": 3,
}


class View:
    """The early and advanced chances on two axes."""

    def place(self, beliefs: Floats) -> Floats:
        return 1000 * beliefs[..., 1:]

    def polygon(self, corners: Floats) -> Floats:
        return self.place(corners)

    def segment(self, ends: Floats) -> Floats:
        return self.place(ends)

    def ticks(self, count: int) -> tuple[Floats, Floats]:
        """Evenly spread positions along each axis."""
        raise NotImplementedError

    def axes(self) -> Axes:
        raise NotImplementedError

    def corner_names(self) -> list[tuple[Floats, str]]:
        return []

    def guides(self) -> list[tuple[Floats, str, str]]:
        """Ticks along the edges: each one's place, text and Plotly text position."""
        return []

    def beliefs_at(self, x: Floats, y: Floats) -> Floats:
        return np.stack([1000 - x - y, x, y], axis=-1) / 1000


@dataclass(frozen=True)
class Zoom(View):
    early: float
    advanced: float

    @classmethod
    def fitted(cls, plans: Sequence[Plan], marked: Floats) -> "Zoom":
        """Wide enough for where each plan starts to screen, and for marked beliefs (K, 3) that are not far off."""
        starts = [
            (stretch[0] * share, stretch[0] * (1 - share))
            for plan in plans
            for share in (1, 0.5, 0.25, 0)
            if (stretch := screening_range(plan, share)) and stretch[0] > 0
        ]
        early, advanced = np.max(starts, axis=0) if starts else (0.01, 0.01)
        early = early or advanced
        # A boundary that runs almost along the advanced axis would otherwise flatten the picture.
        advanced = np.clip(advanced, early / 2, 12 * early)
        reach = np.array([1.6 * early, 1.25 * advanced])
        near = marked[(marked[:, 1:] < 6 * reach).all(1), 1:]
        reach = np.vstack([reach, 1.15 * near]).max(0)
        return cls(*np.minimum(1000 * reach, 1000).tolist())

    def shows(self, belief: Floats) -> bool:
        return bool((self.place(belief) <= (self.early, self.advanced)).all())

    def polygon(self, corners: Floats) -> Floats:
        # Cut to the window, or a vector export would carry polygons a thousand times its size.
        for axis, limit in [(1, self.early), (2, self.advanced)]:
            corners = clip(corners, limit / 1000 - np.eye(3)[axis])
        return self.place(corners)

    def segment(self, ends: Floats) -> Floats:
        return np.unique(self.polygon(ends).round(9), axis=0)

    def ticks(self, count: int) -> tuple[Floats, Floats]:
        middles = (np.arange(count) + 0.5) / count
        return self.early * middles, self.advanced * middles

    def axes(self) -> Axes:
        return _FRAME | {"range": [0, self.early]}, _FRAME | {"range": [0, self.advanced]}


class LogLog(View):
    SMALLEST = 1e-5

    def place(self, beliefs: Floats) -> Floats:
        return 1000 * np.maximum(beliefs[..., 1:], self.SMALLEST)

    def polygon(self, corners: Floats) -> Floats:
        for axis in (1, 2):
            corners = clip(corners, np.eye(3)[axis] - self.SMALLEST)
        edges = np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)
        return np.concatenate([np.empty((0, 2)), *map(self.segment, edges)])

    def segment(self, ends: Floats) -> Floats:
        """A straight edge is a curve here, so it is sampled evenly in the logarithm of each chance."""
        shares = [np.array([0.0, 1.0])]
        for start, end in np.maximum(ends[:, 1:], self.SMALLEST).T:
            if (steps := int(12 * abs(np.log10(end / start)))) > 0:
                shares.append((np.geomspace(start, end, steps + 2) - start) / (end - start))
        return self.place(ends[0] + np.unique(np.concatenate(shares))[:, None] * (ends[1] - ends[0]))

    def ticks(self, count: int) -> tuple[Floats, Floats]:
        positions = 1000 * self.SMALLEST ** (1 - (np.arange(count) + 0.5) / count)
        return positions, positions

    def axes(self) -> Axes:
        axis = _FRAME | {
            "type": "log",
            "range": [np.log10(1000 * self.SMALLEST), 3],
            "tickvals": style.DECADE_TICKS[2:-1],
            "tickformat": "~r",
        }
        return axis, axis


class Triangle(View):
    """Cancer-free at the left corner, early at the right, advanced at the top."""

    CORNERS = np.array([[0, 0], [1, 0], [0.5, np.sqrt(3) / 2]])

    def place(self, beliefs: Floats) -> Floats:
        return beliefs @ self.CORNERS

    def ticks(self, count: int) -> tuple[Floats, Floats]:
        middles = (np.arange(count) + 0.5) / count
        return middles, middles * self.CORNERS[2, 1]

    def beliefs_at(self, x: Floats, y: Floats) -> Floats:
        advanced = y / self.CORNERS[2, 1]
        early = x - advanced / 2
        return np.stack([1 - early - advanced, early, advanced], axis=-1)

    def corner_names(self) -> list[tuple[Floats, str]]:
        places = np.array([(0.1, -0.13), (0.96, -0.13), (0.5, 0.92)])
        return list(zip(places, ("Cancer-free", "Early", "Advanced"), strict=True))

    def axes(self) -> Axes:
        hidden = {"visible": False, "constrain": "domain"}
        return hidden | {"range": [-0.09, 1.07]}, hidden | {"range": [-0.18, 0.97]}


class Magnified(Triangle):
    """The whole triangle, with each chance drawn as its sixth root. That opens up the cancer-free corner."""

    POWER = 1 / 6
    TICKS = (0.01, 1, 10, 100, 900)
    # Straight edges become curves, which are drawn in pieces about this long.
    PIECE = 0.04
    # Along an edge, crowded at both ends as the roots are.
    _SHARES = np.arange(33) ** 6 / (np.arange(33) ** 6 + np.arange(32, -1, -1) ** 6)

    def place(self, beliefs: Floats) -> Floats:
        roots = np.maximum(beliefs, 0) ** self.POWER
        return roots / roots.sum(-1, keepdims=True) @ self.CORNERS

    def polygon(self, corners: Floats) -> Floats:
        return self._curve(np.concatenate([corners, corners[:1]]))

    def segment(self, ends: Floats) -> Floats:
        return self._curve(ends)

    def _curve(self, beliefs: Floats) -> Floats:
        """Each edge is sampled alike from either end, so two polygons that share it leave no seam."""
        fine = beliefs[:-1, None] + self._SHARES[:, None] * np.diff(beliefs, axis=0)[:, None]
        points = self.place(fine)
        lengths = np.abs(np.diff(points, axis=1)).sum((1, 2))
        stride = 2 ** np.clip(np.log2(self.PIECE * 32 / np.maximum(lengths, 1e-9)), 0, 5).astype(int)
        return points[np.arange(33) % stride[:, None] == 0]

    def beliefs_at(self, x: Floats, y: Floats) -> Floats:
        roots = super().beliefs_at(x, y)
        chances = np.abs(roots) ** (1 / self.POWER)
        return np.sign(roots) * chances / chances.sum(-1, keepdims=True)

    def guides(self) -> list[tuple[Floats, str, str]]:
        # The space keeps 100 clear of 10 along a small triangle's base.
        texts = {tick: "\N{EN SPACE}100" if tick == 100 else f"{tick:g}" for tick in self.TICKS}
        return [
            (self.place(np.eye(3)[0] * (1 - tick / 1000) + np.eye(3)[corner] * tick / 1000), text, position)
            for corner, position in [(1, "bottom center"), (2, "middle left")]
            for tick, text in texts.items()
        ]
