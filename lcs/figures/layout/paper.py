"""A figure as it is saved: at a size of its own, in the light theme, under its title and caption."""

import plotly.graph_objects as go

from lcs.figures.layout.fitting import Fit, Fitter
from lcs.figures.layout.text import height_of, wrapped
from lcs.figures.markup import for_chart

_WIDTH, _EDGE, _TITLE_SIZE, _CAPTION_SIZE = 900, 12, 14, 12  # pixels
_AXIS = {"gridcolor": "#E6E8EC", "zerolinecolor": "#E6E8EC", "automargin": True, "title": {"font": {"size": 13}}}
_THEME = {
    "font": {"family": "Arial, Helvetica, sans-serif", "size": 12, "color": "#26292F"},
    "paper_bgcolor": "white",
    "plot_bgcolor": "white",
    "xaxis": _AXIS | {"showgrid": False, "zeroline": False},
    "yaxis": _AXIS,
    "margin": {"pad": 4},
    "legend": {"valign": "top"},
    "coloraxis": {"colorbar": {"outlinewidth": 0}},
}


def on_paper(fitter: Fitter, title: str, caption: str) -> Fit:
    """Lays a figure out to stand alone. The title and the caption are plain text."""
    width = max(_WIDTH, fitter.least_width)
    room = width - 2 * _EDGE
    small = f'<span style="font-size:{_CAPTION_SIZE}px">{wrapped(for_chart(caption), room, _CAPTION_SIZE)}</span>'
    header = f"{wrapped(f'<b>{for_chart(title)}</b>', room, _TITLE_SIZE)}<br>{small}"
    fit = fitter.fit(width, width, header=height_of(header, _TITLE_SIZE) + 2 * _EDGE)
    if own_title := fit.layout.get("title", {}).get("text"):
        header += f"<br> <br>{own_title}"
    place = {"x": 0, "xref": "container", "y": 1, "yref": "container", "yanchor": "top"}
    layout = fit.layout | {
        "width": width,
        "template": {"layout": _THEME},
        "title": {"text": header, "font": {"size": _TITLE_SIZE}, "pad": {"t": 2 * _EDGE, "l": _EDGE}, **place},
        # The frame round a clicked cell belongs to the page.
        "shapes": [shape for shape in fit.layout.get("shapes", []) if shape.get("name") != "chosen"],
    }
    return Fit(width, layout, fit.traces)


def standalone(figure: go.Figure, title: str, caption: str) -> go.Figure:
    """A page's figure as the page would save it."""
    fit = on_paper(Fitter(figure), title, caption)
    traces = [trace.to_plotly_json() | changes for trace, changes in zip(figure.data, fit.traces, strict=True)]
    return go.Figure(traces, fit.layout)
