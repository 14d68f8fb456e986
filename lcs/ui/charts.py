"""Plotly figures on a page, redrawn in place. `st.plotly_chart` starts afresh and draws twice on every change."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from lcs.ui import widgets


def show(figure: go.Figure, key: str, on_click: Callable[[list[Any]], None] | None = None) -> None:
    """`on_click` receives the clicked point's custom data."""

    def clicked() -> None:
        # A second click can arrive after the first has left the page.
        if on_click and (point := st.session_state.get(key, {}).get("point")):
            on_click(point)

    component = st.components.v2.component("chart", js=widgets.asset("chart.js"), isolate_styles=False)
    data = {"figure": figure.to_json(), "library": _plotly_script(), "clickable": on_click is not None}
    component(key=key, data=data, height=figure.layout.height, on_point_change=clicked)


def downloads(chart_key: str) -> None:
    buttons = "".join(
        f'<button type="button" data-chart="{chart_key}" data-format="{kind}">Figure as {kind.upper()}</button>'
        for kind in ("svg", "png")
    )
    widgets.scripted(f'<div class="lcs-downloads">{buttons}</div>', "figure_download.js")


@cache
def _plotly_script() -> str:
    """Streamlit already serves plotly.js, beside its main script."""
    return next(Path(st.__file__).parent.glob("static/static/js/PlotlyChart.*.js")).name
