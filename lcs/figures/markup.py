"""Small pieces of HTML. Every text is escaped here, so a user's words stay words."""

import base64
import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape


@dataclass(frozen=True)
class Card:
    """A box with a title, a large figure and a line of detail."""

    title: str
    verdict: str
    detail: str
    colour: str


def table(headings: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int = 1) -> str:
    """An HTML table. The first `text_columns` are aligned left, and the numbers after them right."""

    def row(cells: Sequence[object], tag: str) -> str:
        kinds = [""] * text_columns + [' class="number"'] * len(cells)
        marked = (f"<{tag}{kind}>{escape(str(cell))}</{tag}>" for cell, kind in zip(cells, kinds, strict=False))
        return f"<tr>{''.join(marked)}</tr>"

    body = "".join(row(cells, "td") for cells in rows)
    # A table that scrolls sideways on a phone must be reachable by keyboard.
    return (
        '<div class="lcs-table"'
        f' tabindex="0"><table><thead>{row(headings, "th")}</thead><tbody>{body}</tbody></table></div>'
    )


def cards(items: Iterable[Card]) -> str:
    """A row of cards."""
    boxes = "".join(
        f'<div class="lcs-card" style="border-top-color:{item.colour}"><div class="title">{escape(item.title)}</div>'
        f'<div class="verdict">{escape(item.verdict)}</div><div class="detail">{escape(item.detail)}</div></div>'
        for item in items
    )
    return f'<div class="lcs-cards">{boxes}</div>'


def side_by_side(*blocks: str) -> str:
    """Blocks of markup in columns, which stack on a narrow screen."""
    return f'<div class="lcs-side-by-side">{"".join(f"<div>{block}</div>" for block in blocks)}</div>'


def picture(svg: str, alt: str, kind: str) -> str:
    """One of our own drawings as a self-contained image, with the CSS class `kind`."""
    source = base64.b64encode(svg.encode()).decode()
    return f'<img class="{kind}" alt="{escape(alt)}" src="data:image/svg+xml;base64,{source}">'


def notice(text: str, kind: str = "note") -> str:
    """A boxed message. Its kind is "note", "warning" or "error"."""
    return f'<div class="lcs-notice {kind}" role="{"alert" if kind == "error" else "note"}">{escape(text)}</div>'


def paragraph(text: str, kind: str = "") -> str:
    """A paragraph of text, with the CSS class `kind`."""
    return f'<p class="{kind}">{escape(text)}</p>'


def shortened(name: str, length: int = 28) -> str:
    """A name for a place in a chart that repeats it, or has little room. The caption gives all of it."""
    return name if len(name) <= length else f"{name[: length - 1].rstrip()}…"


def for_chart(text: str, width: int | None = None) -> str:
    """A user's words for a chart, in lines of this width. Plotly would read tags in them, templates and formulas."""
    text = re.sub("[\x00-\x1f\ufffe\uffff]", " ", text)  # no SVG file may hold these
    lines = textwrap.wrap(text, width) if width else [text]
    return "<br>".join(escape(line, quote=False).replace("%{", "&#37;{").replace("$", "&#36;") for line in lines)
