"""Scenario files: a patient, their path, the settings and every parameter, as versioned JSON."""

import json
from dataclasses import dataclass, field
from typing import Any

from lcs.analysis.case import Case
from lcs.analysis.memo import Memo
from lcs.analysis.patient.journey import replay
from lcs.analysis.strategies import AMBIGUITIES, EVIDENCE, Relative, Robust, Solved
from lcs.clinical.events import event_names
from lcs.clinical.guidelines import CURRENT_GUIDELINES, DEFAULT_GUIDELINE, USPSTF_2021
from lcs.clinical.models.screening import dynamics_class
from lcs.clinical.parameters.sets import CALIBRATED_SET, ParameterSet, named_set
from lcs.clinical.patient import OPENING_PATIENT, Patient
from lcs.clinical.rules import Rule
from lcs.errors import InputError, quoted, require_choice, suggestion
from lcs.storage import parameter_file
from lcs.storage.user_files import SEX_WORDS, UserFile, parse_number, plain_keys, version_of
from lcs.version import __version__

FORMAT = "lcs-scenario"
FORMAT_VERSION = 3
_PARTS: dict[str, type] = {"patient": dict, "events": list, "settings": dict, "parameters": dict}
# What version 2 added to the settings, as a version 1 file means it.
_ADDED_SETTINGS = {"scan_burden": "usual", "guideline": DEFAULT_GUIDELINE, "method": "auto"}
# Version 3 added the ambiguity, and the patient's earlier_nodules, whose default is what an older file means.
_SETTINGS = ("epsilon", "formulation", "band_alpha", "coverage", *_ADDED_SETTINGS, "ambiguity")


@dataclass(frozen=True)
class Scenario:
    """A patient with their events, settings and parameters: all that is needed to show their results again."""

    patient: Patient = OPENING_PATIENT
    events: tuple[str, ...] = ()
    epsilon: float | None = None  # None for the model's default
    relative: Relative = field(default_factory=lambda: Relative(1))
    formulation: str = "linked"
    parameters: ParameterSet = field(default_factory=lambda: named_set(CALIBRATED_SET))
    burden: str = "usual"
    guideline: Rule = USPSTF_2021
    method: str = "auto"
    ambiguity: str = "evidence"  # what the clinician's second policy guards against

    def __post_init__(self) -> None:
        require_choice("ambiguity", self.ambiguity, AMBIGUITIES)
        if self.epsilon is not None:
            object.__setattr__(self, "epsilon", Robust(self.epsilon).epsilon)

    @property
    def robust(self) -> Robust:
        """The robust policy at this scenario's ε."""
        return Robust(dynamics_class(self.parameters).default_epsilon if self.epsilon is None else self.epsilon)

    @property
    def guarded_policies(self) -> dict[str, Solved]:
        """The robust policies that this model has, by the name of their ambiguity set."""
        policies: dict[str, Solved] = {"evidence": EVIDENCE} if dynamics_class(self.parameters).has_evidence else {}
        return policies | {"l1": self.robust, "relative": self.relative}

    @property
    def guard(self) -> str:
        """The name of the ambiguity set in use."""
        return self.ambiguity if self.ambiguity in self.guarded_policies else "l1"

    @property
    def cautious(self) -> Solved:
        """The policy that a clinician sees beside ENGAGE."""
        return self.guarded_policies[self.guard]

    def case(self, memo: Memo | None = None) -> Case:
        """Returns the case that this scenario describes, before any of its events."""
        return Case(self.patient, self.parameters, self.formulation, memo, self.burden, self.method)

    def check(self) -> None:
        """Raises InputError unless the model can be built and every event can happen in it."""
        replay(self.case(), self.events)


def write_scenario(scenario: Scenario) -> str:
    """Returns a scenario as the text of a scenario file."""
    settings = (
        scenario.epsilon,
        scenario.formulation,
        scenario.relative.band_alpha,
        scenario.relative.coverage,
        scenario.burden,
        scenario.guideline.name,
        scenario.method,
        scenario.ambiguity,
    )
    document = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "written_by": __version__,
        "patient": scenario.patient.model_dump(),
        "events": scenario.events,
        "settings": dict(zip(_SETTINGS, settings, strict=True)),
        # In full, so that the scenario means the same after a named set is revised.
        "parameters": parameter_file.to_document(scenario.parameters),
    }
    return json.dumps(document, indent=2) + "\n"


def read_scenario(file: UserFile) -> Scenario:
    """Reads a scenario file of any released version, or raises an InputError that says what is wrong."""
    document = _parse(file)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise file.error(f'this is not a scenario file: it lacks "format": "{FORMAT}".')
    version = version_of(document, FORMAT_VERSION, file)
    for part, kind in _PARTS.items():
        if not isinstance(document.get(part), kind):
            raise file.error(
                f"the file is damaged: {part} is missing or is not {'a list' if kind is list else 'an object'}."
            )
    _refuse_unknown(document, ["format", "version", "written_by", *_PARTS], file)
    if version == 1:
        document["settings"] = _ADDED_SETTINGS | document["settings"]
    parameters = parameter_file.from_document(document["parameters"], file)
    if version < 3:
        # These showed the relative policy under the calibrated model, until an epsilon was picked.
        was_relative = document["settings"].get("epsilon") is None and dynamics_class(parameters).has_evidence
        document["settings"].setdefault("ambiguity", "relative" if was_relative else "l1")
    _refuse_unknown(document["settings"], list(_SETTINGS), file)
    if missing := [name for name in _SETTINGS if name not in document["settings"]]:
        raise file.error(f"the file is damaged: settings lacks {', '.join(missing)}.")
    settings = {key: _as_typed(value) for key, value in document["settings"].items()}
    try:
        scenario = Scenario(
            Patient(**{key: _as_typed(value) for key, value in document["patient"].items()}),
            tuple(event_names([str(event).strip().lower() for event in document["events"]])),
            settings["epsilon"],
            Relative(settings["band_alpha"], settings["coverage"]),
            settings["formulation"],
            parameters,
            settings["scan_burden"],
            _guideline(settings["guideline"]),
            settings["method"],
            settings["ambiguity"],
        )
        scenario.check()
    except InputError as error:
        raise file.error(str(error)) from None
    return scenario


def _guideline(name: Any) -> Rule:
    known = {rule.name: rule for rule in CURRENT_GUIDELINES}
    require_choice("guideline", name, known)
    return known[name]


def _parse(file: UserFile) -> Any:
    text = file.text()
    try:
        return json.loads(text, object_pairs_hook=plain_keys)
    except json.JSONDecodeError as error:
        raise file.error(f"the file is damaged or is not JSON: {error.msg} (line {error.lineno}).") from None
    except RecursionError:
        raise file.error("the file is nested too deeply to be a scenario.") from None
    except ValueError as error:
        raise file.error(f"{error}.") from None


def _as_typed(value: Any) -> Any:
    """Words and numbers as a person might have typed them."""
    if isinstance(value, list):
        return [_as_typed(item) if isinstance(item, str) else item for item in value]
    if not isinstance(value, str):
        return value
    word, number = value.strip().lower(), parse_number(value)
    return SEX_WORDS.get(word, word) if number is None else number


def _refuse_unknown(document: dict[str, Any], known: list[str], file: UserFile) -> None:
    for key in document:
        if key not in known:
            raise file.error(f"{quoted(key)} is not a known key.{suggestion(key, known)}")
