"""A parameter set written out, as a parameter file or as part of a scenario."""

import re
from typing import TYPE_CHECKING, Any

import tomli_w

from lcs.clinical.parameters.inputs import nested

if TYPE_CHECKING:
    from lcs.clinical.parameters.sets import ParameterSet

FORMAT_VERSION = 1


def to_document(parameters: "ParameterSet", *, changes_only: bool = False) -> dict[str, Any]:
    """A parameter set as the tables of its file: every input, or only those that differ from its base."""
    document: dict[str, Any] = {"version": FORMAT_VERSION, "base": parameters.base, "name": parameters.name}
    keys = parameters.changes if changes_only else parameters.entries
    document |= nested({key: dict(vars(parameters.entries[key])) for key in keys})
    if parameters.age_table:
        document["age_table"] = [
            group.model_dump(exclude={"curves"}, exclude_none=True) | group.model_dump()["curves"]
            for group in parameters.age_table
        ]
    return document


def write_parameters(parameters: "ParameterSet", *, changes_only: bool = False) -> str:
    """Returns a parameter set as the text of a parameter file."""
    text = tomli_w.dumps(to_document(parameters, changes_only=changes_only), indent=0)
    # The writer gives each number of a list its own line.
    text = re.sub(r"= \[\n((?:[-+.\de]+,\n)+)\]", lambda found: f"= [{' '.join(found[1].split())[:-1]}]", text)
    return (
        text if changes_only else "# Keep only the inputs you change, if you like; the rest come from `base`.\n" + text
    )
