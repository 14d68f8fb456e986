import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

import lcs
from lcs.analysis.case import Case
from lcs.analysis.patient.journey import replay
from lcs.analysis.patient.prospects import outcomes_from
from lcs.analysis.strategies import ENGAGE, NO_SCREENING, Relative, Robust, Schedule
from lcs.analysis.study.evaluation import Design, Evaluator
from lcs.clinical import states as s
from lcs.clinical.guidelines import SCHEDULES
from lcs.clinical.models.calibrated import chain, markov, plausible
from lcs.clinical.models.calibrated.scans import Scan
from lcs.clinical.models.calibrated.trial_runs import Round, TrialRuns
from lcs.clinical.models.interface import NOMINAL, Perturbations, Setting
from lcs.clinical.models.paper.wording import WORDING
from lcs.clinical.models.screening import ScreeningModel
from lcs.clinical.parameters.inputs import read_data
from lcs.clinical.parameters.sets import named_set
from lcs.clinical.patient import CONDITIONS
from tests import patients as known
from tests import plain_chain
from tests.patients import patients

CALIBRATED = named_set("calibrated")
NO_CURE = CALIBRATED.with_values({"cure.early": 0, "cure.advanced": 0})
LUNG_RADS = Scan.lung_rads(CALIBRATED.calibrated.ct, NOMINAL)
HARMLESS = {"harms.surgery_death": [0] * 4, "harms.radiation_cancer": 0}
schedules = st.sampled_from([Schedule(SCHEDULES[name]) for name in ("annual", "biennial", "uspstf-2021", "england")])


def outcomes(patient, parameters=CALIBRATED, **strategy):
    return lcs.evaluate(patient, parameters=parameters, environments=1, cache=False, **strategy).iloc[0]


def in_the_model(case):
    """Gives each strategy's outcomes, from one model."""
    evaluator = Evaluator(case, NOMINAL, Design(1))
    return lambda strategy: evaluator.outcomes(strategy).iloc[0]


@pytest.mark.parametrize("multipliers", [[1, 1, 1, 1, 1], [30, 0.1, 20, 0, 25], [0, 3, 1e-9, 1, 1.1]])
@pytest.mark.parametrize("years", [1, 0.4])
def test_a_step_is_the_matrix_exponential_and_its_integral(multipliers, years):
    rates = (
        ScreeningModel(known.LONG_HISTORY, Setting(CALIBRATED))
        .varied(Perturbations(np.array([multipliers], dtype=float)))
        .rates
    )
    step, size = chain.Step(rates, years), chain.STATES
    generator = np.zeros((2 * size, 2 * size))
    for state, row in rates.cancer_generator().items():
        for to, rate in row.items():
            generator[state, to] = np.broadcast_to(rate, step.shape)[9, 1, 0]
        generator[state, state] -= rates.other_death[9, 1, 0]
        generator[state, s.DEAD] = -generator[state].sum()
    generator[:size, size:] = np.eye(size)
    exact = expm(generator * years)
    np.testing.assert_allclose(step.rows()[9, 1, ..., 0], exact[:size, :size], atol=1e-12)
    if years == 1:
        np.testing.assert_allclose(chain.undiagnosed_rows(rates)[9, 1, ..., 0], exact[:3, :3], atol=1e-12)
    for state in chain.LIVING:
        np.testing.assert_allclose(step.total({state: 1.0})[9, 1, :, 0], exact[:size, size + state], atol=1e-10)


def test_equal_rates_are_no_special_case():
    one = np.ones(1)
    reached = markov.exponential({0: {0: -one, 1: one}, 1: {1: -one}}, 2)
    assert reached[0][1] == pytest.approx(2 * np.exp(-2), abs=1e-12)


@pytest.mark.parametrize(
    ("patient", "schedule", "multipliers"),
    [
        (
            known.LONG_HISTORY.older(8).changed(cigarettes_per_day=45, copd=True, family_history=True),
            "annual",
            (1, 1, 1, 1, 1),
        ),
        (known.EVERYTHING_ENTERED.changed(earlier_scans=[1], earlier_nodules=[3]), "biennial", (1.5, 0.7, 1.4, 2, 0.6)),
    ],
)
def test_the_chain_agrees_with_people_followed_event_by_event(patient, schedule, multipliers):
    parameters = CALIBRATED.with_values({"harms.radiation_cancer": 0, "cure.advanced": 0.3})
    first = 1 if patient.earlier_scans else 0
    years = set(range(100 - patient.age) if schedule == "annual" else range(first, 100 - patient.age, 2))
    lives = plain_chain.simulate(patient, parameters, years, 120_000 if first else 40_000, 0, multipliers)
    people = pd.DataFrame(lives).drop(columns="results").fillna(0).astype(float)
    case, truth = Case(patient, parameters), Perturbations(np.array([multipliers], dtype=float))
    ours = Evaluator(case, truth, Design()).outcomes(Schedule(SCHEDULES[schedule])).iloc[0]
    ours["prevalent"] = 1e5 * case.model.varied(truth).start[1:].sum()
    assert len(people.columns) == 15
    for name, each in people.items():
        scale = 1 if name in ("qalys", "life_years", "screens", "cost") else 1e5
        assert abs(ours[name] / scale - each.mean()) < 4 * each.sem(), name


