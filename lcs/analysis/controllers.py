"""One person's decisions under a rule, as a controller that a population can be sent through."""

import numpy as np

from lcs.clinical import states as s
from lcs.clinical.decisions import MISSED, NODULE, NORMAL, WAITED, Decisions
from lcs.pomdp.evaluating.controller import UNREACHABLE, Controller, Layer, fold
from lcs.pomdp.evaluating.entrants import FULL, Attendance


def rule_controller(
    decisions: Decisions, smokes: bool, years: int, first_epoch: int = 0, attendance: Attendance = FULL
) -> Controller:
    """The controller that follows these decisions for so many years. A node is a quit date and a memory."""
    # What each edge of a scanning node stands for. See `Layer` for their order.
    after_scan = [NORMAL, NODULE, MISSED, MISSED][
        : 1 if not decisions.reads_results else 2 if attendance == FULL else 4
    ]
    memories, layers = len(decisions.memories), []
    quit_date, memory = np.zeros(1, dtype=np.intp), decisions.start
    for year in range(years):
        scans = decisions.scans[year, quit_date, memory, 0] if year < len(decisions.scans) else np.zeros_like(memory)
        next_memory = decisions.following[memory[:, None], np.where(scans[:, None], after_scan, WAITED)]
        # By next observed state. Only a smoker has two, and they cannot start again.
        has_quit = quit_date > 0
        next_date = np.column_stack([quit_date, np.where(has_quit, quit_date, year + 1)])[:, None, : 1 + smokes]
        targets = next_date * memories + next_memory[..., None]
        is_edge = np.ones(targets.shape, dtype=bool)
        is_edge[has_quit, :, s.OWN] = False
        nodes, places = np.unique(targets[is_edge], return_inverse=True)
        children = np.full(targets.shape, UNREACHABLE)
        children[is_edge] = places
        layers.append(Layer(np.where(has_quit, s.QUIT_LATER, s.OWN), scans.astype(np.intp), children))
        quit_date, memory = np.divmod(nodes, memories)
    return fold(first_epoch, layers)
