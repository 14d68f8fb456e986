"""Plotly figures on a page, redrawn in place. `st.plotly_chart` starts afresh and draws twice on every change."""

import textwrap
from collections.abc import Callable
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from lcs.ui import widgets

_PLOTLY_SCRIPT = "static/static/js/PlotlyChart.*.js"


def show(figure: go.Figure, key: str, on_click: Callable[[list[Any]], None] | None = None) -> None:
    """Draws a figure. `on_click` receives the clicked point's custom data."""
    if _plotly_script() is None:
        _show_with_streamlit(figure, key, on_click)
        return

    def clicked() -> None:
        # A second click can arrive after the first has left the page.
        if on_click and (point := st.session_state.get(key, {}).get("point")):
            on_click(point)

    component = st.components.v2.component("chart", js=widgets.asset("chart.js"), isolate_styles=False)
    data = {"figure": figure.to_json(), "library": _plotly_script(), "clickable": on_click is not None}
    component(key=key, data=data, height=figure.layout.height, on_point_change=clicked)


def _show_with_streamlit(figure: go.Figure, key: str, on_click: Callable[[list[Any]], None] | None) -> None:
    """Slower to redraw, but it leans on none of Streamlit's internals."""

    def selected() -> None:
        points = st.session_state.get(key, {}).get("selection", {}).get("points", [])
        if on_click and points and (data := points[0].get("customdata")):
            # A row of a numeric array arrives as an object, keyed by position.
            on_click(list(data.values() if isinstance(data, dict) else data))

    st.plotly_chart(
        figure,
        key=key,
        on_select=selected if on_click else "ignore",
        selection_mode="points",
        config={"displayModeBar": False},
    )


def downloads(
    chart_key: str, title: str, csv: Callable[[], bytes], csv_name: str | None = None, caption: str = ""
) -> None:
    """One row that saves a chart as SVG or PNG, and its numbers as CSV.

    The saved picture gets `title`, unless the figure has its own, and `caption` below it. No user's text may be in
    either.
    """
    buttons = "".join(
        f'<button type="button" data-format="{kind}" aria-label="Figure as {kind.upper()}">{kind.upper()}</button>'
        for kind in ("svg", "png")
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="xxsmall", key=f"downloads-{chart_key}"):
        lines = "\n".join(textwrap.wrap(caption, 130))
        data = f'data-chart="{chart_key}" data-title="{escape(title)}" data-caption="{escape(lines)}"'
        widgets.scripted(f'<div class="lcs-downloads" {data}>Download{buttons}</div>', "figure_download.js")
        st.download_button(
            "CSV", csv, csv_name or f"{chart_key}.csv", "text/csv", f"csv-{chart_key}", on_click="ignore"
        )


@cache
def _plotly_script() -> str | None:
    """The name of the plotly.js that Streamlit serves beside its main script, or None if it has been renamed."""
    return next((path.name for path in Path(st.__file__).parent.glob(_PLOTLY_SCRIPT)), None)
