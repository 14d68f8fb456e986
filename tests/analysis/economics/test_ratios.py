import numpy as np
import pandas as pd
import pytest
from heormodel.cea import icer_table
from hypothesis import given
from hypothesis import strategies as st

from lcs.analysis.economics import ratios


def table(costs, effects):
    result = ratios.incremental(np.array(costs, dtype=float), np.array(effects, dtype=float))
    return [status if np.isnan(icer) else icer for status, icer in result.itertuples(index=False)]


def test_the_worked_table_of_the_health_economics_resource_center():
    ours = table([5000, 12_000, 10_000, 25_000, 35_000, 55_000], [1, 1.5, 2, 3, 4, 5])
    assert ours == ["frontier", "dominated", 5000, "extended", 12_500, 20_000]


@pytest.mark.parametrize(
    ("costs", "effects", "expected"),
    [
        ([0, 5, 5], [0, 1, 1], ["frontier", 5, "dominated"]),
        ([0, 5, 5], [0, 1, 2], ["frontier", "dominated", 2.5]),
        ([0, 6, 5], [0, 1, 1], ["frontier", "dominated", 5]),
        ([0, 1, 2], [0, 1, 2], ["frontier", 1, 1]),
        ([0, -3, 4], [0, 2, 1], ["dominated", "frontier", "dominated"]),
        ([0, 0], [0, 0], ["frontier", "dominated"]),
    ],
)
def test_ties_and_a_cheapest_strategy_that_dominates_all(costs, effects, expected):
    assert table(costs, effects) == expected


@given(st.integers(0, 10_000))
def test_random_tables_agree_with_heormodel(seed):
    costs, effects = np.random.default_rng(seed).normal(size=(2, 9)).cumsum(0)
    theirs, ours = (
        icer_table(pd.DataFrame({"cost": costs, "effect": effects})).sort_index(),
        ratios.incremental(costs, effects),
    )
    assert theirs["status"].map({"ND": "frontier", "D": "dominated", "ED": "extended"}).tolist() == list(ours["status"])
    np.testing.assert_allclose(ours["icer"], theirs["icer"].astype(float))
