import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lcs
from lcs import InputError, Patient
from lcs.analysis.case import Case
from lcs.analysis.strategies import ENGAGE
from lcs.clinical import states as s
from lcs.clinical.models.interface import Perturbations, Setting
from lcs.clinical.models.screening import ScreeningModel
from lcs.clinical.parameters.sets import NAMED_SETS, named_set
from lcs.clinical.patient import PAPER_MAN, PAPER_WOMAN, PRESETS, PatientError
from lcs.clinical.risk import bach
from tests.patients import patients


@pytest.mark.parametrize(
    ("field", "value"),
    [
        *[("age", value) for value in (49, 100, 50.5, True)],
        *[("cigarettes_per_day", value) for value in (0, 101, float("nan"))],
        *[("years_smoked", value) for value in (0, 46, float("inf"))],
        *[("years_quit", value) for value in (-1, 14)],
        ("sex", "other"),
        ("name", "x"),
        *[("education", value) for value in (0, 7, 2.5, True)],
        *[("bmi", value) for value in (9, 81, "heavy")],
        *[("conditions", value) for value in ("gout", "none,stroke", "", 3)],
        *[("earlier_scans", value) for value in ([0], [2021], "last year")],
        ("race", "green"),
        ("copd", "perhaps"),
    ],
)
def test_an_impossible_history_is_refused_by_field(field, value):
    with pytest.raises(InputError, match=field):
        PAPER_WOMAN.changed(**{field: value})


@pytest.mark.parametrize(
    ("field", "value", "hint"),
    [
        ("years_quit", 2010, "a calendar year"),
        ("years_quit", 99, "a code for unknown"),
        ("years_quit", 77, "a code for unknown"),
        ("years_smoked", 1985, "a calendar year"),
        ("cigarettes_per_day", 999, "a code for unknown"),
        ("age", 1960, "a calendar year"),
    ],
)
def test_only_the_field_at_fault_is_named_with_what_it_looks_like(field, value, hint):
    with pytest.raises(PatientError, match=f"looks like {hint}") as refusal:
        PAPER_WOMAN.changed(**{field: value})
    assert list(refusal.value.problems) == [field]


def test_bachs_risk_rises_again_after_quitting_and_a_note_says_so():
    risks = [
        lcs.risk(Patient(sex="male", age=65, cigarettes_per_day=20, years_smoked=30, years_quit=each))
        for each in (2, 20)
    ]
    assert [each.ten_year_risk for each in risks] == pytest.approx([0.0159, 0.0233], abs=5e-5)
    assert any("lowest 5.7 years after quitting" in note for note in risks[1].notes)
    since = np.arange(0, 20, 0.1)
    assert since[
        bach.one_year_risks(named_set("engage").paper.bach, PAPER_MAN, 65, 30, since)[0].argmin()
    ] == pytest.approx(5.7)
    assert bach.quitting_note(PAPER_MAN) is None


@pytest.mark.parametrize(("cigarettes", "state"), [(9.9, "light"), (10, "moderate"), (20, "moderate"), (20.1, "heavy")])
def test_smoking_state_boundaries(cigarettes, state):
    assert PAPER_WOMAN.changed(cigarettes_per_day=cigarettes).smoking_state == state
    assert PAPER_WOMAN.changed(cigarettes_per_day=cigarettes, years_quit=0).smoking_state == "former"


def test_a_patient_outside_bachs_range_gets_a_note():
    assert bach.range_note(PAPER_WOMAN) is None
    assert "age 76" in bach.range_note(PAPER_WOMAN.changed(age=76))


@given(patients(), st.sampled_from(list(NAMED_SETS)), st.sampled_from(["linked", "printed"]))
def test_every_patient_has_a_proper_model_in_every_environment(patient, name, formulation):
    model = ScreeningModel(patient, Setting(named_set(name), formulation))
    rows = model.varied(Perturbations(np.array([[1.0] * 5, [4.0] * 5, [0.2] * 5]))).transition
    assert rows.min() >= 0
    np.testing.assert_allclose(rows.sum(-2), 1)
    assert model.initial_belief.sum() == pytest.approx(1)
    assert not model.pomdp.joint[:, :, :, s.FREE, :, s.SCAN_EARLY : s.SYMPTOM_EARLY].any()


@pytest.mark.parametrize("name", NAMED_SETS)
def test_every_input_has_a_status_and_a_source(name):
    entries = named_set(name).entries
    assert entries.keys() == named_set(name).rules.keys()
    assert named_set(name).inputs.contradictions() == []
    assert all(
        entry.source and entry.status in ("paper", "published", "fitted", "assumed") for entry in entries.values()
    )


@pytest.mark.parametrize("patient", [*PRESETS.values(), PAPER_MAN.older(40).changed(cigarettes_per_day=100)])
def test_in_the_trial_set_a_diagnosis_is_never_worth_more_than_being_cancer_free(patient):
    case = Case(patient, named_set("trial"))
    cancer_free = [
        [value_function.value(np.eye(3)[s.FREE]) for value_function in value_functions]
        for value_functions in case.policy(ENGAGE).value_functions[1:]
    ]
    assert (case.model.pomdp.exit_value.max(-1) <= np.array(cancer_free) + 1e-4).all()


def test_the_trial_sets_prevalence_yields_as_many_diagnoses_as_onsets():
    model = ScreeningModel(PAPER_MAN.older(10), Setting(named_set("trial")))
    flow = model.initial_belief @ model.pomdp.transition[0, s.OWN, s.WAIT]
    assert flow[s.SYMPTOM_EARLY] + flow[s.SYMPTOM_ADVANCED] == pytest.approx(
        model.nominal.curves.onset[0, 0, 0], rel=0.03
    )
