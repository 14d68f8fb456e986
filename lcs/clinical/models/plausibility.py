"""Warnings about a user's curves and inputs that are far from the built-in ones."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from lcs.clinical.models.screening import dynamics_class
from lcs.clinical.parameters.age_table import AGES, RATIOS, AgeCurves, Column, columns_of
from lcs.clinical.parameters.inputs import Value
from lcs.clinical.parameters.sets import ParameterSet, named_set
from lcs.clinical.patient import SEXES, Patient
from lcs.errors import Note, NoteKind, listed
from lcs.pomdp.model import Floats

# A table serves every patient, so it is held against one ordinary smoker and not the patient at hand.
ORDINARY = Patient(sex="female", age=60, cigarettes_per_day=20, years_smoked=40)
# The ratios to the built-in value that pass without a warning.
USUAL_RATIOS: dict[str, tuple[float, float]] = {"other_death": (0.25, 2), "utility": (0.5, 1.5), "cessation": (0.1, 6)}
USUAL_RATIOS |= {"other_death_ratio": (0.25, 4)}
USUAL_CURVE, USUAL_INPUT = (0.25, 3), (0.1, 10)
# Published curves part most in old age, and a chance for a whole band cannot grow there.
COMPARED_AGES = 30


def plausibility_warnings(parameters: ParameterSet) -> list[str]:
    """Warnings about a user's inputs that hide the differences between people, or are probably in the wrong unit."""
    return list(dict.fromkeys([*_same_for_everyone(parameters), *_far_inputs(parameters), *_far_curves(parameters)]))


def built_in_curves(parameters: ParameterSet, group: AgeCurves, patient: Patient = ORDINARY) -> dict[Column, Floats]:
    """What a group of the age table replaces, for someone with this patient's history."""
    person = patient.changed(sex=group.sex or patient.sex)
    if group.smoking == "current":
        person = person.changed(years_quit=None)
    curves = dynamics_class(parameters).table_curves(person, replace(parameters, age_table=()))
    replaced = {column: values[:, -1 if group.smoking == "former" else 0] for column, values in curves.items()}
    return replaced | dict.fromkeys(RATIOS, np.ones(len(AGES)))


def _same_for_everyone(parameters: ParameterSet) -> Iterator[str]:
    given = columns_of(parameters.age_table)
    replaced = {ratio: curve for ratio, curve in RATIOS.items() if curve in given}
    if replaced and dynamics_class(parameters).life_table_is_ratio:
        yield Note(
            f"The age table replaces {listed(replaced.values())}, so smoking and illness no longer affect"
            f" {'those curves' if len(replaced) > 1 else 'that curve'}. To keep their effect, use {listed(replaced)}"
            " instead.",
            NoteKind.SAME_FOR_EVERYONE,
        )


def _far_inputs(parameters: ParameterSet) -> Iterator[str]:
    def size(value: Value) -> float:
        return 0 if isinstance(value, str) else float(np.abs(value).sum())

    base = named_set(parameters.base)
    for key, value in parameters.changes.items():
        if key.startswith("costs.") and "costs.currency" in parameters.changes:
            continue
        if (
            size(value)
            and size(base[key])
            and not USUAL_INPUT[0] < (ratio := size(value) / size(base[key])) < USUAL_INPUT[1]
        ):
            yield f"{key} is {_times(ratio)} the built-in value. {_likely_cause(ratio)}"


def _far_curves(parameters: ParameterSet) -> Iterator[str]:
    worst: dict[str, tuple[float, int]] = {}
    for group in parameters.age_table:
        built_in = [built_in_curves(parameters, group, ORDINARY.changed(sex=sex)) for sex in SEXES]
        for column in (column for column in group.curves if column in built_in[0]):
            given = np.array(group.curves[column])[:COMPARED_AGES]
            usual = np.mean([each[column][:COMPARED_AGES] for each in built_in], axis=0)
            if not usual.all() or not given.any():
                continue
            ratio, (low, high) = float(np.median(given / usual)), USUAL_RATIOS.get(column, USUAL_CURVE)
            if ratio and not low <= ratio <= high:
                worst.setdefault(column, (ratio, int(np.median([len(list(run)) for _, run in groupby(given)]))))
    for name, (ratio, width) in worst.items():
        cause, kind = _likely_cause(ratio), NoteKind.CURVE_UNIT
        if name in RATIOS:
            cause, kind = "A ratio of 1 changes nothing. Does the column hold chances or rates?", NoteKind.GENERAL
        elif name != "utility" and 1 < width <= 10 and 1 < ratio < 3 * width:
            kind = NoteKind.CURVE_FOR_WHOLE_BAND
            cause = (
                f"Is each value the chance for its whole {width}-year band? If so, say that values cover"
                " the whole band."
            )
        elif name == "onset" and 0.02 < ratio < 1:
            cause = "Is it for the whole population, never-smokers included?"
        size = f"about {ratio:.2g}" if name in RATIOS else f"{_times(ratio)} the built-in curve for an ordinary smoker"
        yield Note(f"The age table's {name} is {size}. {cause}", kind)


def _times(ratio: float) -> str:
    size = max(ratio, 1 / ratio)
    nearest_power = 10.0 ** round(np.log10(size))
    shown = nearest_power if size > 50 and 0.5 < size / nearest_power < 2 else float(f"{size:.2g}")
    return f"about {shown:,g} times" if ratio > 1 else f"about 1/{shown:,g} of"


def _likely_cause(ratio: float) -> str:
    if ratio < 1:
        return "Was it divided by 100, or by a rate's base, once too often?"
    if ratio < 20:
        return "Check its unit, and that it is for one year."
    return "Is it a percentage without its sign?" if ratio < 400 else "Is it a rate per 1,000 or per 100,000?"
