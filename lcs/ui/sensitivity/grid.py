"""The grid that the user has run, as one of their choices. Its results are worked out again after a reload."""

from collections.abc import Sequence
from typing import Any

from lcs.analysis.study.evaluation import Design
from lcs.analysis.study.sweep import Study
from lcs.clinical.attendance import attendance_of, name_of
from lcs.ui import choices, state


def chosen() -> Study | None:
    """The grid that was last run, or None while the page shows the one that it opens on."""
    return choices.read("grid", lambda kept: study_of(**kept), None)


def keep(study: Study) -> None:
    """Make this the grid that the Sensitivity page runs."""
    choices.put("grid", as_choice(study))


def run(study: Study) -> None:
    """As `keep`, in a way that can be undone."""
    with state.undoable("the change of grid"):
        keep(study)


def as_choice(study: Study) -> dict[str, Any]:
    """The arguments with which `study_of` makes this study again."""
    design = study.design
    return {name: list(getattr(study, name)) for name in ("epsilons", "alphas", "seeds")} | {
        "environments": design.environments,
        "cohort": design.cohort,
        "beliefs": design.beliefs,
        "attendance": name_of(design.attendance),
    }


def study_of(
    epsilons: Sequence[float],
    alphas: Sequence[float],
    seeds: Sequence[Any],
    environments: int,
    cohort: int | None,
    beliefs: str,
    attendance: str,
) -> Study:
    """The study that these plain values describe. Raises InputError if one cannot be used."""
    design = Design(environments, cohort=cohort, beliefs=beliefs, attendance=attendance_of(attendance))
    return Study(tuple(epsilons), tuple(alphas), tuple(seeds), design)
