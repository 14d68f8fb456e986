"""Plotly figures on a page, redrawn in place. `st.plotly_chart` starts afresh and draws twice on every change."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
import streamlit as st
from plotly.io.json import to_json_plotly

from lcs.figures.exhibit import Exhibit
from lcs.figures.layout.fitting import Fit, Fitter
from lcs.figures.layout.paper import on_paper
from lcs.storage import exports
from lcs.ui import widgets

_PLOTLY_SCRIPT = "static/static/js/PlotlyChart.*.js"
OnClick = Callable[[list[Any]], None]


def present(
    exhibit: Exhibit, key: str, on_click: OnClick | None = None, csv_name: str | None = None, beside: str = ""
) -> None:
    """Draws a figure, and a row that saves it as SVG or PNG and its numbers as CSV, with any remark `beside` it."""
    fitter = Fitter(exhibit.figure)
    _draw(fitter, key, on_click, on_paper(fitter, exhibit.title, exhibit.provenance.caption))
    buttons = "".join(
        f'<button type="button" data-format="{kind}" aria-label="Figure as {kind.upper()}">{kind.upper()}</button>'
        for kind in ("svg", "png")
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="xxsmall", key=f"downloads-{key}"):
        if beside:
            widgets.quiet(beside)
        widgets.scripted(f'<div class="lcs-downloads" data-chart="{key}">Download{buttons}</div>', "figure_download.js")
        st.download_button(
            "CSV",
            lambda: exports.to_csv(exhibit.table, exhibit.provenance, exhibit.drawn),
            csv_name or f"{key}.csv",
            "text/csv",
            f"csv-{key}",
            on_click="ignore",
        )


def show(figure: go.Figure, key: str, on_click: OnClick | None = None) -> None:
    """Draws a figure without downloads. `on_click` receives the clicked point's custom data."""
    _draw(Fitter(figure), key, on_click)


def _draw(fitter: Fitter, key: str, on_click: OnClick | None, saved: Fit | None = None) -> None:
    fits = fitter.for_every_width()
    if _plotly_script() is None:
        layout = fits[-1].layout | {"meta": saved and to_json_plotly(vars(saved))}
        _draw_with_streamlit(go.Figure(fitter.traces, layout), key, on_click)
        return

    def clicked() -> None:
        # A second click can arrive after the first has left the page.
        if on_click and (point := st.session_state.get(key, {}).get("point")):
            on_click(point)

    component = st.components.v2.component("chart", js=widgets.asset("chart.js"), isolate_styles=False)
    data = {
        "figure": to_json_plotly({"data": fitter.traces, "fits": list(map(vars, fits))}),
        "saved": saved and to_json_plotly(vars(saved)),
        "library": _plotly_script(),
        "clickable": on_click is not None,
    }
    component(key=key, data=data, on_point_change=clicked)


def _draw_with_streamlit(figure: go.Figure, key: str, on_click: OnClick | None) -> None:
    """Slower to redraw, and only for a laptop's width, but it leans on none of Streamlit's internals."""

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


@cache
def _plotly_script() -> str | None:
    """The name of the plotly.js that Streamlit serves beside its main script, or None if it has been renamed."""
    return next((path.name for path in Path(st.__file__).parent.glob(_PLOTLY_SCRIPT)), None)