@given(patients())
def test_the_rates_are_those_of_the_published_formulas(patient):
    rates = ScreeningModel(patient, Setting(CALIBRATED)).nominal.rates
    for year, state in [(0, 0), (9, 0), (9, int(patient.smokes))]:
        plain = plain_chain.yearly_inputs(CALIBRATED, patient, year, bool(state))
        assert rates.onset[year, state, 0] == pytest.approx(plain["onset"], rel=1e-9)
        assert rates.other_death[year, state, 0] == pytest.approx(plain["other"], rel=1e-9)
        assert rates.cure[0][year, 0, 0] == pytest.approx(plain["cure"][0])
        assert rates.surgery_death[year, 0, 0] == pytest.approx(plain["surgery"])


def test_a_trial_run_and_the_outcomes_agree_where_they_overlap():
    runs = TrialRuns([known.LONG_HISTORY], CALIBRATED, 10, volunteers=False)
    run = runs.run(dict.fromkeys(range(10), Round(LUNG_RADS)), [2.5, 10])[10]
    ours = outcomes_from(replay(Case(known.LONG_HISTORY, CALIBRATED), []).today, Schedule(SCHEDULES["annual"]), 10)
    for name, theirs in [("detected_early", "found_early"), ("symptomatic_advanced",) * 2, ("lung_cancer_deaths",) * 2]:
        assert ours[name] == pytest.approx(1e5 * run[theirs][0], rel=1e-9)


def test_radiography_finds_cancers_and_saves_nobody():
    runs = TrialRuns([known.LONG_HISTORY], CALIBRATED, 8)
    xray, none = (
        runs.run(arm, [7.5])[7.5] for arm in ({0: Round(LUNG_RADS, cures=False), 1.5: Round(LUNG_RADS, 0.5, False)}, {})
    )
    assert xray["found_advanced"] > 0
    assert xray["lung_cancer_deaths"] == pytest.approx(none["lung_cancer_deaths"], rel=1e-10)


@given(patients(), schedules)
def test_scans_never_raise_deaths_and_the_extra_diagnoses_are_the_overdiagnosed(patient, schedule):
    screened, unscreened = map(in_the_model(Case(patient, CALIBRATED)), (schedule, NO_SCREENING))
    assert screened["lung_cancer_deaths"] <= unscreened["lung_cancer_deaths"] + 1e-7
    extra = (screened - unscreened)[["detected", "symptomatic_early", "symptomatic_advanced"]].sum()
    # Nobody is followed past 115, and a few are still in a shadow state then.
    assert extra == pytest.approx(screened["overdiagnosed"], rel=1e-3, abs=1e-6)
    assert unscreened["overdiagnosed"] == unscreened["radiation_deaths"] == 0


@given(patients(), schedules)
def test_without_cures_engage_never_scans_and_a_schedule_changes_no_death(patient, schedule):
    case = Case(patient, NO_CURE)
    assert not case.policy(ENGAGE).to_arrays()["actions"].any()
    screened, unscreened = map(in_the_model(Case(patient, NO_CURE.with_values(HARMLESS))), (schedule, NO_SCREENING))
    assert screened[["lung_cancer_deaths", "life_years"]].tolist() == pytest.approx(
        unscreened[["lung_cancer_deaths", "life_years"]].tolist(), rel=1e-10
    )
    assert in_the_model(case)(schedule)["lung_cancer_deaths"] == pytest.approx(
        unscreened["lung_cancer_deaths"], rel=1e-10
    )


@given(
    patients(),
    st.floats(0, 2).map(Robust) | st.builds(Relative, st.floats(0, 10), st.sampled_from([0.5, 0.95, 0.9999])),
)
def test_without_cures_no_robust_policy_scans_at_any_belief(patient, strategy):
    assert not Case(patient, NO_CURE).policy(strategy).to_arrays()["actions"].any()


