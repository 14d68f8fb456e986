"""The US life table, against which another country's is measured.

It is the Social Security Administration's period life table for 2015, from the 2020 Trustees Report.
"""

import csv
import math
from collections.abc import Collection
from functools import cache
from importlib.resources import files
from statistics import fmean

from lcs.clinical.patient import SEXES


def death_ratio(chance: float, age: int, sexes: Collection[str]) -> float:
    """Gives the rate behind a yearly chance of dying, over the mean of the US rates of these sexes at that age."""
    return _rate(chance) / fmean(_us_rates()[sex, age] for sex in sexes)


def _rate(chance: float) -> float:
    return -math.log1p(-chance) if chance < 1 else math.inf


@cache
def _us_rates() -> dict[tuple[str, int], float]:
    lines = files("lcs.clinical").joinpath("us_life_table_2015.csv").read_text("utf-8").splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return {(sex, int(row["age"])): _rate(float(row[sex])) for row in rows for sex in SEXES}
