import pickle
import shlex
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import lcs
from lcs import Patient, Rule
from lcs.clinical.models.worlds import WORLDS, Disease, World
from lcs.clinical.parameters.sets import named_set

CALIBRATED = named_set("calibrated")
WOMAN = Patient(sex="female", age=65, cigarettes_per_day=20, years_smoked=25, years_quit=18)
SMOKER = Patient(sex="male", age=80, cigarettes_per_day=20, years_smoked=50)
RATES = [f"natural_history.{name}" for name in ("progression", "early_diagnosis", "advanced_diagnosis")]


def at_speed(speed):
    return CALIBRATED.with_values({key: speed * CALIBRATED[key] for key in RATES})


def outcomes(patient=SMOKER, **options):
    return lcs.evaluate(patient, **({"parameters": "calibrated", "environments": 1} | options))


def days(patient, epsilon, **options):
    screened, unscreened = (
        outcomes(patient, **each, **options) for each in ({"epsilon": epsilon}, {"schedule": "none"})
    )
    return 365.25 * (screened - unscreened)["qalys"][0]


def test_the_robust_policy_wins_only_when_the_planner_does_not_know_the_truth():
    """The figures are from a separate prototype."""
    known = CALIBRATED.with_values({"onset.scale": 0.7 * CALIBRATED["onset.scale"]})
    cases = {}, {"world": "fewer-cancers"}, {"parameters": known}
    gains = [[days(WOMAN, epsilon, **case) for epsilon in (0, 0.1)] for case in cases]
    np.testing.assert_allclose(gains, [[10.87, 10.59], [5.99, 6.41], [6.41, 6.07]], atol=0.015)


@pytest.mark.parametrize("parameters", ["calibrated", "engage"])
def test_a_world_equal_to_the_planning_model_changes_nothing(parameters):
    options = {"epsilon": 0.1, "parameters": parameters, "alpha": 1, "environments": 3, "regret": True}
    plain, same = outcomes(**options), outcomes(world=replace(named_set(parameters), name="A copy"), **options)
    pd.testing.assert_frame_equal(plain, same)
    assert plain.attrs == same.attrs


def test_a_population_in_a_world_that_all_but_equals_its_model_gains_the_same():
    people, nearly = (
        pd.DataFrame([WOMAN.model_dump(exclude_defaults=True), SMOKER.model_dump(exclude_defaults=True)]),
        at_speed(1 + 1e-12),
    )
    plain, same = (lcs.population(people, attendance="usual", world=each) for each in (None, nearly))
    pd.testing.assert_frame_equal(plain.strategies.drop(columns="share_of_best"), same.strategies, rtol=1e-7)
    pd.testing.assert_frame_equal(plain.per_person, same.per_person, rtol=1e-7)
    assert (plain.ranges.empty, same.ranges.empty) == (False, True)
    assert any("are left out" in note for note in same.notes)


def test_a_rule_needs_no_plan_so_a_world_is_like_other_parameters_to_it():
    options = {"schedule": Rule(ages=(50, 90), every=2, after_nodule=1), "alpha": 1, "environments": 3}
    pd.testing.assert_frame_equal(outcomes(world="fast", **options), outcomes(parameters=at_speed(2), **options))
    pd.testing.assert_frame_equal(outcomes(world="engage", **options), outcomes(parameters="engage", **options))


def test_three_speeds_are_a_third_of_people_each():
    mixed = outcomes(epsilon=0, world="mixed-speed")
    pd.testing.assert_frame_equal(mixed, sum(outcomes(epsilon=0, world=at_speed(each)) for each in (3, 1, 1 / 3)) / 3)
    sampled = outcomes(epsilon=0, world="mixed-speed", cohort=10**7 + 1)
    assert sampled["screens"][0] == pytest.approx(mixed["screens"][0], rel=2e-3)


@pytest.mark.parametrize(
    ("parameters", "world"), [("calibrated", "fast"), ("calibrated", "engage"), ("published", "calibrated")]
)
def test_a_population_and_a_single_patient_fare_alike_in_another_world(parameters, world):
    """Nobody quits under published, so its policy has to lead people whom it never expected."""
    options, people = (
        {"parameters": parameters, "world": world},
        pd.DataFrame([SMOKER.model_dump(exclude_defaults=True)]),
    )
    together = lcs.population(people, epsilon=0, **options).strategies.set_index("name").loc["engage"]
    assert together["qaly_days_gained"] == pytest.approx(days(SMOKER, 0, **options), rel=0.02)
    assert together["screens"] == pytest.approx(outcomes(epsilon=0, **options)["screens"][0], rel=0.02)


def test_regret_is_against_the_worlds_own_optimum_and_nothing_is_guaranteed():
    table = outcomes(epsilon=0, world="slow", regret=True)
    best = outcomes(epsilon=0, parameters=at_speed(0.5))["qalys"][0]
    assert table["regret"][0] == pytest.approx(best - table["qalys"][0], abs=2e-5)
    assert table["regret"][0] > 2e-4
    assert np.isnan([table.attrs["guarantee"], table.attrs["guarantee_held"]]).all()
    assert any("no guarantee is given" in note for note in table.attrs["notes"])


def test_worlds_are_told_apart_by_their_numbers_and_not_by_their_names():
    one, other = (replace(at_speed(each), name="Mine") for each in (2, 3))
    assert World.of(one).name == World.of(other).name
    assert outcomes(epsilon=0, world=one)["screens"][0] != outcomes(epsilon=0, world=other)["screens"][0]
    assert pickle.loads(pickle.dumps(WORLDS["fast"])) == World("quick", "", (Disease(speed=2),)) != WORLDS["slow"]


def test_a_sweeps_file_holds_all_that_is_needed_to_run_it_again(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    at_speed(2).save("truth.toml")
    Rule("My rule", ages=(50, 85), every=2).save("mine.toml")
    patient = shlex.split("--sex male --age 80 --cigarettes-per-day 20 --years-smoked 50 --parameters calibrated")
    grid = shlex.split("--epsilon 0 --alpha 1 --environments 2 --world truth.toml --comparator mine.toml")
    assert command("sweep", *patient, *grid, "--out", "first.csv")[0] == 0
    first = pd.read_csv("first.csv")
    for part in first["input_files"][0].split("# ")[1:]:
        name, _, text = part.partition("\n")
        (tmp_path / name).write_text(text)
    assert command(*shlex.split(first["command"][0])[1:])[0] == 0
    pd.testing.assert_frame_equal(pd.read_csv("sweep.csv"), first)
    assert first.query("policy == 'My rule'")["difference"].eq(0).all()
