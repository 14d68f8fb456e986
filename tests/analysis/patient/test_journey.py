import numpy as np
import pytest

import lcs
from lcs.analysis.case import Case
from lcs.analysis.patient import advice, prospects
from lcs.analysis.patient.journey import replay
from lcs.analysis.patient.simulated_patient import simulate
from lcs.analysis.strategies import ENGAGE, Robust, Schedule
from lcs.clinical import states as s
from lcs.clinical.guidelines import SCHEDULES
from lcs.clinical.parameters.sets import named_set
from lcs.clinical.patient import PAPER_MAN, PAPER_WOMAN, PRESETS
from lcs.storage.cache.store import default_store

ROBUST = Robust(0.5)


def journey_of(patient, *events, parameters="engage"):
    return replay(Case(patient, named_set(parameters), memo=default_store()), events)


@pytest.mark.parametrize(
    ("event", "likelihood"),
    [
        ("normal", [0.924, 0.16, 0.16]),
        ("benign", [1, 0, 0]),
        ("no-symptom", [0.985, 0.784, 0.784]),
        ("hemoptysis", [0.015, 0.216, 0.216]),
    ],
)
def test_beliefs_follow_bayes_rule(event, likelihood):
    before, after = journey_of(PAPER_WOMAN, event).years
    onset, other = (
        before.case.model.nominal.curves.onset[0, 0, 0],
        before.case.model.nominal.curves.other_death[0, 0, 0],
    )
    lives = 1 - other
    moves = [[lives - onset, onset, 0], [0, lives * 0.6 * 0.6, lives * 0.6 * 0.4], [0, 0, lives * 0.37]]
    mass = np.array([1 - onset, 0.273 * onset, 0.727 * onset]) * likelihood @ moves
    assert after.belief == pytest.approx(mass / mass.sum())


def test_quitting_takes_no_time_keeps_the_belief_and_starts_from_the_real_date():
    smoker, quitter = (journey_of(PAPER_WOMAN, "normal", "normal", *more).today for more in ([], ["quit"]))
    assert quitter.case.patient == PAPER_WOMAN.changed(age=52, years_smoked=34, years_quit=0)
    assert (quitter.age, quitter.belief.tolist()) == (smoker.age, smoker.belief.tolist())


@pytest.mark.parametrize(
    ("history", "reason"),
    [
        ("cancer-early,normal", "ended with a diagnosis"),
        ("normal,normal,normal", "ends at age 100"),
        ("quit,quit", "already quit"),
        ("symptom-diagnosis", "no diagnosis through symptoms"),
        ("norml", "Event 1, 'norml', .* Did you mean normal"),
    ],
)
def test_an_impossible_event_is_refused_with_its_reason(history, reason):
    with pytest.raises(lcs.InputError, match=reason):
        lcs.trajectory(PAPER_WOMAN.older(48), history)


def test_a_result_to_which_the_model_gives_no_chance_is_refused_and_the_others_are_not():
    never_bleeds = named_set("engage").with_values({"hemoptysis.sensitivity": 0, "hemoptysis.specificity": 1})
    case = Case(PAPER_WOMAN.older(45), never_bleeds)
    assert replay(case, ["benign", "normal", "no-symptom"]).today.age == 98
    with pytest.raises(lcs.InputError, match=r"Event 1, hemoptysis, .* the model gives it no chance"):
        replay(case, ["hemoptysis"])


def test_diagnosis_and_age_100_end_the_path():
    assert journey_of(PAPER_WOMAN, "symptom-diagnosis", parameters="trial").ending == "symptom-diagnosis"
    assert journey_of(PAPER_WOMAN, "benign", "cancer-advanced").ending == "cancer-advanced"
    assert journey_of(PAPER_WOMAN.older(49), "normal").ending == "age-100"


@pytest.mark.parametrize("parameters", ["engage", "trial", "calibrated"])
def test_the_threshold_the_stake_and_the_advice_agree(parameters):
    today = journey_of(PRESETS["A light smoker"], parameters=parameters).today
    ahead = advice.years_ahead(today, ENGAGE)
    assert {action for _, action in ahead} == {s.WAIT, s.SCREEN}
    for year, action in ahead:
        stretch = advice.screening_range(year.value_function(ENGAGE), advice.early_share(year.belief))
        assert (action == s.SCREEN) == bool(stretch and stretch[0] < year.chance <= stretch[1])
        assert (advice.stake_in_days(year) > 0) == (action == s.SCREEN)


