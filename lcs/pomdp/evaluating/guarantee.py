"""The worst case of a policy as it is run.

The solver's value supposes that beliefs follow the adversary's rows. The policy that is run cannot know them, and
updates with the nominal model. That makes it a fixed controller, whose worst case is plain robust backward
induction over pairs of node and hidden state. The adversary may choose anew for each pair, so no model in the set
does worse.
"""

import numpy as np

from lcs.pomdp.ambiguity import Ambiguity
from lcs.pomdp.evaluating.controller import Controller
from lcs.pomdp.model import Floats, Model
from lcs.pomdp.solving.games import robust_alpha_vectors


def worst_case_values(model: Model, ambiguity: Ambiguity, controller: Controller) -> Floats:
    """Returns a controller's worst-case value (S,) from each hidden state, at its first root."""
    values = model.final_value
    for epoch, layer in reversed(list(enumerate(controller.layers, controller.first_epoch))):
        at = epoch, layer.observed, layer.action
        # An unreachable child has chance 0, so whichever node its index names adds nothing.
        onward = np.einsum("im,ioms->ios", model.observed_transition[epoch, layer.observed], values[layer.children])
        exits = model.expected_exit_value[epoch, layer.observed][:, None].repeat(onward.shape[1], 1)
        continuation = np.concatenate([onward, exits], axis=-1)
        step = model.detection[at], model.observation[at], model.reward[at]
        values, _ = robust_alpha_vectors(ambiguity[at], *step, continuation, model.discount)
    return values[controller.roots[0]]
