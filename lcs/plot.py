"""The dashboard's pictures as Plotly figures, for notebooks and papers.

Each function draws with the same code as its page, and adds the page's headline as a title. Show a figure with
`figure.show()`, and save it with `figure.write_html(...)` or, with Kaleido installed, `figure.write_image(...)`.
"""

import textwrap
from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go

from lcs import operations
from lcs.analysis.economics.result import Economics
from lcs.analysis.maps.patient_path import PatientPath
from lcs.analysis.patient.journey import Journey, replay
from lcs.analysis.patient.timeline import timeline_of
from lcs.analysis.patient.verdict import judge
from lcs.analysis.population.study import Population
from lcs.analysis.search.result import RuleSearch
from lcs.analysis.strategies import ENGAGE, Schedule, solved_strategy
from lcs.analysis.study.comparison import comparator_of
from lcs.clinical.guidelines import DEFAULT_GUIDELINE
from lcs.clinical.models.worlds import OWN_WORLD
from lcs.clinical.parameters.sets import PAPER_SET
from lcs.clinical.patient import Patient
from lcs.clinical.states import END_AGE, LAST_AGE
from lcs.errors import InputError, require_range
from lcs.figures.economics import plots as economics_plots
from lcs.figures.maps import words as map_words
from lcs.figures.maps.overlay import overlay_figure
from lcs.figures.markup import for_chart
from lcs.figures.patient import verdict_words, visit
from lcs.figures.patient.timeline_figure import timeline_figure
from lcs.figures.population import search_words
from lcs.figures.population import words as population_words
from lcs.figures.population.design import design_figure
from lcs.figures.population.frontier import frontier_figure
from lcs.figures.sensitivity import findings
from lcs.figures.sensitivity.heatmap import caption, heatmap_figure
from lcs.storage.parameter_sources import ParameterSource
from lcs.storage.rule_file import RuleSource, rule_from

__all__ = ["frontier", "policy_map", "sensitivity", "timeline"]

_WIDTH, _LINE_HEIGHT = 950, 21  # pixels
_SWEEP_COLUMNS = ("policy", "label", "epsilon", "alpha", "seed", "outcome", "difference", "worst_effect_difference")


def timeline(
    patient: Patient,
    history: Sequence[str] | str = (),
    *,
    guideline: RuleSource = DEFAULT_GUIDELINE,
    years_ahead: int = 12,
    epsilon: float | None = None,
    parameters: ParameterSource = PAPER_SET,
    formulation: str = "linked",
    ambiguity: str = "l1",
    band_alpha: float | None = None,
    coverage: float | None = None,
    scan_burden: str = "usual",
    method: str = "auto",
    cache: bool = True,
) -> go.Figure:
    """Draw a patient's timeline: what happened, when each policy scans, and the chance of undiagnosed cancer.

    Args:
        patient: As they are before the first event.
        history: Events such as "normal", "nodule", "no-scan" and "quit".
        guideline: The guideline or rule in the third row of advice.
        years_ahead: How many years after today to draw. They assume normal results.
        epsilon, parameters, formulation, ambiguity, band_alpha, coverage, scan_burden, method, cache: As for
            `lcs.trajectory`. The Patient page uses `parameters="calibrated", ambiguity="evidence"`.

    Returns:
        The Patient page's timeline, as a Plotly figure.

    >>> man = Patient(sex="male", age=79, cigarettes_per_day=20, years_smoked=50)
    >>> {trace.name: trace.x for trace in timeline(man, ["normal"]).data}["USPSTF 2021"]
    (79, 80)
    """
    require_range("years_ahead", years_ahead, 0, END_AGE, whole=True)
    rule = rule_from(guideline, "guideline")
    strategies = [ENGAGE, solved_strategy(epsilon, ambiguity, band_alpha, coverage), Schedule(rule)]
    journey = replay(operations.case_for(patient, parameters, formulation, scan_burden, method, cache), history)
    headline = (
        verdict_words.ending(journey) if journey.ending else verdict_words.headline(journey, judge(journey.today))
    )
    return _standalone(timeline_figure(timeline_of(journey, strategies), years_ahead), headline, *_about(journey))


def policy_map(
    patient: Patient,
    age: int | None = None,
    *,
    history: Sequence[str] | str = (),
    epsilon: float | None = None,
    parameters: ParameterSource = PAPER_SET,
    formulation: str = "linked",
    ambiguity: str = "l1",
    band_alpha: float | None = None,
    coverage: float | None = None,
    scan_burden: str = "usual",
    method: str = "auto",
    cache: bool = True,
) -> go.Figure:
    """Draw the beliefs at which ENGAGE and a robust policy scan, and where the patient stands among them.

    Args:
        patient: As they are before the first event.
        age: The age that the map is for, up to 99. It is today's unless given.
        history: The events so far. After them, the patient follows ENGAGE and has normal results.
        epsilon, parameters, formulation, ambiguity, band_alpha, coverage, scan_burden, method, cache: As for
            `lcs.trajectory`. The Policy maps page uses `parameters="calibrated", ambiguity="evidence"`.

    Returns:
        The Policy maps page's overlay, as a Plotly figure.

    >>> man = Patient(sex="male", age=90, cigarettes_per_day=20, years_smoked=50)
    >>> "At 92" in policy_map(man, age=92).layout.title.text
    True
    """
    strategies = [ENGAGE, solved_strategy(epsilon, ambiguity, band_alpha, coverage)]
    journey = replay(operations.case_for(patient, parameters, formulation, scan_burden, method, cache), history)
    age = min(journey.today.age, LAST_AGE) if age is None else age
    require_range("age", age, patient.age, LAST_AGE, whole=True)
    path = PatientPath(journey, strategies)
    return _standalone(overlay_figure(path, int(age)), map_words.headline(path, int(age)), *_about(journey))


