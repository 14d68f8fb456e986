"""The typed inputs as files and forms see them: one dotted key for each, with its label and range."""

import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from typing import Annotated, Any

from pydantic import TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from lcs.clinical.parameters.sections import Section

Value = float | str | tuple[float, ...]

STATUSES = {
    "paper": "printed in the paper",
    "published": "from the source named",
    "fitted": "chosen to match published results",
    "assumed": "our own choice",
    "user": "changed by you",
}


@dataclass(frozen=True)
class Input:
    """One input's label, and the rule for the values that it accepts."""

    label: str
    field: FieldInfo

    @cached_property
    def _adapter(self) -> TypeAdapter[Value]:
        return TypeAdapter(Annotated[self.field.annotation, self.field])  # type: ignore[arg-type]

    @cached_property
    def _schema(self) -> dict[str, Any]:
        return self._adapter.json_schema()

    @property
    def choices(self) -> list[str]:
        """Gives the words that it may be, if it is one of a few."""
        return self._schema.get("enum", [])

    @property
    def is_words(self) -> bool:
        """Says whether its value is text."""
        return self._schema.get("type") == "string"

    @property
    def allowed(self) -> str:
        """Says in words which values it accepts."""
        if self.is_words and not self.choices:
            return f"text of 1 to {self._schema['maxLength']} characters"
        if self.choices:
            return " or ".join(self.choices)
        number = self._schema.get("items", self._schema)
        subject = f"a list of {self._schema['maxItems']} numbers, each" if "items" in self._schema else "a number"
        return f"{subject} from {number['minimum']:g} to {number['maximum']:g}"

    def accept(self, given: object) -> Value | None:
        """Gives the value in its stored form, or None if it is not allowed."""
        with suppress(ValidationError):
            if not isinstance(given, set | frozenset):
                if isinstance(given, str):
                    given = given.strip().lower() if self.choices else " ".join(given.split())
                return self._adapter.validate_python(given)
        return None


@cache
def inputs_of(section: type[Section]) -> dict[str, Input]:
    """Gives every input of a section and of those inside it, by dotted key."""
    found = {}
    for name, field in section.model_fields.items():
        if isinstance(field.annotation, type) and issubclass(field.annotation, Section):
            for key, inner in inputs_of(field.annotation).items():
                label = f"{field.title}: {inner.label}" if field.title else inner.label
                found[f"{name}.{key}"] = Input(label, inner.field)
        else:
            found[name] = Input(field.title or name, field)
    return found


def nested(flat: Mapping[str, object]) -> dict[str, Any]:
    """Turns dotted keys into dictionaries inside dictionaries."""
    document: dict[str, Any] = {}
    for key, value in flat.items():
        *sections, leaf = key.split(".")
        table = document
        for section in sections:
            table = table.setdefault(section, {})
        table[leaf] = value
    return document


@cache
def read_data(name: str) -> dict[str, Any]:
    """Reads one of the TOML files in this folder."""
    return tomllib.loads(files("lcs.clinical.parameters").joinpath(name).read_text(encoding="utf-8"))
