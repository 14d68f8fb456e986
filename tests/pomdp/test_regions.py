from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import Delaunay

from lcs.analysis.case import Case
from lcs.analysis.maps import policy_maps
from lcs.analysis.patient.advice import threshold_row
from lcs.analysis.strategies import Robust
from lcs.clinical.parameters.sets import named_set
from lcs.clinical.patient import PAPER_WOMAN
from lcs.pomdp import regions
from lcs.pomdp.policy import ValueFunction
from lcs.storage.cache.store import default_store

_random = np.random.default_rng(0)
BELIEFS = np.vstack([_random.dirichlet([1, 1, 1], 150), _random.dirichlet([900, 1, 1], 150)])
# Small whole numbers make duplicate, parallel and concurrent vectors common.
value_functions = st.lists(
    st.tuples(st.tuples(*[st.integers(0, 3)] * 3), st.integers(0, 1)), min_size=1, max_size=7
).map(
    lambda pairs: ValueFunction(
        np.array([vector for vector, _ in pairs], dtype=float), np.array([action for _, action in pairs])
    )
)


def containing(cells):
    """(cell, belief): membership, by a triangulation that shares no code with the product."""
    inside = [Delaunay(cell.corners[:, 1:]).find_simplex(BELIEFS[:, 1:]) >= 0 for cell in cells]
    return np.reshape(inside, (len(cells), len(BELIEFS))).astype(bool)


def assert_tiles_and_agrees(value_function):
    cells = regions.cells(value_function)
    assert sum(regions.area(cell.corners) for cell in cells) == pytest.approx(1, abs=1e-9)
    inside = containing(cells)
    assert (inside.sum(0) == 1).all()
    assert (np.array([cell.action for cell in cells])[inside.argmax(0)] == value_function.action(BELIEFS)).all()


@given(value_functions)
def test_regions_tile_the_simplex_and_hold_the_policys_action(value_function):
    assert_tiles_and_agrees(value_function)


@pytest.mark.parametrize(
    ("vectors", "actions", "expected"),
    [([[1, 2, 3]], [1], 1), ([[1, 2, 3], [1, 2, 3]], [1, 0], 0), ([[1, 2, 3], [2, 3, 4]], [0, 1], 1)],
    ids=["single", "duplicate", "parallel"],
)
def test_degenerate_value_functions_have_one_region(vectors, actions, expected):
    value_function = ValueFunction(np.array(vectors, dtype=float), np.array(actions))
    assert [cell.action for cell in regions.cells(value_function)] == [expected]
    assert regions.boundary(value_function) == []


@pytest.mark.parametrize("epsilon", [0, 0.5, 2])
@pytest.mark.parametrize(("parameters", "formulation"), [("engage", "linked"), ("trial", "printed")])
def test_solved_policies_tile_the_simplex(epsilon, parameters, formulation):
    policy = Case(PAPER_WOMAN, named_set(parameters), formulation, default_store()).policy(Robust(epsilon))
    for epoch in policy.value_functions[::7]:
        for value_function in epoch:
            assert_tiles_and_agrees(value_function)


def assert_overlaps_are_exact(first, second):
    total = 0
    for one, other in product((0, 1), repeat=2):
        parts = regions.overlap(regions.cells_taking(first, one), regions.cells_taking(second, other))
        expected = (first.action(BELIEFS) == one) & (second.action(BELIEFS) == other)
        assert (containing(parts).sum(0) == expected).all()
        total += sum(regions.area(part.corners) for part in parts)
    assert total == pytest.approx(1, abs=1e-9)


@given(value_functions, value_functions)
def test_the_overlay_marks_exactly_the_agreements_and_disagreements(first, second):
    assert_overlaps_are_exact(first, second)


def test_the_overlay_is_exact_for_policies_with_many_vectors():
    case = Case(PAPER_WOMAN, named_set("trial"), memo=default_store())
    first, second = (policy_maps.value_function_at(case, Robust(epsilon), 51) for epsilon in (0, 0.5))
    assert len(first.vectors) > 50
    assert_overlaps_are_exact(first, second)


@given(value_functions, st.sampled_from([0.13, 0.57, 0.91]))
def test_the_threshold_is_where_a_search_first_finds_screening(value_function, share):
    chances = np.linspace(0, 1, 2001)[1:-1] + 1e-7
    screens = value_function.action(np.column_stack([1 - chances, share * chances, (1 - share) * chances])) == 1
    row = threshold_row(value_function, share)
    assert row["screens"] == ("always" if screens.all() else "above threshold" if screens.any() else "never")
    if screens.any():
        assert row["threshold"] == pytest.approx(chances[screens.argmax()], abs=1e-3)


def test_other_smoking_states_are_the_same_person_smoking_differently():
    own = Case(PAPER_WOMAN.changed(cigarettes_per_day=40), named_set("engage"))
    people = [policy_maps.case_in_state(own, state).patient for state in policy_maps.SMOKING_STATES]
    assert [(p.cigarettes_per_day, p.years_quit) for p in people] == [
        (40, 0),
        (5, None),
        (15, None),
        (40, None),
    ]
