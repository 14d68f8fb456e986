"""Personalised lung cancer screening decisions from a robust POMDP. A research model, not medical advice."""

from lcs.api import evaluate, load_parameters, solve, sweep, trajectory
from lcs.clinical.patient import Patient
from lcs.errors import InputError, SolverError
from lcs.version import __version__

__all__ = [
    "InputError",
    "Patient",
    "SolverError",
    "__version__",
    "evaluate",
    "load_parameters",
    "solve",
    "sweep",
    "trajectory",
]
