"""Finding a parameter set by its name or its file's path."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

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
    elif isinstance(source, str) and source in NAMED_SETS:
        parameters = named_set(source)
    elif isinstance(source, str | os.PathLike) and (Path(source).suffix or os.path.exists(source)):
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
