"""The model page's curves, states and solver figures."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from lcs.analysis.solution import Solution
from lcs.clinical import states as s
from lcs.clinical.models.plausibility import built_in_curves
from lcs.clinical.models.screening import ScreeningModel
from lcs.clinical.models.smoking import smoking_group
from lcs.clinical.parameters.age_table import AGES, RATIOS
from lcs.clinical.parameters.sets import ParameterSet
from lcs.clinical.patient import Patient
from lcs.figures import markup, style
from lcs.figures.numbers import rounded
from lcs.pomdp.model import Floats, Ints

_LINES = [{"color": "#8458C8", "width": 2.2}, {"color": style.GREY, "width": 2.2, "dash": "dash"}]


def curve_figures(model: ScreeningModel) -> dict[str, go.Figure]:
    """A figure of each input that varies with age, by its title."""
    tables = model.dynamics_class.table_curves(model.patient, model.setting.parameters)
    curves = {name: 100 * values[model.patient.age - s.FIRST_AGE :] for name, values in tables.items()}
    states = ["Still smoking", "Quit at some point"] if model.patient.smokes else ["Former smoker"]
    ages, yearly = model.ages, "% a year"
    return {
        "Lung cancer onset": _by_age(curves["onset"], states, yearly, ages),
        "Death from other causes": _by_age(curves["other_death"], states, yearly, ages),
        "Quitting": _by_age(curves["cessation"], states[:1], yearly, ages),
        "Value of a cancer found by a scan": _by_age(
            model.nominal.diagnosis_value[:, s.OWN, :, 0], ["Early", "Advanced"], "QALYs", ages
        ),
    }


def table_figures(parameters: ParameterSet, patient: Patient) -> dict[str, go.Figure]:
    """Each of an age table's curves against the built-in one, for this patient's sex and smoking if it covers them."""
    groups = parameters.age_table
    group = next((each for each in groups if each.covers(patient.sex, smoking_group(patient.smoking_state))), groups[0])
    built_in = built_in_curves(parameters, group, patient)
    return {
        name: _by_age(
            np.column_stack([values, built_in[name]]),
            ["Your table", "Built in, for this patient"],
            "Times their own rate" if name in RATIOS else "Utility" if name == "utility" else "Chance a year",
            np.array(AGES),
        )
        for name, values in group.curves.items()
        if name in built_in
    }


def _by_age(values: Floats, names: list[str], unit: str, ages: Ints) -> go.Figure:
    mode = "lines" if len(ages) > 1 else "markers"
    traces = [
        {"x": ages, "y": column, "name": name, "mode": mode, "line": line, "hovertemplate": "Age %{x}: %{y:.3~r}"}
        for column, name, line in zip(values.T, names, _LINES, strict=False)
    ]
    return style.figure(
        traces, 240, showlegend=True, xaxis=style.titled("Age"), yaxis=style.titled(unit, rangemode="tozero")
    )


def solver_sentence(solutions: Sequence[Solution]) -> str:
    """A sentence on how accurately these policies were solved."""
    bound, gap = (
        max(each.upper_bound - each.value for each in solutions),
        max(each.check_gap or 0 for each in solutions),
    )
    return (
        f"For this patient every policy is certified to within {bound:.1e} QALYs of its optimum, and the linear program"
        f" agrees with it to {gap:.1e}."
    )


def solver_table(solutions: Mapping[str, Solution]) -> str:
    """A table of each policy's value, bounds and checks."""
    return markup.table(
        [
            "Policy",
            "Value (QALYs)",
            "Guarantee (QALYs)",
            "Certified bound",
            "Linear programs",
            "Largest gap between the routes",
        ],
        [
            (
                label,
                f"{each.value:.4f}",
                f"{each.guarantee:.4f}",
                f"{each.upper_bound - each.value:.1e}",
                each.linear_programs,
                "No adversary to check" if each.check_gap is None else f"{each.check_gap:.1e}",
            )
            for label, each in solutions.items()
        ],
    )


def matrix_table(rows: Floats, names: Sequence[str]) -> str:
    """A table of transition probabilities (S, N). States that nothing leads to are left out."""
    reached = [state for state in range(rows.shape[1]) if state < s.HIDDEN or rows[:, state].any()]
    return markup.table(
        ["From \\ to", *(names[state] for state in reached)],
        [[names[state], *(rounded(chance, 4) for chance in row[reached])] for state, row in enumerate(rows)],
    )


def state_diagram(waiting: Floats, screening: Floats, names: Sequence[str]) -> str:
    """Graphviz source from both actions' rows (S, N). Dashed arrows need a scan."""
    lines = [
        'digraph { rankdir=LR; bgcolor="transparent"; nodesep=0.25; ranksep=0.6;',
        'node [shape=box, style="rounded,filled", fontname="sans-serif", fontsize=11,'
        ' fontcolor="#1B1F27", penwidth=0];',
        f'edge [color="{style.GREY}", fontcolor="{style.GREY}", fontname="sans-serif", fontsize=10];',
    ]
    for state, name in enumerate(names):
        if state < s.HIDDEN or waiting[:, state].any() or screening[:, state].any():
            lines.append(f'{state} [label="{name}", fillcolor="{"#D9CCF0" if state < s.HIDDEN else "#DADDE2"}"];')
        for source in range(s.HIDDEN):
            if source != state and waiting[source, state] > (1 - waiting[source, source]) / 20:
                lines.append(f'{source} -> {state} [label=" {rounded(waiting[source, state], 2)}"];')
            elif screening[source, state] and not waiting[source, state]:
                lines.append(f'{source} -> {state} [label=" {rounded(screening[source, state], 2)}", style=dashed];')
    return "\n".join([*lines, "}"])
