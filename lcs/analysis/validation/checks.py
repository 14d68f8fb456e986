"""One published figure beside the model's."""

import math
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib.resources import files

DATA = files("lcs.analysis.validation")
PUBLISHED = tomllib.loads(DATA.joinpath("published.toml").read_text(encoding="utf-8"))
UNCHECKED = "†"


@dataclass(frozen=True)
class Check:
    """One published figure beside the model's, and whether the two agree by a stated criterion."""

    group: str
    name: str
    published: float
    ours: float | None  # None where the model cannot produce the figure at all
    agrees: bool
    criterion: str
    interval: tuple[float, float] | None = None  # the published 95% interval of a ratio


def near(group: str, name: str, published: float, ours: float, percent: float) -> Check:
    """Gives a check that passes within a percentage of the published figure."""
    return Check(group, name, published, ours, abs(ours / published - 1) <= percent / 100, f"within {percent:g}%")


def inside(group: str, name: str, published: float, ours: float, low: float, high: float) -> Check:
    """Gives a check that passes between two bounds."""
    return Check(
        group, name, published, None if math.isnan(ours) else ours, low <= ours <= high, f"{low:g} to {high:g}"
    )


def in_interval(group: str, name: str, published: Sequence[float], ours: float) -> Check:
    """Gives a check that passes inside a 95% interval. `published` is a ratio, then that interval."""
    ratio, low, high = published
    return replace(inside(group, name, ratio, ours, low, high), interval=(low, high))


def log_error(published: Sequence[float]) -> float:
    """Gives the standard error of a ratio's log, from the ratio and its 95% interval."""
    return math.log(published[2] / published[1]) / (2 * 1.96)