def test_prospects_from_a_later_year_earn_the_policys_value_there():
    today = journey_of(PAPER_MAN, "no-symptom", "hemoptysis", "normal").today
    assert prospects.outcomes_from(today, ENGAGE)["qalys"] == pytest.approx(
        today.value_function(ENGAGE).value(today.belief), abs=1e-5
    )


def test_people_with_a_false_alarm_are_counted_once():
    today = journey_of(PAPER_MAN.older(48).changed(years_quit=0)).today
    stays_free = today.case.model.pomdp.transition[0, 0, s.WAIT, s.FREE, s.FREE]
    outcome = prospects.outcomes_from(today, Schedule(SCHEDULES["annual"]))
    assert outcome["alarmed"] == pytest.approx(1e5 * today.belief[0] * 0.085 * (1 + 0.915 * stays_free))
    assert outcome["false_positives"] == pytest.approx(1e5 * today.belief[0] * 0.085 * (1 + stays_free))


def test_keeping_smoking_means_never_quitting():
    keeps, quits = prospects.quitting(journey_of(PAPER_MAN).today).itertuples()
    never_quits = lcs.evaluate(PAPER_MAN, schedule="none", parameters="published", environments=1)
    assert keeps.life_expectancy == pytest.approx(never_quits["life_years"][0])
    assert quits.life_expectancy > keeps.life_expectancy
    assert quits.ten_year_risk < keeps.ten_year_risk


@pytest.mark.parametrize(("parameters", "years"), [("trial", 30), ("calibrated", 22)])
def test_simulated_patients_match_the_expected_outcomes_and_keep_their_disease(parameters, years):
    case = journey_of(PAPER_MAN.older(years), parameters=parameters).today.case
    courses = [simulate(case, ENGAGE, seed) for seed in range(600)]
    scans = np.array([(course["action"] == "screen").sum() for course in courses])
    expected = lcs.evaluate(case.patient, epsilon=0, parameters=parameters, environments=1)["screens"][0]
    assert abs(scans.mean() - expected) < 4 * scans.std() / np.sqrt(len(scans))
    for seed, course in enumerate(courses[:40]):
        assert simulate(case, Schedule(SCHEDULES["none"]), seed)["truth"][: len(course)].equals(course["truth"])


@pytest.mark.parametrize("event", ["normal", "benign", "no-symptom", "hemoptysis", "quit"])
@pytest.mark.parametrize("earlier", [{}, {"earlier_scans": [3]}, {"earlier_nodules": [1]}])
def test_the_last_scan_and_the_patients_factors_survive_every_event(earlier, event):
    patient = PAPER_MAN.older(20).changed(copd=True, conditions="diabetes", **earlier)
    for before, last_scan in [([], patient.last_scan), (["benign", "no-symptom"], 70)]:
        then, now = (journey_of(patient, *before, *more, parameters="calibrated").today for more in ([], [event]))
        assert now.last_scan == (then.age if event in ("normal", "benign") else last_scan)
        assert (now.patient.copd, now.patient.conditions, now.patient.last_scan) == (
            True,
            ("diabetes",),
            now.last_scan,
        )


def test_quitting_keeps_the_settings_and_a_two_year_schedules_rhythm():
    case = Case(PAPER_MAN.older(10), named_set("calibrated"), burden="high", method="lp")
    today = replay(case, ["normal", "quit"]).today
    assert (today.case.setting, today.case.method) == (case.setting, "lp")
    assert advice.scan_ages(today, Schedule(SCHEDULES["australia"]))[:2] == [62, 64]


def test_the_plain_spellings_of_events_give_the_usual_results_and_names():
    plain, usual = (lcs.trajectory(PAPER_MAN.older(45), each) for each in ("nodule,no-scan", ["benign", "no-symptom"]))
    assert plain.equals(usual)
    assert plain["event"][:2].tolist() == ["benign", "no-symptom"]
