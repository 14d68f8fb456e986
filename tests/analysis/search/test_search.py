import json
import pickle

import numpy as np
import pandas as pd
import pytest

import lcs
from lcs import InputError, Rule
from lcs.analysis.population.frontier import most_days
from lcs.analysis.search import choosing, search
from lcs.clinical.models.worlds import WORLDS
from tests.conftest import keep_few_rules

OUTCOMES = ["screens", "qaly_days_gained", "deaths_averted", "cost", "ever_screened", "mortality_reduction"]
PEOPLE = pd.DataFrame(
    {
        "sex": ["female", "male", "male", "female", "male", "female"],
        "age": [68, 72, 78, 74, 70, 81],
        "cigarettes_per_day": [20, 30, 10, 25, 15, 20],
        "years_smoked": [50, 40, 30, 45, 22, 40],
        "years_quit": [None, 10, 20, 4, 24, 12],
        "earlier_scans": ["", "", "", "1", "", ""],
    }
)


@pytest.fixture(scope="module")
def us():
    """A search among a ninth of the rules, which include the two that win the whole search."""

    def is_promising(rule):
        return rule.ages[0] == 50 and (rule.risk == 0.007 or (rule.pack_years, rule.quit_within) == (10, 25))

    with pytest.MonkeyPatch.context() as patch:
        keep_few_rules(patch, also=is_promising)
        return lcs.find_rule("us")


@pytest.fixture(scope="module")
def every_rule():
    return lcs.find_rule(PEOPLE[1:], scans=3)


def test_the_winners_on_us_gain_at_least_what_a_separate_prototype_found(us):
    table = us.strategies.set_index("family")
    assert us.scans == pytest.approx(4.369, abs=1e-3)
    assert (table["screens"] <= us.scans).all()
    assert table["qaly_days_gained"]["history"] >= 10.1
    assert table["qaly_days_gained"]["risk"] >= 10.4
    assert us.worlds["fast"].round(2).to_dict() == {"history": -0.02, "risk": 0.04}
    assert list(us.worlds) == list(WORLDS)
    assert pickle.loads(pickle.dumps(us)).best == us.best


def test_no_rule_that_was_tried_beats_the_frontier_and_none_beats_an_efficient_one(us, every_rule):
    assert len(every_rule.rules) >= 1000
    for found in (us, every_rule):
        scans, days = found.rules["screens"].to_numpy(), found.rules["qaly_days_gained"].to_numpy()
        assert (days <= most_days(found.frontier, scans) + 1e-5 * 365.25).all()
        is_beaten = ((scans <= scans[:, None]) & (days > days[:, None])).any(1)
        assert (found.rules["efficient"] == ~is_beaten & (days > 0)).all()


def test_the_figure_draws_what_was_tried_and_its_headline_comes_from_the_winners(us, every_rule):
    figure = lcs.plot.frontier(us)
    drawn = {trace.name: np.column_stack([trace.x, trace.y]) for trace in figure.data}
    assert len(drawn["Rules tried"]) > 0.8 * len(us.rules)
    (cloud,) = (trace for trace in lcs.plot.frontier(every_rule).data if trace.name == "Rules tried")
    assert len(cloud.x) > 1000
    assert drawn["Best rule by risk score"].tolist() == us.strategies[2:][OUTCOMES[:2]].to_numpy().tolist()
    assert f"gains {us.strategies['share_of_best'][2]:.0%} of the most" in figure.layout.title.text


def test_a_rule_that_stops_sooner_has_the_figures_that_it_has_alone(few_rules):
    rules = few_rules[::5]
    tried = lcs.find_rule(PEOPLE, attendance="usual", parameters="engage").rules.set_index("name")
    alone = lcs.population(PEOPLE, rules=rules, attendance="usual", parameters="engage", epsilon=0)
    names, shown = [rule.name for rule in rules], [*OUTCOMES, "share_of_best"]
    pd.testing.assert_frame_equal(tried.loc[names, shown], alone.strategies.set_index("name").loc[names, shown])


def test_a_saved_winner_gives_the_same_figures_in_any_world(few_rules, command, tmp_path):
    PEOPLE.to_csv(people := tmp_path / "people.csv", index=False)
    code, out, err = command("find-rule", people, "--scans", 3, "--guideline", "acs-2023", "--out", tmp_path, "--json")
    found = json.loads(out)
    assert (code, found["scans"], "Trying the rules" in err) == (0, 3, True)
    assert len(pd.read_csv(tmp_path / "rules.csv")) == len(found["rules"]) == len(few_rules)
    saved = [tmp_path / f"{family}.toml" for family in ("history", "risk")]
    own, slow = (
        lcs.population(PEOPLE, rules=saved, world=each, epsilon=0).strategies.set_index("name")
        for each in (None, "slow")
    )
    for best in found["best"].values():
        name = Rule(**best["rule"]).name
        assert [best[key] for key in (*OUTCOMES, "share_of_best")] == own.loc[
            name, [*OUTCOMES, "share_of_best"]
        ].tolist()
        days = slow["qaly_days_gained"]
        assert best["worlds"]["slow"] == pytest.approx(days[name] / days["acs-2023"] - 1)
        assert best["screens"] <= 3


def test_a_large_population_is_searched_on_a_sample_and_its_winners_are_scored_on_everyone(few_rules, monkeypatch):
    monkeypatch.setattr(search, "SEARCHED_HISTORIES", 3)
    result = lcs.find_rule(PEOPLE, scans=3)
    everyone = lcs.population(PEOPLE, rules=list(result.best.values()), epsilon=0).strategies.set_index("name")
    winners = result.strategies[1:].set_index("name")
    pd.testing.assert_frame_equal(winners[OUTCOMES], everyone.loc[winners.index, OUTCOMES])
    assert len(winners) == 2
    assert (winners["screens"] <= 3).all()
    assert any("a weighted sample of 3 of the 6" in note for note in result.notes)


def test_it_says_so_when_no_rule_fits(few_rules, command, tmp_path):
    PEOPLE[:1].to_csv(people := tmp_path / "people.csv", index=False)
    code, out, _ = command("find-rule", people, "--scans", 0.1, "--out", tmp_path / "found")
    assert (code, "No rule that was tried fits within 0.1 scans" in out) == (0, True)
    assert [each.name for each in (tmp_path / "found").iterdir()] == ["rules.csv"]
    result = lcs.find_rule(PEOPLE[:1], scans=0)
    assert (result.best, result["best"], result.notes[0][:7]) == ({}, {}, "No rule")


@pytest.mark.parametrize(("extra_days", "winner"), [(0.01, 0), (0.1, 1)])
def test_of_rules_that_are_practically_equal_the_simpler_wins(extra_days, winner):
    rules = [Rule(pack_years=20), Rule(pack_years=20, quit_within=25), Rule(pack_years=10)]
    table = pd.DataFrame({"screens": [4, 4, 4.1], "qaly_days_gained": [10, 10 + extra_days, 12]})
    assert choosing.winners(rules, table, 4) == {"history": rules[winner]}


def test_a_listener_can_stop_a_search(few_rules):
    def leave(done, total, label):
        if label == "Trying the rules":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        lcs.find_rule(PEOPLE, progress=leave)


@pytest.mark.parametrize("scans", [-1, 51, "4", float("nan")])
def test_an_impossible_budget_is_refused(scans):
    with pytest.raises(InputError, match="scans must be a number from 0 to 50"):
        lcs.find_rule("us", scans=scans)
