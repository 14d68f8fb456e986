"""Draws in the layouts that SAVI, dampack, BCEA and BCEAweb read: a header, then plain numbers."""

from functools import partial

import numpy as np
import pandas as pd

from lcs.analysis.economics.uncertainty import Uncertainty
from lcs.storage.exports import inert

DRAW_FILES = ("parameters.csv", "costs.csv", "effects.csv", "bceaweb.csv")


def draw_file(uncertainty: Uncertainty, name: str) -> bytes:
    """Returns the CSV text of one of DRAW_FILES. It has no byte-order mark, which R would read as a letter."""
    tables = {"effect": uncertainty.effects, "cost": uncertainty.costs}
    paired = pd.DataFrame(
        {f"{kind}_{each}": table[each] for each in uncertainty.costs for kind, table in tables.items()}
    )
    table = [uncertainty.parameters, uncertainty.costs, uncertainty.effects, paired][DRAW_FILES.index(name)]
    in_full = partial(np.format_float_positional, trim="-")
    return (table + 0.0).rename(columns=inert).to_csv(index=False, lineterminator="\n", float_format=in_full).encode()
