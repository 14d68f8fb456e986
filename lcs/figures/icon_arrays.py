"""Benefits and harms per 1,000 people, as icon arrays and as a table."""

import base64
from html import escape

import pandas as pd

from lcs.figures import markup, style

_ACROSS, _DOWN = 50, 20
_MEASURES = {
    "deaths": ("People who die of lung cancer", "The benefit is fewer"),
    "found_early": ("People with a cancer found early", "The benefit is more"),
    "alarmed": ("People with at least one false alarm", "A harm"),
    "scans": ("Scans, in all", "A square is 1,000"),
}
_TABLE = {
    "deaths": "Lung cancer deaths",
    "found_early": "Cancers found early",
    "alarmed": "People with a false alarm",
    "false_alarms": "False alarms",
    "scans": "Scans",
}


def icon_svg(
    filled: int,
    colour: str,
    across: int = _ACROSS,
    down: int = _DOWN,
    icon: str = '<circle cx="5" cy="5" r="4"/>',
) -> str:
    """across × down icons, the first `filled` of them coloured, column by column."""
    full, rest = divmod(min(filled, across * down), down)
    patterns = "".join(
        f'<pattern id="{name}" width="10" height="10" patternUnits="userSpaceOnUse">'
        f'<g fill="{fill}">{icon}</g></pattern>'
        for name, fill in [("all", style.tint(style.GREY, 0.22)), ("some", colour)]
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {10 * across} {10 * down}">{patterns}'
        f'<rect width="{10 * across}" height="{10 * down}" fill="url(#all)"/>'
        f'<path d="M0 0H{10 * full + 10}V{10 * rest}H{10 * full}V{10 * down}H0Z" fill="url(#some)"/></svg>'
    )


def icon_arrays(prospects: pd.DataFrame) -> str:
    parts = [f'<div class="lcs-icons" style="grid-template-columns:8.5em repeat({len(prospects)},1fr)"><div></div>']
    parts += [f'<div class="heading">{escape(label)}</div>' for label in prospects["label"]]
    for measure, (heading, remark) in _MEASURES.items():
        parts.append(f"<div><b>{heading}</b>{markup.paragraph(remark, 'quiet')}</div>")
        for policy, count in zip(prospects["policy"], prospects[measure], strict=True):
            if measure == "scans":
                square = '<rect x="1" y="1" width="8" height="8" rx="1"/>'
                svg = icon_svg(round(count / 1000), style.colour(policy), 25, 2, square)
                caption = f"{count:,.0f} scans"
            else:
                svg, caption = icon_svg(round(count), style.colour(policy)), f"{count:,.0f} in 1,000"
            source = base64.b64encode(svg.encode()).decode()
            parts.append(f'<div><b>{caption}</b><img alt="{caption}" src="data:image/svg+xml;base64,{source}"></div>')
    return "".join(parts) + "</div>"


def prospects_table(prospects: pd.DataFrame) -> str:
    return markup.table(
        ["Per 1,000 people", *prospects["label"]],
        [[label, *(f"{count:,.0f}" for count in prospects[measure])] for measure, label in _TABLE.items()],
    )
