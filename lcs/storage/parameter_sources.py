"""Finding a parameter set by its name or its file's path."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from lcs.clinical.models.worlds import OWN_WORLD, WORLDS, World, worlds_for
from lcs.clinical.parameters.sets import NAMED_SETS, ParameterSet, named_set
from lcs.errors import InputError, quoted, suggestion
from lcs.storage.tables.table_choices import TableChoices
from lcs.storage.user_files import UserFile

if TYPE_CHECKING:
    import pandas as pd

FilePath = str | os.PathLike[str]
ParameterSource = FilePath | ParameterSet
TableSource: TypeAlias = "FilePath | pd.DataFrame"


def find_parameters(
    source: ParameterSource, age_table: "TableSource | None" = None, choices: TableChoices | None = None
) -> tuple[ParameterSet, list[str]]:
    """The parameter set that a name or a path stands for, and what was assumed or skipped while reading it."""
    files = []
    if isinstance(source, ParameterSet):
        parameters = source
    elif _names_a_set(source):
        parameters = named_set(str(source))
    elif _names_a_file(source):
        from lcs.storage.parameter_file import read_parameters

        files.append(UserFile.open(source))
        parameters = read_parameters(files[-1])
    else:
        raise InputError(
            f"parameters must be {', '.join(NAMED_SETS)} or a file, not {quoted(str(source))}."
            + suggestion(str(source), NAMED_SETS)
        )
    if age_table is not None:
        from lcs.storage.tables.age_table_file import with_age_table

        files.append(_table_file(age_table))
        parameters = with_age_table(parameters, files[-1], choices)
    elif choices not in (None, TableChoices()):
        raise InputError("The table's sheet, rows, year, column, curve, unit and bands apply only with an age table.")
    return parameters, [f"{file.name}: {note}" for file in files for note in file.notes]


def find_world(source: ParameterSource | None, planned: ParameterSet) -> tuple[World, list[str]]:
    """The world that a name, a path or a parameter set stands for, and what was assumed while reading it."""
    if source is None:
        return OWN_WORLD, []
    if isinstance(source, str) and source in WORLDS:
        if source not in worlds_for(planned):
            raise InputError(
                f"The world {source} is a change to the calibrated model, and not to the set {planned.base}: give the"
                " parameters calibrated, or name a parameter set as the world."
            )
        return WORLDS[source], []
    if not (isinstance(source, ParameterSet) or _names_a_set(source) or _names_a_file(source)):
        raise InputError(
            f"world must be one of {', '.join([*WORLDS, *NAMED_SETS])} or a parameter file, not {quoted(source)}."
            + suggestion(str(source), [*WORLDS, *NAMED_SETS])
        )
    truth, notes = find_parameters(source)
    return OWN_WORLD if truth.numbers == planned.numbers else World.of(truth), notes


def _names_a_set(source: object) -> bool:
    return isinstance(source, str) and source in NAMED_SETS


def _names_a_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike) and bool(Path(source).suffix or os.path.exists(source))


def _table_file(source: TableSource) -> UserFile:
    if isinstance(source, str | os.PathLike):
        return UserFile.open(source)
    import pandas as pd

    from lcs.storage.tables.frames import FrameFile

    if not isinstance(source, pd.DataFrame):
        raise InputError(
            f"age_table must be the path of a file or a pandas DataFrame, not a {quoted(type(source).__name__)}."
        )
    return FrameFile(source)
