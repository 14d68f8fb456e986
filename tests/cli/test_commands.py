import json
import os
import shlex
import subprocess
import sys

import pandas as pd
import pytest

import lcs
from lcs.cli import options
from lcs.clinical.guidelines import SCHEDULES
from lcs.clinical.patient import CONDITIONS
from lcs.storage.people import export
from lcs.storage.scenario import read_scenario
from lcs.storage.user_files import UserFile
from tests import patients as known
from tests.conftest import DATA, OLDER_MAN, WOMAN

FACTORS = shlex.split(
    "--sex female --age 66 --cigarettes-per-day 25 --years-smoked 40.5 --years-quit 4 --asbestos --copd"
    " --no-cancer-history"
    " --family-history --education 2 --bmi 23.5 --race black --conditions stroke,diabetes --earlier-scans 3,1"
)
PEOPLE = "S,age,cpd,years_smoked\n1,79,20,50\n2,78,30,55\n2,30,20,10\n"


def test_advise_gives_what_the_function_gives(answer):
    result = answer("advise", *FACTORS, "--history", "normal,benign", "--scan-burden", "high")
    assert result == lcs.advise(known.EVERYTHING_ENTERED, ["normal", "benign"], scan_burden="high").as_dict()
    assert {
        "age",
        "verdict",
        "scan_ages",
        "gain_days",
        "gain_days_low",
        "gain_days_high",
        "confidence",
    } <= result.keys()


def test_advise_puts_no_schedule_forward_against_its_own_verdict_or_a_work_up(command):
    woman = ["advise", "--sex", "female", "--age", 60, "--cigarettes-per-day", 10, "--years-smoked", 15]
    _, out, _ = command(*woman, "--years-quit", 25, "--scan-burden", "low")
    assert ("not worthwhile" in out, "None advised" in out, "beats never" in out) == (True, True, False)
    assert "ENGAGE's scans" not in command(*woman, "--history", "hemoptysis")[1]
    notes = " ".join(lcs.advise(known.HEAVY, "hemoptysis,benign").notes)
    assert ("was worked up" in notes, "follow-up goes by Lung-RADS" in notes) == (True, True)


def test_a_patient_can_arrive_with_nodules(answer):
    arrived = answer("advise", *WOMAN, "--earlier-nodules", "1,3", "--earlier-scans", "2")
    assert arrived == lcs.advise(known.HEAVY.changed(earlier_nodules=[1, 3], earlier_scans=[2])).as_dict()
    assert arrived["gain_days"] > answer("advise", *WOMAN, "--earlier-scans", "1,2,3")["gain_days"]


def test_advise_reads_a_scenario_of_any_version_with_its_own_set(answer):
    new = answer("advise", "--scenario", DATA / "scenario-v2.json")
    own = read_scenario(UserFile.open(DATA / "scenario-v2.json")).parameters
    assert (own["cure.early"], "an earlier calibration" in " ".join(new["notes"])) == (0.3, True)
    assert new["gain_days"] == pytest.approx(
        lcs.advise(known.EVERYTHING_ENTERED, "normal,benign", parameters=own, scan_burden="high").gain_days, rel=0.02
    )
    assert new == lcs.advise(scenario=DATA / "scenario-v2.json").as_dict()
    old = answer("advise", "--scenario", DATA / "scenario-v1.json")
    assert (old["age"], old["confidence"], old["needs_work_up"]) == (65, None, True)
    assert any("superseded by calibrated" in note for note in old["notes"])


def test_the_released_commands_keep_the_papers_set_and_have_no_harms_there(answer):
    paper, calibrated = (
        answer("evaluate", *OLDER_MAN, "--schedule", "annual", "--environments", 1, *more)
        for more in ([], ["--parameters", "calibrated"])
    )
    harms = ("overdiagnosed", "surgery_deaths", "radiation_deaths")
    assert [paper[name] for name in harms] == [None] * 3
    assert min(calibrated[name] for name in harms) > 0


def test_solve_gives_its_guarantee_and_its_programs(answer):
    default, by_program = (answer("solve", *OLDER_MAN, "--method", each) for each in ("auto", "lp"))
    man = lcs.Patient(sex="male", age=88, cigarettes_per_day=20, years_smoked=50)
    assert default["guarantee"] == lcs.solve(man).guarantee
    assert 1 <= default["linear_programs"] < 12 <= by_program["linear_programs"]


