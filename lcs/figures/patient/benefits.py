"""Benefits and harms per 1,000 people. An outlook's first row is no screening, and its second the schedule shown."""

import base64
from html import escape

import pandas as pd

from lcs.analysis.strategies import ENGAGE, Strategy
from lcs.figures import markup, style
from lcs.figures.numbers import rounded

_ACROSS, _DOWN = 50, 20
_BENEFIT, _HARM, _NEEDLESS = style.colour("engage"), "#B8860B", "#7A6FD6"
_DOT, _RING = (
    '<circle cx="5" cy="5" r="4"/>',
    '<path fill-rule="evenodd" d="M5 1a4 4 0 1 0 .01 0zM5 3a2 2 0 1 1-.01 0z"/>',
)
_SQUARE, _TRIANGLE = '<rect x="1" y="1" width="8" height="8"/>', '<path d="M5 1 9.5 9H.5z"/>'
_SINGULAR = {"die": "dies", "are": "is", "have": "has"}
_TABLE = {
    "deaths": "Lung cancer deaths",
    "found_early": "Cancers found early",
    "alarmed": "People with a false alarm",
    "false_alarms": "False alarms",
    "overdiagnosed": "Cancers treated that would never have caused harm",
    "surgery_deaths": "Deaths from surgery",
    "radiation_deaths": "Deaths from radiation",
    "scans": "Scans",
}


def introduction(shown: Strategy, age: int, years: int | None) -> str:
    period = f"over the next {years} years" if years else "for the rest of their lives"
    schedule = (
        "screened as advised"
        if shown == ENGAGE
        else "scanned every year anyway"
        if shown.name == "annual"
        else f"screened under {shown.label} anyway"
    )
    return f"If 1,000 people like this one are {schedule}, from age {age} {period}, then against no screening:"


def differences(outlook: pd.DataFrame) -> dict[str, float]:
    change = outlook.iloc[1, 2:] - outlook.iloc[0, 2:]
    counts = {"avoided": -change["deaths"], "alarmed": change["alarmed"], "false_alarms": change["false_alarms"]}
    if "overdiagnosed" in change:
        counts |= {
            "overdiagnosed": change["overdiagnosed"],
            "killed": change["surgery_deaths"] + change["radiation_deaths"],
        }
    return counts


def difference_cards(outlook: pd.DataFrame) -> str:
    counts = differences(outlook)
    avoided = counts["avoided"]
    cards = [
        markup.Card("Benefit", _count(avoided), "lung cancer deaths avoided", _BENEFIT)
        if avoided > -1e-6
        else markup.Card("Harm", _count(-avoided), "more lung cancer deaths", _HARM),
        markup.Card(
            "Harm",
            _count(counts["alarmed"]),
            f"people have a false alarm ({_count(counts['false_alarms'])} alarms in all)",
            _HARM,
        ),
    ]
    if "overdiagnosed" in counts:
        fewer = counts["killed"] < -1e-6
        cards += [
            markup.Card(
                "Harm", _count(counts["overdiagnosed"]), "cancers treated that would never have caused harm", _HARM
            ),
            markup.Card(
                "Benefit" if fewer else "Harm",
                _count(abs(counts["killed"])),
                f"{'fewer' if fewer else 'more'} deaths from surgery and radiation",
                _HARM,
            ),
        ]
    return markup.cards(cards)


def icon_arrays(outlook: pd.DataFrame) -> str:
    counts, (unscreened, screened) = differences(outlook), outlook["deaths"][:2]
    # The difference is rounded, and not each side, so that the picture agrees with the card above it.
    unscreened, screened = round(unscreened), max(round(unscreened) - round(unscreened - screened), 0)
    dying = "die of lung cancer", style.TRUTH, _SQUARE
    with_scans = [
        (screened, *dying),
        (max(unscreened - screened, 0), "are saved from that", _BENEFIT, _DOT),
        (round(counts.get("overdiagnosed", 0)), "are treated needlessly", _NEEDLESS, _TRIANGLE),
        (round(counts["alarmed"]), "have a false alarm", _HARM, _RING),
    ]
    columns = [
        _array("No screening", [(unscreened, *dying)]),
        _array("With screening", [each for each in with_scans if each[0]]),
    ]
    return f'<div class="lcs-icons">{"".join(columns)}</div>'


def _array(heading: str, groups: list[tuple[int, str, str, str]]) -> str:
    def image(svg: str, alt: str, kind: str) -> str:
        return (
            f'<img class="{kind}" alt="{escape(alt)}"'
            f' src="data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}">'
        )

    groups = [(count, _agreeing(count, words), colour, icon) for count, words, colour, icon in groups]
    legend = "".join(
        f"<span>{image(_svg([(1, colour, icon)], 1, 1), '', 'key')} <b>{count:,}</b> {words}</span>"
        for count, words, colour, icon in groups
    )
    alt = f"{heading}, of 1,000 people: " + "; ".join(f"{count} {words}" for count, words, *_ in groups)
    picture = image(_svg([(count, colour, icon) for count, _, colour, icon in groups], _ACROSS, _DOWN), alt, "array")
    return f'<div><div class="heading">{heading}</div>{picture}<div class="legend">{legend}</div></div>'


def _agreeing(count: int, words: str) -> str:
    verb, _, rest = words.partition(" ")
    return f"{_SINGULAR[verb]} {rest}" if count == 1 else words


def _svg(groups: list[tuple[int, str, str]], across: int, down: int) -> str:
    """Each group's icons in turn, column by column, and pale dots for the rest."""

    def edge(position: int) -> list[str]:
        column, row = (10 * each for each in divmod(min(position, across * down), down))
        return [f"{column + 10} 0", f"{column + 10} {row}", f"{column} {row}", f"{column} {10 * down}"]

    parts, start = [], 0
    for index, (count, colour, icon) in enumerate([*groups, (across * down, style.tint(style.GREY, 0.22), _DOT)]):
        outline = " ".join(edge(start) + edge(start := start + count)[::-1])
        parts.append(
            f'<pattern id="p{index}" width="10" height="10" patternUnits="userSpaceOnUse"><g'
            f' fill="{colour}">{icon}</g></pattern>'
            f'<polygon points="{outline}" fill="url(#p{index})"/>'
        )
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {10 * across} {10 * down}">{"".join(parts)}</svg>'


def prospects_table(outlook: pd.DataFrame) -> str:
    rows = [
        [label, *(rounded(round(count, 2), 2) for count in outlook[name])]
        for name, label in _TABLE.items()
        if name in outlook
    ]
    return markup.table(["Per 1,000 people", *outlook["label"]], rows)


def remarks(outlook: pd.DataFrame, years: int | None) -> str:
    sentences = ["A false alarm is a Lung-RADS 3 or 4 result without cancer. One person may be in more than one group."]
    if years:
        sentences.append(
            f"The last of these scans go on preventing deaths after the {years} years; their harms are all counted."
        )
    if "overdiagnosed" not in outlook:
        sentences.append("This model counts whole lives only, and no overdiagnosis, surgery or radiation.")
    if differences(outlook)["avoided"] < -1e-6:
        sentences.append(
            "It shows more lung cancer deaths with screening because it charges a cancer's fatality from the day it is"
            " found. Rely on neither these counts nor its advice to scan."
        )
    return " ".join(sentences)


def _count(per_thousand: float) -> str:
    return "Under 0.1" if 1e-6 < per_thousand < 0.1 else rounded(per_thousand, 1 if per_thousand < 1 else 2)