@given(patients(), st.sampled_from([*CONDITIONS, "copd", "cancer_history", "family_history", "asbestos"]))
def test_one_more_condition_or_risk_factor_never_lengthens_life(patient, name):
    if name in CONDITIONS:
        others = [each for each in patient.conditions or () if each != name]
        well, ill = patient.changed(conditions=others), patient.changed(conditions=[*others, name])
    else:
        well, ill = patient.changed(**{name: False}), patient.changed(**{name: True})
    assert lcs.risk(ill).life_expectancy <= lcs.risk(well).life_expectancy + 1e-12


@given(patients(), st.sampled_from(["low", "usual", "high"]))
def test_in_the_nominal_model_the_evaluated_qalys_are_the_solvers_value(patient, burden):
    options = {"epsilon": 0, "parameters": "calibrated", "scan_burden": burden}
    solution, evaluated = lcs.solve(patient, **options), lcs.evaluate(patient, environments=1, **options)
    assert solution.value - 1e-6 <= evaluated["qalys"][0] <= solution.upper_bound


def test_not_entered_lies_between_yes_and_no_and_is_named():
    no, unknown, yes = (lcs.risk(known.HEAVY.changed(copd=each)) for each in (False, None, True))
    assert no.plcom2012 < unknown.plcom2012 < yes.plcom2012
    assert no.life_expectancy > unknown.life_expectancy > yes.life_expectancy
    assert lcs.risk(known.HEAVY.changed(conditions="none")).life_expectancy > unknown.life_expectancy
    assert ["COPD" in " ".join(each.notes) for each in (no, unknown, yes)] == [False, True, False]


def test_the_papers_sets_ignore_the_factors_with_a_note():
    plain = known.EVERYTHING_ENTERED.changed(
        **dict.fromkeys(known.EVERYTHING_ENTERED.entered_factors), earlier_scans=[]
    )
    with_factors, without = (lcs.solve(each, epsilon=0) for each in (known.EVERYTHING_ENTERED, plain))
    assert (with_factors.value, without.notes) == (without.value, [WORDING.not_for_counselling])
    assert "Ignored by the paper's model: COPD, earlier cancer" in with_factors.notes[0]
    assert "superseded by calibrated" in lcs.solve(plain, epsilon=0, parameters="trial").notes[0]


def test_only_a_first_scan_has_the_lower_specificity():
    for earlier, specificity in [([], 0.872), ([12], 0.947)]:
        today = replay(Case(known.LONG_HISTORY.changed(earlier_scans=earlier), CALIBRATED), []).today
        one_scan = outcomes_from(today, Schedule(SCHEDULES["annual"]), 1)
        assert [one_scan["false_positives"], one_scan["alarmed"]] == pytest.approx(
            [1e5 * today.belief[0] * (1 - specificity)] * 2
        )
    later = replay(Case(known.LONG_HISTORY, CALIBRATED), ["normal", "quit"]).today
    assert outcomes_from(later, Schedule(SCHEDULES["annual"]), 1)["alarmed"] == pytest.approx(
        1e5 * later.belief[0] * 0.053
    )


def test_every_diagnosis_costs_one_treatment():
    costly, free = (
        outcomes(
            known.HEAVY,
            CALIBRATED.with_values(HARMLESS | {"rewards.discount_rate": 0, "rewards.treatment_loss": each}),
            schedule="biennial",
        )
        for each in (0.03, 0)
    )
    diagnoses = costly["detected"] + costly["symptomatic_early"] + costly["symptomatic_advanced"]
    assert free["qalys"] - costly["qalys"] == pytest.approx(0.03 * diagnoses / 1e5)


def test_someone_who_dies_of_surgery_is_charged_their_diagnosis_and_no_later_care():
    never_advances = {"natural_history.progression": 0, "harms.surgery_death": [1] * 4, "costs.discount_rate": 0}
    free_scans = {"costs.scan": 0, "costs.first_visit": 0, "costs.nodule": 0}
    counted = outcomes(known.LONG_HISTORY, CALIBRATED.with_values(never_advances | free_scans), schedule="biennial")
    assert min(counted["detected_early"], counted["symptomatic_early"]) > 100
    assert counted["cost"] == pytest.approx(CALIBRATED["costs.early_diagnosis"] * counted["surgery_deaths"] / 1e5)


