"""An independent check of a solved policy: the paper's linear program, at every epoch of the likeliest path."""

from dataclasses import replace

import numpy as np

from lcs.pomdp.ambiguity import Ambiguity
from lcs.pomdp.belief import outcome_chances
from lcs.pomdp.model import Floats, Model
from lcs.pomdp.policy import Policy
from lcs.pomdp.solving import lp
from lcs.pomdp.solving.backup import BackupFailure, games_at, padded
from lcs.pomdp.solving.games import EVERY

PROGRAM_ACCURACY = 1e-6


def checked(model: Model, ambiguity: Ambiguity, policy: Policy, observed: int, belief: Floats) -> Policy:
    """The policy, with the largest gap between its values and the program's. Too wide a gap is a BackupFailure."""
    beliefs, epochs = likely_path(model, policy, observed, belief), np.arange(model.horizon)
    following = padded([plan.vectors for plans in policy.plans[1:] for plan in plans])
    following = following.reshape(model.horizon, model.observed_states, *following.shape[1:])
    games = games_at(model, ambiguity, epochs, np.full(model.horizon, observed), beliefs, following)
    claimed = np.array([policy.plans[t][observed].value(beliefs[t]) for t in epochs])
    # A plan may fall short of its backup by its certified error, and may never pass it.
    allowed = policy.error_bounds[:-1] - model.discount * policy.error_bounds[1:]

    programs, failure = policy.programs, BackupFailure(0, "")
    for attempt in range(len(lp.CLARABEL_SETTINGS)):
        try:
            answer = lp.solve_games(games, np.arange(len(games.beliefs)), attempt)
        except lp.LinearProgramFailure as error:
            failure = BackupFailure(0, f"the closing check failed: {error}")
            continue
        programs += answer.programs
        games.offer_rows(EVERY, answer.rows)
        gaps = games.upper.reshape(model.horizon, -1).max(1) - claimed
        excess = np.maximum(gaps - allowed, -gaps)
        if excess.max() <= PROGRAM_ACCURACY:
            return replace(policy, programs=programs, check_gap=float(np.abs(gaps).max()))
        epoch = int(excess.argmax())
        failure = BackupFailure(epoch, f"the linear program and the policy disagree by {abs(gaps[epoch]):.2g}")
    raise failure


def likely_path(model: Model, policy: Policy, observed: int, belief: Floats) -> Floats:
    """(T, S): the beliefs that follow the policy's actions and the likeliest observations."""
    beliefs = []
    for epoch in range(model.horizon):
        beliefs.append(belief)
        action = int(policy.plans[epoch][observed].action(belief))
        mass = outcome_chances(model, epoch, observed, belief, action)[:, : model.hidden_states]
        likeliest = mass[mass.sum(1).argmax()]
        belief = likeliest / likeliest.sum() if likeliest.any() else belief
    return np.array(beliefs)