def test_an_exports_command_repeats_the_factors_and_the_burden(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    grid = ["--parameters", "calibrated", "--scan-burden", "low", "--epsilon", 0.1, "--alpha", 1, "--environments", 2]
    assert command("sweep", *FACTORS, *grid, "--out", "first.csv")[0] == 0
    assert command(*shlex.split(pd.read_csv("first.csv")["command"][0])[1:])[0] == 0
    assert (tmp_path / "sweep.csv").read_bytes() == (tmp_path / "first.csv").read_bytes()


def test_population_matches_columns_and_codes_by_option(command, answer, tmp_path):
    (source := tmp_path / "people.csv").write_text(PEOPLE)
    assert "--column sex=HEADING" in command("population", source)[2]
    assert "--code sex:1=MEANING" in command("population", source, "--column", "sex=S")[2]
    result = answer("population", source, "--column", "sex=S", "--code", "sex:1=male,2=female")
    assert (result["people"], result["skipped"], result["skipped_by_cause"]) == (2, 1, {"under 50": 1})
    rows = {row["name"]: row for row in result["strategies"]}
    assert {"engage", "uspstf-2021", "acs-2023", "engage-matched"} <= rows.keys()
    assert {
        "screens",
        "qaly_days_gained",
        "deaths_averted",
        "life_years_gained",
        "false_positives",
        "overdiagnosed",
    } <= rows["engage"].keys()


def test_an_interrupted_run_leaves_the_old_output_and_no_other(command, tmp_path, monkeypatch):
    def interrupted(result, stream):
        stream.write(b"half")
        raise KeyboardInterrupt

    monkeypatch.setattr(export, "write_csv", interrupted)
    (source := tmp_path / "people.csv").write_text("sex,age,cpd,years_smoked\nm,95,20,50")
    (target := tmp_path / "results.csv").write_text("earlier")
    assert command("population", source, "--out", target)[0] == 130
    assert (target.read_text(), sorted(path.name for path in tmp_path.iterdir())) == (
        "earlier",
        ["people.csv", "results.csv"],
    )


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
@pytest.mark.parametrize(
    "arguments",
    [
        ["sweep", *OLDER_MAN, "--age-table"],
        ["sweep", *OLDER_MAN, "--parameters"],
        ["population"],
        ["population", "us", "--age-table"],
    ],
    ids=["age table", "parameters", "people", "people's age table"],
)
def test_no_command_writes_over_one_of_its_inputs(command, tmp_path, arguments, link):
    (mine := tmp_path / "mine.csv").write_text("age,onset\n50+,0.01")
    out = tmp_path / "sub" / ".." / "mine.csv"
    (tmp_path / "sub").mkdir()
    if link:
        link(mine, out := tmp_path / "other.csv")
    code, _, err = command(*arguments, mine, "--out", out)
    assert (code, "one of this command's inputs" in err, mine.read_text()) == (2, True, "age,onset\n50+,0.01")


def test_an_age_tables_questions_notes_and_warnings_reach_the_command_line(command, tmp_path):
    (table := tmp_path / "table.csv").write_text("Our registry\nAge,Male,Female\n50+,0.4,0.3")
    arguments = ["solve", *OLDER_MAN, "--epsilon", 0, "--age-table", table, "--json"]
    assert "Say which with --table-curve." in command(*arguments)[2]
    _, out, err = command(*arguments, "--table-curve", "onset")
    for part in ("The header is in row 2", "Is it a percentage"):
        assert part in err
        assert part in " ".join(json.loads(out)["notes"])
    assert "percentage" not in command(*arguments, "--table-curve", "onset", "--table-unit", "percent")[2]
    with pytest.warns(UserWarning) as heard:
        lcs.load_parameters(age_table=table, table_curve="onset")
    assert "Is it a percentage" in str(heard[-1].message)


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_legacy_code_page_gets_plain_letters(encoding):
    program = (
        "from lcs.cli import output; output.use_plain_letters_where_needed();"
        "output.print_table(['ε', 'α'], [['−0.000165', '≥ 2 × 3']]); output.tell('ε −1')"
    )
    result = subprocess.run(
        [sys.executable, "-c", program],
        env=os.environ | {"PYTHONIOENCODING": encoding},
        capture_output=True,
        check=True,
    )
    assert result.stderr.strip() == b"epsilon -1"
    assert all(part in result.stdout for part in (b"epsilon", b"alpha", b"-0.000165", b">= 2"))
    assert b"?" not in result.stdout


def test_a_heading_stays_on_one_line_over_cells_that_are_as_wide(command):
    assert "Robust (ε = 0.5)" in command("solve", *WOMAN)[1]


def test_the_help_names_every_schedule_and_condition():
    assert [set(text.split(", ")) for text in (options.SCHEDULES, options.CONDITIONS)] == [
        set(SCHEDULES),
        set(CONDITIONS),
    ]


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (["advise", *WOMAN], "Screening is worthwhile"),
        (["risk", *WOMAN], "PLCOm2012): 1.31%"),
    ],
)
def test_readable_output(command, arguments, text):
    assert text in command(*arguments)[1]


@pytest.mark.parametrize("name", ["solve", "trajectory", "evaluate", "sweep"])
def test_results_from_the_papers_model_say_that_it_is_not_for_counselling(answer, tmp_path, name):
    options = {
        "evaluate": ["--environments", 1],
        "sweep": ["--environments", 2, "--alpha", 1, "--out", tmp_path / "a.csv"],
    }
    arguments = [name, *OLDER_MAN, "--epsilon", 0, *options.get(name, [])]
    default, calibrated = (answer(*arguments, *more)["notes"] for more in ([], ["--parameters", "calibrated"]))
    assert ["not for counselling" in " ".join(notes) for notes in (default, calibrated)] == [True, False]
