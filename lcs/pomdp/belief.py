"""The belief update: Bayes' rule over the hidden states, given that no exit was taken."""

import numpy as np

from lcs.pomdp.model import Floats, Model


class ImpossibleObservation(ValueError):
    """The observation has no chance at this belief, so no belief can follow it."""

    def __init__(self, belief: Floats, action: int, observation: int) -> None:
        super().__init__(f"observation {observation} cannot follow action {action} at belief {belief.tolist()}")


def outcome_chances(model: Model, epoch: int, observed: int, belief: Floats, action: int) -> Floats:
    """Returns the chance (O, N) of each observation and next state, after an action at a belief (S,)."""
    return (belief[:, None, None] * model.joint[epoch, observed, action]).sum(0)


def update(model: Model, epoch: int, observed: int, belief: Floats, action: int, observation: int) -> Floats:
    """Returns the next epoch's belief (S,) under the nominal model. This is the paper's equation (1)."""
    mass = outcome_chances(model, epoch, observed, belief, action)[observation, : model.hidden_states]
    if mass.sum() <= 0:
        raise ImpossibleObservation(belief, action, observation)
    return mass / mass.sum()


def normalised(mass: Floats) -> Floats:
    """Returns the beliefs (..., S) that these masses stand for. A mass of zero stays zero."""
    return mass / np.maximum(mass.sum(-1, keepdims=True), 1e-300)
