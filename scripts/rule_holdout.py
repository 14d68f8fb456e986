"""How much a search for a rule fits its sample. Run with `python -m scripts.rule_holdout`.

The rows of `us` are split in two at random. Each half is searched within USPSTF 2021's scans, and its winners are then
scored on the other half. The loss is how far their share of the best falls below that of the other half's own winners.
"""

from importlib.resources import files

import numpy as np
import pandas as pd

import lcs

SEEDS = (1, 2, 3)


def held_out(people: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Each family's share of the best on the half that was searched, on the other, and for the other's own winner."""
    in_first = np.random.default_rng(seed).permutation(len(people)) < len(people) / 2
    halves = people[in_first], people[~in_first]
    searches, rows = [lcs.find_rule(half) for half in halves], []
    for ours, theirs in (searches, searches[::-1]):
        elsewhere = theirs.rules.set_index("name")
        for family, rule in ours.best.items():
            searched, their_own = (each.strategies.set_index("family").loc[family] for each in (ours, theirs))
            there = elsewhere.loc[rule.name]
            shares = searched["share_of_best"], there["share_of_best"], their_own["share_of_best"]
            rows.append(
                (family, *shares, their_own["share_of_best"] - there["share_of_best"], there["screens"] / theirs.scans)
            )
    return pd.DataFrame(rows, columns=["family", "searched", "held_out", "their_own", "loss", "scans_over_budget"])


if __name__ == "__main__":
    with files("lcs.clinical").joinpath("us_smokers.csv").open(encoding="utf-8") as file:
        us = pd.read_csv(file, comment="#")
    table = pd.concat(held_out(us, seed) for seed in SEEDS)
    print(table.groupby("family").agg(["mean", "min", "max"]).T.round(3))
