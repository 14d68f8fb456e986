"""Parameter files: versioned TOML that overrides any part of a named set."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from lcs.clinical.parameters.age_table import COLUMNS, AgeCurves, AgeTable, curve_rule, table_faults
from lcs.clinical.parameters.document import FORMAT_VERSION
from lcs.clinical.parameters.sets import NAMED_SETS, PAPER_SET, ParameterSet, named_set, override
from lcs.errors import fault_list, quoted, suggestion
from lcs.storage.toml_files import WORDS, read_toml, with_numbers
from lcs.storage.user_files import SEX_WORDS, UserFile, version_of

LONGEST_NAME = 200
_SETTINGS = ("version", "base", "name", "age_table")


def read_parameters(file: UserFile) -> ParameterSet:
    """Reads a parameter file, or raises an InputError that lists its faults."""
    return from_document(read_toml(file, "a parameter file"), file)


def from_document(document: dict[str, Any], file: UserFile) -> ParameterSet:
    faults = []
    if "version" in document:
        version_of(document, FORMAT_VERSION, file)
    else:
        faults.append(f"the key version is missing. Put version = {FORMAT_VERSION} on the first line.")
    base = str(document.get("base", PAPER_SET)).strip().lower()
    if base not in NAMED_SETS:
        faults.append(f"base must be one of {', '.join(NAMED_SETS)}, not {quoted(document['base'])}.")
        base = PAPER_SET
    name = document.get("name", base)
    if not isinstance(name, str) or not 0 < len(name) <= LONGEST_NAME:
        faults.append(f"name must be text of 1 to {LONGEST_NAME} characters.")

    values = {}
    for key, value in document.items():
        if key not in _SETTINGS and (hint := suggestion(key, _SETTINGS, cutoff=0.7)):
            faults.append(f"{quoted(key)} is not a known key.{hint}")
        elif key not in _SETTINGS:
            values[key] = value if key.endswith(WORDS) else with_numbers(value)
    parameters, value_faults = override(named_set(base), values)
    table, age_faults = _age_table(document.get("age_table", []))
    if faults := faults + value_faults + [f"age_table: {fault}" for fault in age_faults]:
        raise fault_list(file.name, faults)
    return replace(parameters, name=name, age_table=table)


def _age_table(groups: Any) -> tuple[AgeTable, list[str]]:
    if not isinstance(groups, list) or not all(isinstance(group, dict) for group in groups):
        return (), ["each group must be an [[age_table]] section."]
    table, faults = [], []
    for number, group in enumerate(groups, 1):
        curves = {key: with_numbers(value) for key, value in group.items() if key not in ("sex", "smoking")}
        labels = {key: str(group[key]).strip().lower() for key in ("sex", "smoking") if key in group}
        if labels.get("sex") in SEX_WORDS:
            labels["sex"] = SEX_WORDS[labels["sex"]]
        try:
            table.append(AgeCurves.model_validate(labels | {"curves": curves}))
        except ValidationError as error:
            faults += [f"group {number}: {_group_problem(fault)}" for fault in error.errors()]
    return tuple(table), faults + table_faults(tuple(table))


def _group_problem(fault: Mapping[str, Any]) -> str:
    location = fault["loc"]
    if fault["type"] == "value_error":
        return str(fault["ctx"]["error"])
    if location[0] != "curves":
        return "sex must be female or male." if location[0] == "sex" else "smoking must be current or former."
    if len(location) == 1:
        return f"give at least one of {', '.join(COLUMNS)}."
    if location[1] not in COLUMNS:
        return f"{quoted(location[1])} is not a known key.{suggestion(str(location[1]), COLUMNS)}"
    return curve_rule(location[1])
