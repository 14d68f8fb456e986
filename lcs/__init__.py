"""Personalised lung cancer screening decisions from a robust POMDP. A research model, not medical advice."""

from importlib import import_module
from typing import TYPE_CHECKING

from lcs.errors import InputError, SolverError
from lcs.version import __version__

if TYPE_CHECKING:
    from lcs.api import (
        advise,
        economics,
        evaluate,
        load_parameters,
        population,
        risk,
        solve,
        sweep,
        trajectory,
        validate,
    )
    from lcs.clinical.patient import Patient

__all__ = [
    "InputError",
    "Patient",
    "SolverError",
    "__version__",
    "advise",
    "economics",
    "evaluate",
    "load_parameters",
    "population",
    "risk",
    "solve",
    "sweep",
    "trajectory",
    "validate",
]


def __getattr__(name: str) -> object:
    """The functions load on first use, so that a quick command need not wait for pandas and SciPy."""
    if name not in __all__:
        raise AttributeError(f"module 'lcs' has no attribute {name!r}")
    globals()[name] = getattr(import_module("lcs.api"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
