"""What both models say of smoking: its states, the chance of quitting, and its cost in quality of life."""

import numpy as np
from numpy.typing import ArrayLike

from lcs.clinical import states as s
from lcs.clinical.parameters.sections import Cessation, Utility
from lcs.clinical.patient import Patient
from lcs.pomdp.model import Floats

_CESSATION_AGES = (50, 60, 70, 80, 90, 99)
# The model does not remember when someone quit, so it takes this share of the time elapsed.
QUIT_HALF_WAY = 0.5


def smoking_states(patient: Patient) -> tuple[str, ...]:
    """The names of a patient's observed states: their own, and "former" if they could still quit."""
    return (patient.smoking_state, "former") if patient.smokes else ("former",)


def smoking_group(state: str) -> str:
    """The group, "current" or "former", that a smoking state belongs to in an age table."""
    return "former" if state == "former" else "current"


def quit_chance(cessation: Cessation, female: ArrayLike, ages: ArrayLike) -> Floats:
    """The yearly chance of quitting, by sex and age."""
    women, men = (np.interp(np.asarray(ages), _CESSATION_AGES, rates) for rates in (cessation.female, cessation.male))
    return cessation.scale * np.where(female, women, men)


def utility_by_age(utility: Utility, female: ArrayLike, ages: ArrayLike) -> Floats:
    """The quality of life without cancer, by sex and age."""
    decade = np.clip((np.asarray(ages, dtype=int) - s.FIRST_AGE) // 10, 0, len(utility.female) - 1)
    return np.where(female, np.array(utility.female)[decade], np.array(utility.male)[decade])


def smoking_transition(cessation: Floats) -> Floats:
    """The paper's Q, (T, M, M, E), from the chances of quitting (T, M, E)."""
    horizon, states, count = cessation.shape
    moves = np.tile(np.eye(states)[..., None], (horizon, 1, 1, count))
    if states > 1:
        moves[:, s.OWN, s.QUIT_LATER] = cessation[:, s.OWN]
        moves[:, s.OWN, s.OWN] -= cessation[:, s.OWN]
    return moves
