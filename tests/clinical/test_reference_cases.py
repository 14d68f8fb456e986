import csv
import json

import pytest

import lcs
from lcs.clinical.risk import bach, plco
from tests.conftest import DATA

CASES = json.loads((DATA / "model_cases.json").read_text())
BACH = list(csv.DictReader((DATA / "bach_ten_year_risk.csv").read_text().splitlines()))


@pytest.mark.parametrize("case", CASES, ids=lambda c: f"{c['patient']['sex']}-{c['parameters']}-{c['epsilon']}")
def test_value_action_and_outcomes_match_the_separate_implementation(case):
    patient = lcs.Patient(**case["patient"])
    options = {name: case[name] for name in ("epsilon", "parameters", "formulation")}
    solution = lcs.solve(patient, **options)
    assert solution.value == pytest.approx(case["value"], abs=1e-4)
    assert solution.action == case["action"]
    assert case["value"] - 1e-6 <= solution.upper_bound <= solution.value + 1e-4

    ours, expected = lcs.evaluate(patient, **options).mean(), case["outcomes"]
    assert ours["qalys"] == pytest.approx(expected["qalys"], abs=1e-4)
    assert ours["screens"] == pytest.approx(expected["screens"], abs=0.01)
    assert list(ours.filter(like="screens_")) == pytest.approx(expected["screens_by_decade"], abs=0.01)
    for count in ("false_positives", "detected_early", "detected_advanced", "lung_cancer_deaths"):
        assert ours[count] == pytest.approx(expected[count], rel=0.005, abs=5)


@pytest.mark.parametrize("row", BACH)
def test_ten_year_risks_match_bachs_table(row):
    fields = {name: value for name, value in row.items() if value and name != "ten_year_risk_percent"}
    risk = bach.ten_year_risk(lcs.Patient(**fields), lcs.load_parameters().paper.bach)
    assert 100 * risk == pytest.approx(float(row["ten_year_risk_percent"]), abs=0.05)


def test_plcom2012_matches_the_r_package():
    for row in csv.DictReader((DATA / "plcom2012.csv").read_text().splitlines()):
        patient = lcs.Patient(
            sex="female", **{name: value for name, value in row.items() if value and name != "six_year_risk"}
        )
        ours = plco.patient_risk(patient, lcs.load_parameters("calibrated").calibrated.plco)
        assert ours == pytest.approx(float(row["six_year_risk"]), abs=1e-6)


# One case of each formulation, since each takes seconds; benchmarks/solver.py runs them all.
@pytest.mark.parametrize("formulation", ["linked", "printed"])
def test_the_method_lp_matches_the_default_within_the_certified_bound(formulation):
    case = next(each for each in CASES if each["epsilon"] and each["formulation"] == formulation)
    options = {name: case[name] for name in ("epsilon", "parameters", "formulation")}
    default, by_program = (lcs.solve(lcs.Patient(**case["patient"]), method=each, **options) for each in ("auto", "lp"))
    assert default.value <= by_program.upper_bound
    assert by_program.value <= default.upper_bound
    assert by_program.linear_programs >= 100 - case["patient"]["age"]
    assert by_program.action == case["action"]
