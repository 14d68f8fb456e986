"""The frontier between scans and gain, with the guidelines beneath it."""

import pandas as pd
import plotly.graph_objects as go

from lcs.analysis.population.study import MATCHED, Population
from lcs.clinical.guidelines import DEFAULT_GUIDELINE, GUIDELINES
from lcs.figures import style
from lcs.figures.markup import for_chart
from lcs.figures.population.words import MEASURE_LABELS
from lcs.figures.style import Trace


def frontier_figure(population: Population, measure: str = "qaly_days_gained") -> go.Figure:
    """The most that each number of scans can gain in a population, with the policies and guidelines marked."""
    frontier, table = population.frontier, population.strategies.set_index("name")
    unit = MEASURE_LABELS[measure].replace("*", " per 100,000")
    hover = "%{x:.2f} scans a person<br>" + unit + ": %{y:,.3~r}<extra></extra>"
    pair, guidelines = table.loc[[DEFAULT_GUIDELINE, MATCHED]], table.loc[list(GUIDELINES)]

    def points(rows: pd.DataFrame, name: str, marker: dict[str, object]) -> Trace:
        place = {"x": rows["screens"], "y": rows[measure], "customdata": rows["label"].map(for_chart)}
        return place | {
            "name": name,
            "mode": "markers",
            "marker": marker,
            "cliponaxis": False,
            "hovertemplate": "%{customdata}<br>" + hover,
        }

    traces: list[Trace] = [
        {
            "x": [*frontier["screens"], 0],
            "y": [*frontier[measure], 0],
            "customdata": [*frontier["price"], "any higher price"],
            "name": "Best schedules",
            "mode": "lines+markers",
            "line": style.line("engage"),
            "marker": {"size": 4},
            "hovertemplate": "QALYs charged a scan: %{customdata}<br>" + hover,
        },
        {
            "x": pair["screens"],
            "y": pair[measure],
            "mode": "lines",
            "line": {"color": style.GREY, "dash": "dot"},
            "showlegend": False,
            "hoverinfo": "skip",
        },
        points(table.loc[["engage"]], "ENGAGE", style.marker("engage", 12)),
        points(
            table.loc[[MATCHED]],
            "Personal schedules: ENGAGE, held to USPSTF 2021's scans",
            style.marker("engage", 15) | {"symbol": "star"},
        ),
        points(table.loc[["robust"]], table["label"]["robust"], style.marker("robust", 11)),
        points(guidelines, "Guidelines", style.marker("guideline", 10)),
    ]
    return style.figure(
        traces,
        370,
        annotations=guideline_names(guidelines, "screens", measure, float(table["screens"].max())),
        xaxis=style.titled("Scans a person, for life", rangemode="tozero"),
        yaxis=style.titled(unit, rangemode="tozero", tickformat=",~r"),
    )


def guideline_names(guidelines: pd.DataFrame, across: str, measure: str, widest: float) -> list[dict[str, object]]:
    """Labels for the guidelines' points.

    Below each point. Near neighbours hang on longer lines, the leftmost longest, so that no two overlap.
    """
    notes, previous, depth = [], float("inf"), 0
    for _, row in guidelines.sort_values(across, ascending=False).iterrows():
        depth = depth + 1 if previous - row[across] < 0.06 * widest else 0
        previous = row[across]
        notes.append(
            {
                "x": row[across],
                "y": row[measure],
                "text": for_chart(row["label"], 30),
                "xanchor": "left",
                "ax": 10,
                "ay": 14 + 14 * depth,
                "arrowhead": 0,
                "arrowwidth": 1,
                "arrowcolor": style.GREY,
                "standoff": 5,
                "font": {"size": 12},
            }
        )
    return notes
