import shlex
from pathlib import Path

import pandas as pd
import pytest

import lcs
from lcs.clinical.guidelines import GUIDELINES
from tests.conftest import DATA, OLDER_MAN, WOMAN

MAN = ["--sex", "male", "--age", 68, "--cigarettes-per-day", 40, "--years-smoked", 50]


def test_solve_and_its_cache(answer):
    fresh = answer("solve", *WOMAN, "--no-cache")
    assert (fresh["action"], fresh["value"]) == ("screen", pytest.approx(2.863757, abs=1e-4))
    assert 0 <= fresh["upper_bound"] - fresh["value"] <= 1e-4
    assert fresh["seconds"] > 0
    answer("solve", *WOMAN)
    assert answer("solve", *WOMAN) == fresh | {"seconds": 0}


def test_solve_with_the_relative_set(answer):
    options = ["solve", *OLDER_MAN, "--ambiguity", "relative", "--band-alpha", 1]
    assert answer(*options)["value"] < answer(*options, "--coverage", 0.5)["value"]


def test_trajectory(answer):
    result = answer("trajectory", *WOMAN, "--history", "normal,benign,quit,no-symptom,hemoptysis")
    assert [year["age"] for year in result["years"]] == [50, 51, 52, 53, 54]
    assert all(sum(year["belief"]) == pytest.approx(1) for year in result["years"])
    assert (result["years"][-1]["engage"], result["years"][-1]["robust"]) == ("screen", "screen")
    assert "diagnostic work-up" in result["notes"][-1]
    assert answer("trajectory", *OLDER_MAN, "--history", ",".join(["normal"] * 12))["years"][-1]["engage"] is None


def test_evaluate(answer):
    result = answer("evaluate", *WOMAN, "--schedule", "uspstf-2013", "--alpha", 1, "--environments", 5, "--regret")
    # She is eligible from 55, and most of her kind live to have each scan.
    assert 4 < result["screens_by_decade"][0] < 5 < result["screens_by_decade"][2] < result["screens_by_decade"][1] < 10
    assert sum(result["screens_by_decade"]) == pytest.approx(result["screens"])
    assert result["screens_by_decade"][-1] == 0
    assert (
        min(
            result[key]
            for key in (
                "qalys",
                "false_positives",
                "detected_early",
                "detected_advanced",
                "lung_cancer_deaths",
                "regret_mean",
            )
        )
        > 0
    )


def test_risk(answer):
    result = answer("risk", *MAN)
    assert (result["ten_year_risk"], result["pack_years"]) == (pytest.approx(0.149, abs=5e-4), 100)
    assert result["eligible"] == dict.fromkeys(GUIDELINES, True)
    assert result["plcom2012"] == pytest.approx(0.10001, abs=1e-5)  # by hand, with typical values for the rest
    unscreened = answer("evaluate", *MAN, "--schedule", "none", "--parameters", "calibrated", "--environments", 1)
    assert result["life_expectancy"] == pytest.approx(unscreened["life_years"])


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (["solve", *OLDER_MAN], "not a prognosis"),
        (["trajectory", *OLDER_MAN, "--history", "cancer-early"], "ends with a diagnosis"),
        (["evaluate", *OLDER_MAN, "--environments", 1, "--cohort", 1000], "Lung cancer deaths"),
        (["risk", *OLDER_MAN], "Age 88 is outside 50 to 80"),
        (["--version"], lcs.__version__),
    ],
)
def test_readable_output(command, arguments, text):
    code, out, _ = command(*arguments)
    assert code == 0
    assert text in out


def test_an_export_holds_all_that_it_takes_to_make_it_again(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    grid = [
        "--epsilon",
        "0.1",
        "0.5",
        "--alpha=1,2",
        "--alpha",
        "3",
        "--environments",
        4,
        "--seed",
        9,
        "--cohort",
        500,
    ]
    code, _, progress = command(
        "sweep", *OLDER_MAN, *grid, "--parameters", DATA / "parameters-v1.toml", "--out", "first.csv"
    )
    assert (code, progress.splitlines()[-1]) == (0, "9 of 9 cells")
    record = pd.read_csv("first.csv").iloc[0]
    assert (record["lcs_version"], record["patient_age"], record["seed"], record["alpha_grid"]) == (
        lcs.__version__,
        88,
        9,
        "1 2 3",
    )

    Path("parameters.toml").write_text(record["parameter_file"], encoding="utf-8")
    assert command(*shlex.split(record["command"])[1:], "--no-cache")[0] == 0
    assert Path("sweep.csv").read_bytes() == Path("first.csv").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("solve --age 49", "--age"),
        ("solve --age old", "--age"),
        ("solve --years-quit nan", "--years-quit"),
        ("solve --epsilon 2.1", "epsilon"),
        ("solve --epsilon nan", "epsilon"),
        ("solve --formulation loose", "formulation"),
        ("solve --parameters engag", "Did you mean engage"),
        ("solve --parameters missing.toml", "cannot be read"),
        ("solve --age-table .", "cannot be read"),
        ("solve --ambiguity relative", "band alpha"),
        ("solve --band-alpha 1", "only when ambiguity is relative"),
        ("solve --ambiguity relative --band-alpha 1 --coverage 95", "coverage"),
        ("solve --years-quit 2010", "Error: --years-quit: years_quit must"),
        ("solve --scan-burden huge", "scan burden"),
        ("solve --method simplex", "method"),
        ("risk --conditions gout", "--conditions"),
        ("risk --education 9", "--education"),
        ("risk --table-unit percent", "only with an age table"),
        ("advise --history cancer-early", "nothing to advise"),
        ("advise --scenario visit.json", "not both"),
        ("solve --bogus", "--bogus"),
        ("trajectory --history normal,bad", "Event 2"),
        ("evaluate --epsilon 0.5 --schedule annual", "not both"),
        ("evaluate --alpha -1", "alpha"),
        ("evaluate --seed -1", "seed"),
        ("evaluate --environments 100001", "100,000"),
        ("evaluate --cohort 10000000000", "cohort"),
        ("sweep --out x.csv --environments 100000 --seed 1 2 3", "limits"),
        ("sweep --out x.csv --epsilon " + " ".join(str(n / 200) for n in range(201)), "number of epsilons"),
        ("sweep --out x.xlsx", "the table is CSV"),
        ("sweep --out no/such/folder.csv", "cannot be written"),
    ],
    ids=lambda value: value[:40],
)
def test_bad_input_exits_2_with_one_message(command, arguments, cause):
    name, *options = arguments.split()
    code, out, err = command(name, *WOMAN, *options)
    assert (code, out, len(err.splitlines())) == (2, "", 1)
    assert cause in err


@pytest.mark.parametrize("arguments", [{"alphas": 1}, {"schedules": "annual"}, {"parameters": {}}])
def test_an_argument_of_the_wrong_kind_is_named(arguments):
    with pytest.raises(lcs.InputError, match=next(iter(arguments))):
        lcs.sweep(lcs.Patient(sex="male", age=90, cigarettes_per_day=9, years_smoked=9), **arguments)
