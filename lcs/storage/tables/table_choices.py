"""What a user says about an age table that its file leaves open."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from lcs.errors import InputError

# What each unit divides by. All but the first two are rates, unless the heading names a chance.
UNITS = {"chance": 1, "percent": 100, "rate": 1} | {f"per-{10**power}": 10**power for power in range(2, 7)}
RATES = tuple(UNITS)[2:]


@dataclass(frozen=True)
class TableChoices:
    """The user's answers to what an age table leaves open, such as its sheet, year and unit."""

    sheet: str | None = None
    year: str | None = None
    column: str | None = None
    curve: str | None = None
    unit: str | None = None
    whole_band: bool = False
    sex: str | None = None
    where: Mapping[str, str] = field(default_factory=dict)  # heading: the value in the rows that are meant

    def __post_init__(self) -> None:
        if not isinstance(self.where, Mapping):
            raise InputError('Give the rows to use as {"HEADING": "VALUE"}.')