def sensitivity(table: pd.DataFrame, outcome: str = "qalys") -> go.Figure:
    """Draw the ε × α heatmap: each policy against the comparator, on average and in the worst 5% of environments.

    Args:
        table: What `lcs.sweep` returned. With several seeds, the first is drawn.
        outcome: One of the table's outcomes, such as "lung_cancer_deaths" or "false_positives".

    Returns:
        The Sensitivity page's heatmap, as a Plotly figure.

    >>> from lcs import sweep
    >>> man = Patient(sex="male", age=90, cigarettes_per_day=20, years_smoked=50)
    >>> sensitivity(sweep(man, epsilons=[0.1, 0.5], alphas=[0, 1, 2], environments=20)).data[0].z.shape
    (3, 2)
    """
    if missing := [name for name in _SWEEP_COLUMNS if name not in getattr(table, "columns", ())]:
        raise InputError(f"table must be what lcs.sweep returns, but it has no column {missing[0]}.")
    if not (table["policy"] == ENGAGE.name).any():
        raise InputError("table has no rows for ENGAGE. Keep those when you select from a sweep's rows.")
    headline = findings.headline(table, outcome, comparator_of(table))
    return _standalone(heatmap_figure(table, outcome), headline, caption(table, outcome))


def frontier(result: Population | RuleSearch | Economics) -> go.Figure:
    """Draw the most health that a population can gain for each number of scans, or for each cost.

    Args:
        result: What `lcs.population` or `lcs.find_rule` returned, for scans, or `lcs.economics`, for cost.

    Returns:
        The frontier of the Population page or of the Costs page, as a Plotly figure.

    >>> from lcs import population
    >>> people = pd.DataFrame({"sex": ["female"], "age": [70], "cigarettes_per_day": [20], "years_smoked": [50]})
    >>> frontier(population(people)).layout.xaxis.title.text
    'Scans a person, for life'
    """
    if isinstance(result, Population):
        judged = [] if (world := result._comparison.world) == OWN_WORLD else [world.note]
        return _standalone(
            frontier_figure(result), population_words.headline(result.strategies, result._guideline), *judged
        )
    if isinstance(result, RuleSearch):
        figure = design_figure(result.frontier, result.strategies[:1], search=(result.rules, result._choice))
        winners = (f"{search_words.TITLES[family]}: {rule}" for family, rule in result.best.items())
        return _standalone(figure, search_words.headline(result._choice), *winners)
    if isinstance(result, Economics):
        key = "Each policy is labelled with the willingness to pay for a QALY that it is optimised for."
        return _standalone(economics_plots.plane(result._appraisal), "The most health that each cost can buy", key)
    raise InputError(
        f"result must be what lcs.population, lcs.find_rule or lcs.economics returns, not a {type(result).__name__}."
    )


def _about(journey: Journey) -> list[str]:
    caveat = journey.case.model.wording.not_for_counselling
    return [f"{visit.description(journey)} Parameters: {journey.case.parameters.describe()}.", *filter(None, [caveat])]


def _standalone(figure: go.Figure, headline: str, *details: str) -> go.Figure:
    """A page's figure with what the page would give it: a theme, a width, and the sentences above it."""
    figure = go.Figure([trace.to_plotly_json() for trace in figure.data], figure.layout.to_plotly_json())
    lines = [f"<b>{for_chart(line)}</b>" for line in textwrap.wrap(headline, 90)]
    lines += [
        f'<span style="font-size:12px">{for_chart(line)}</span>'
        for detail in details
        for line in textwrap.wrap(detail, 140)
    ]
    own_title = figure.layout.title.text and f"<br>{figure.layout.title.text}"
    room = _LINE_HEIGHT * len(lines) + 16
    return figure.update_layout(
        template="plotly_white",
        width=max(_WIDTH, (figure.layout.meta or {}).get("least_width", 0)),
        height=figure.layout.height + room,
        margin_t=figure.layout.margin.t + room,
        title={"text": "<br>".join([*lines, *filter(None, [own_title])]), "font": {"size": 14}}
        | {"x": 0, "xref": "container", "y": 1, "yref": "container", "yanchor": "top", "pad": {"t": 26, "l": 10}},
    )
