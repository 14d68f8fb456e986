"""The chance of cancer from which each policy screens, by age, with the patient's own chance against it."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lcs.figures import style
from lcs.figures.maps.map_grid import Panel, panels_figure
from lcs.figures.paths import log_axis, log_range, threshold_traces


def threshold_figure(thresholds: pd.DataFrame, chances: Mapping[int, float], own_state: str) -> go.Figure:
    """Draws each policy's threshold by age.

    One panel for each smoking state, on a shared scale. The patient's `chances` by age are drawn in their own.
    """
    own = pd.Series(chances)
    low, high = log_range(pd.concat([own, thresholds["threshold"]]))
    patient = {
        "x": own.index,
        "y": np.maximum(1000 * own, 10**low),
        "name": "This patient, if results stay normal",
        "mode": "lines+markers",
        "line": {"color": style.TRUTH, "width": 1},
        "marker": {"size": 4},
        "hovertemplate": "Age %{x}: %{y:.2~r} in 1,000<extra></extra>",
    }
    panels = list(thresholds.groupby("smoking_state", sort=False))
    step = 10 if len(panels) > 1 else 1 if len(own) < 13 else 5
    ages = style.titled("Age", range=[min(chances) - 0.7, max(chances) + 0.7], dtick=step)
    drawn = [
        Panel(
            f"<b>{str(state).capitalize()} smoker</b>",
            threshold_traces(rows, low, high) + ([patient] if state == own_state else []),
        )
        for state, rows in panels
    ]
    return panels_figure(
        drawn, len(drawn), ages, log_axis("Undiagnosed cancer, per 1,000<br>(log scale)", low, high), 300
    )
