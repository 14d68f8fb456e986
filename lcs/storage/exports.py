"""CSV exports that say how they were made, and the commands that make them again."""

import shlex
from collections.abc import Mapping
from dataclasses import asdict

import pandas as pd

from lcs.analysis.case import Case
from lcs.analysis.study.sweep import Study
from lcs.clinical.attendance import attendance_record
from lcs.clinical.guidelines import SCHEDULES
from lcs.clinical.models.worlds import OWN_WORLD, World
from lcs.clinical.parameters.document import write_parameters
from lcs.clinical.rules import Rule
from lcs.errors import exact
from lcs.storage.rule_file import file_name_of
from lcs.version import __version__

PARAMETER_FILE_NAME, WORLD_FILE_NAME = "parameters.toml", "world.toml"


def case_arguments(case: Case) -> list[str]:
    arguments = []
    for name, value in case.patient.model_dump(exclude_defaults=True).items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            arguments.append(f"--{flag}" if value else f"--no-{flag}")
        else:
            arguments += [f"--{flag}", _text(value)]
    parameters = PARAMETER_FILE_NAME if case.parameters.is_changed else case.parameters.base
    arguments += ["--parameters", parameters, "--formulation", case.setting.formulation]
    for name, value in _unusual_settings(case).items():
        arguments += [f"--{name.replace('_', '-')}", value]
    return arguments


def _unusual_settings(case: Case) -> dict[str, str]:
    settings = {"scan_burden": (case.setting.burden, "usual"), "method": (case.method, "auto")}
    return {name: value for name, (value, usual) in settings.items() if value != usual}


def sweep_command(case: Case, study: Study) -> str:
    options: dict[str, object] = {
        "epsilon": study.epsilons,
        "alpha": study.alphas,
        "seed": study.seeds,
        "environments": study.design.environments,
        "cohort": study.design.cohort,
        "beliefs": study.design.beliefs,
        "schedule": tuple(map(rule_argument, study.rules)),
        "comparator": rule_argument(study.baseline.rule) if study.baseline.rule else study.baseline.name,
        **attendance_record(study.design.attendance),
        "world": _world_argument(study.design.world),
    }
    options["ambiguity"] = ",".join(box.name for box in study.boxes) or None
    for box in study.boxes:
        options |= {name.replace("_", "-"): value for name, value in asdict(box).items()}
    words = ["lcs", "sweep", *case_arguments(case)]
    for name, value in options.items():
        if value not in (None, ()):
            words += [f"--{name}", *map(_text, value if isinstance(value, tuple) else [value])]
    return shlex.join([*words, "--out", "sweep.csv"])


def rule_argument(rule: Rule) -> str:
    """Returns what names a rule in a command: its built-in name, its shorthand, or the name of its file."""
    return rule.name if rule in SCHEDULES.values() or rule.name == rule.shorthand else file_name_of(rule)


def study_record(case: Case, study: Study) -> dict[str, object]:
    """Returns the columns that say how a sweep was made."""
    files = study_files(study)
    return {
        "epsilon_grid": " ".join(map(_text, study.epsilons)),
        "alpha_grid": " ".join(map(_text, study.alphas)),
        "seeds": " ".join(map(_text, study.seeds)),
        "environments": study.design.environments,
        "cohort": study.design.cohort,
        "beliefs": study.design.beliefs,
        "comparator": study.baseline.name,
        "command": sweep_command(case, study),
        **attendance_record(study.design.attendance),
        **({} if study.design.world == OWN_WORLD else {"world": study.design.world.name}),
        **({"input_files": "\n".join(f"# {name}\n{text}" for name, text in files.items())} if files else {}),
    }


def study_files(study: Study) -> dict[str, str]:
    """Returns the text of each rule file and world's file that a sweep's command reads, by its name."""
    rules, truth = [*study.rules, study.baseline.rule], study.design.world.parameters
    files = {rule_argument(rule): rule.as_toml() for rule in rules if rule and rule_argument(rule) != rule.name}
    return files | ({WORLD_FILE_NAME: write_parameters(truth, changes_only=True)} if truth and truth.is_changed else {})


def _world_argument(world: World) -> str | None:
    if world.parameters:
        return WORLD_FILE_NAME if world.parameters.is_changed else world.parameters.base
    return None if world == OWN_WORLD else world.name


def to_csv(table: pd.DataFrame, case: Case, record: Mapping[str, object] | None = None) -> bytes:
    """Returns a table as CSV, with added columns that say how it was made.

    The long ones are filled in the first row only.
    """
    entered = case.patient.model_dump(exclude_defaults=True)
    patient = {
        name: value for name, value in case.patient.model_dump().items() if name in (*entered, "years_quit", "asbestos")
    }
    facts = {
        "lcs_version": __version__,
        **{f"patient_{name}": _text(value) if isinstance(value, tuple) else value for name, value in patient.items()},
        "parameters": case.parameters.describe(),
        "formulation": case.setting.formulation,
        **(record or {}),
        **_unusual_settings(case),
    }
    if case.parameters.is_changed:
        facts["parameter_file"] = write_parameters(case.parameters, changes_only=True)
    # An empty table keeps one row, for the record.
    export = table.reset_index(drop=True).reindex(range(max(len(table), 1))).assign(**facts)
    export.loc[1:, [name for name in ("command", "parameter_file", "input_files") if name in facts]] = ""
    return as_csv(export)


def as_csv(table: pd.DataFrame) -> bytes:
    """Returns a table as CSV that is safe to open in a spreadsheet."""
    export = table.copy()
    for name in table.select_dtypes(exclude=["number", "bool"]):
        export[name] = table[name].map(inert)
    # The byte-order mark tells Excel that ε and α are UTF-8.
    return export.rename(columns=inert).to_csv(index=False, lineterminator="\n").encode("utf-8-sig")


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return ",".join(map(str, value)) or "none"
    return exact(value) if isinstance(value, float) else str(value)


def inert(cell: object) -> object:
    """Returns a cell that a spreadsheet will not run, by putting an apostrophe before any formula."""
    is_formula = isinstance(cell, str) and (cell.lstrip()[:1] in tuple("=+-@") or cell[:1] in ("\t", "\r"))
    return f"'{cell}" if is_formula else cell