def test_radiation_kills_by_age_and_takes_its_share_of_what_remains():
    patient = known.MODERATE.changed(age=80, cigarettes_per_day=30)
    with_rays, without = (
        outcomes(patient, CALIBRATED.with_values({"harms.radiation_cancer": each}), schedule="acs-2023")
        for each in (5.7e-5, 0)
    )
    assert (with_rays["screens"], with_rays["radiation_deaths"]) == pytest.approx((1, 5.7 * 0.3 / 2))
    remaining = outcomes(patient, schedule="none")["life_years"]
    assert without["life_years"] - with_rays["life_years"] == pytest.approx(5.7e-5 * 0.3 / 2 * 0.4 * remaining)


@pytest.mark.parametrize(("burden", "scan", "alarm"), [("low", 0.0001, 0.004), ("high", 0.002, 0.05)])
def test_the_burden_sets_the_cost_of_a_scan_and_of_a_false_alarm(burden, scan, alarm):
    patient = known.LONG_HISTORY.older(18)
    ours, usual = (outcomes(patient, schedule="acs-2023", scan_burden=each)["qalys"] for each in (burden, "usual"))
    nodules = lcs.solve(patient, epsilon=0, parameters="calibrated").belief @ LUNG_RADS.undiagnosed[:, 1, 0]
    assert usual - ours == pytest.approx(scan - 0.0004 + nodules * (alarm - 0.016))


@pytest.mark.parametrize(
    ("patient", "last_ages", "gaps"),
    [
        (known.HEAVY, range(80, 88), {1}),
        (known.LONG_HISTORY, range(80, 86), {1}),
        (known.OLD_AND_WELL, range(80, 88), {1}),
        (known.MODERATE, range(76, 86), {2}),
        (known.LOW_RISK, None, None),
        (known.OLD_AND_ILL, None, None),
        (lcs.Patient(sex="male", age=85, cigarettes_per_day=40, years_smoked=65), None, None),
    ],
)
def test_the_advice_is_of_the_kind_that_a_chest_physician_expects(patient, last_ages, gaps):
    answer = lcs.advise(patient)
    ages = answer.scan_ages
    if last_ages is None:
        assert (answer.verdict, answer.gain_days < 0.1) == ("not-worthwhile", True)
    else:
        assert ages[-1] in last_ages
        assert {np.median(np.diff(ages))} == gaps


def test_plausible_models_have_the_fitted_covariance_and_mean_one_personal_errors():
    fit, draws = read_data("calibration.toml"), plausible.draws(CALIBRATED, 100_000, 0)
    at = [fit["keys"].index(key) for key in ("natural_history.progression", "ct.sensitivity_early", "cure.early")]
    scaled = np.column_stack(
        [
            np.log(draws.multipliers[:, 2]),
            *(np.log(each[:, 0] / (1 - each[:, 0])) for each in (draws.sensitivity, draws.cure)),
        ]
    )
    assert np.cov(scaled.T) == pytest.approx(np.array(fit["covariance"])[np.ix_(at, at)], abs=0.004)
    assert np.median(draws.cure[:, 0]) == pytest.approx(CALIBRATED["cure.early"], rel=0.01)
    assert draws.multipliers[:, :2].mean(0) == pytest.approx([1, 1], abs=0.005)
    assert np.log(draws.multipliers[:, :2]).var(0) == pytest.approx(
        [0.3**2 + fit["covariance"][0][0], 0.2**2], rel=0.02
    )
    assert not plausible.draws(NO_CURE, 10, 0).cure.any()


def test_ten_year_risk_is_the_diagnoses_of_the_next_ten_years():
    today = replay(Case(known.LONG_HISTORY, CALIBRATED), []).today
    counted = outcomes_from(today, NO_SCREENING, 10)
    assert today.case.model.nominal.ten_year_risk(today.belief) == pytest.approx(
        (counted["symptomatic_early"] + counted["symptomatic_advanced"]) / 1e5
    )


@pytest.mark.parametrize("patient", [known.LONG_HISTORY, known.EVERYTHING_ENTERED.changed(earlier_nodules=[2])])
def test_a_plausible_model_that_departs_in_nothing_is_the_nominal_model(patient, monkeypatch):
    distribution = plausible._distribution
    monkeypatch.setattr(plausible, "_distribution", lambda given: [0 * each for each in distribution(given)])
    case = Case(patient, CALIBRATED.with_values({"costs.variation": 0}))
    centre, nominal = (
        Evaluator(case, each, Design()).outcomes(Schedule(SCHEDULES["biennial"]))
        for each in (plausible.draws(case.parameters, 1, 0), NOMINAL)
    )
    pd.testing.assert_frame_equal(centre, nominal, rtol=1e-10)
