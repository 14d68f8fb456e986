"""Bayes' rule over the hidden states, given that the process goes on."""

from lcs.pomdp.model import Floats, Model


class ImpossibleObservation(ValueError):
    def __init__(self, belief: Floats, action: int, observation: int) -> None:
        super().__init__(f"observation {observation} cannot follow action {action} at belief {belief.tolist()}")


def outcome_chances(model: Model, epoch: int, observed: int, belief: Floats, action: int) -> Floats:
    """(O, N): the chance of each observation and next state."""
    return (belief[:, None, None] * model.joint[epoch, observed, action]).sum(0)


def update(model: Model, epoch: int, observed: int, belief: Floats, action: int, observation: int) -> Floats:
    mass = outcome_chances(model, epoch, observed, belief, action)[observation, : model.hidden_states]
    if mass.sum() <= 0:
        raise ImpossibleObservation(belief, action, observation)
    return mass / mass.sum()
