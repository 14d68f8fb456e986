"""A figure with all that it needs away from its page: a title, a caption and its numbers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from lcs.analysis.provenance import Provenance


@dataclass(frozen=True, eq=False)
class Exhibit:
    """One value from which a chart, its saved picture and its CSV all come."""

    figure: go.Figure
    title: str  # plain text
    provenance: Provenance
    rows: pd.DataFrame | Callable[[], pd.DataFrame]  # a function, if they take time to make
    # What the figure draws and the rows lack, as `DataFrame.assign` takes it. A heading names its unit.
    drawn: Mapping[str, Any] = field(default_factory=dict)

    @property
    def table(self) -> pd.DataFrame:
        return self.rows if isinstance(self.rows, pd.DataFrame) else self.rows()
