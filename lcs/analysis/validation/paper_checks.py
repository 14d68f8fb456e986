"""The paper's model beside the paper's tables, Bach's risks, NLST and NELSON."""

from collections.abc import Iterator

from lcs.analysis.case import Case
from lcs.analysis.strategies import ENGAGE, NO_SCREENING, Robust, Schedule
from lcs.analysis.study.evaluation import Design, evaluate
from lcs.analysis.validation import paper_trials as trials
from lcs.analysis.validation.checks import PUBLISHED, Check, inside, near
from lcs.clinical import states as s
from lcs.clinical.guidelines import ANNUAL
from lcs.clinical.outcomes import DECADES, OUTCOMES
from lcs.clinical.parameters.sets import named_set
from lcs.clinical.patient import PAPER_MAN, PAPER_WOMAN, Patient
from lcs.clinical.risk import bach

PAPER_POLICIES = {"engage": ENGAGE, "robust": Robust(1.7)}
PAPER_COHORTS = {"women": PAPER_WOMAN, "men": PAPER_MAN}


def trial_checks(set_name: str) -> Iterator[Check]:
    """Gives the checks of one of the paper's sets against NLST and NELSON."""
    nlst, nelson, parameters = PUBLISHED["nlst"], PUBLISHED["nelson"], named_set(set_name)
    prefix = "" if set_name == "trial" else f"Set {set_name} against "

    def name(trial: str, figure: str) -> str:
        return f"{prefix}{trial}{'' if prefix else ' (set trial)'}: {figure}"

    arms, stages = (trials.run_trial(each, parameters) for each in (trials.NLST_DEATHS, trials.NLST))
    for label, arm, staged, deaths, early in zip(
        ("CT", "control"), arms, stages, nlst["deaths"], nlst["early_percent"], strict=True
    ):
        yield near(
            "trials",
            name("NLST", f"deaths per 100,000 person-years, {label} arm"),
            deaths,
            arm.death_rate,
            25,
        )
        yield inside(
            "trials",
            name("NLST", f"stage I-II, {label} arm (%)"),
            early,
            staged.early_percent,
            early - 8,
            early + 8,
        )
    reduction = 100 * (1 - arms[0].death_rate / arms[1].death_rate)
    yield inside(
        "trials",
        name("NLST", "reduction in deaths (%)"),
        nlst["reduction_percent"],
        reduction,
        *nlst["reduction_interval"],
    )
    screened, control = trials.run_trial(trials.NELSON, parameters)
    ratio = screened.death_rate / control.death_rate
    yield inside(
        "trials",
        name("NELSON", "death ratio, men"),
        nelson["death_ratio"],
        ratio,
        *nelson["death_ratio_interval"],
    )


def _mean_outcomes(case: Case, policy: str, alpha: float) -> dict[str, float]:
    return evaluate(case, PAPER_POLICIES[policy], alpha, Design()).mean().to_dict()


def _gains_at_smallest_alpha(case: Case) -> tuple[float, float]:
    """The robust policy's QALYs minus ENGAGE's: the paper's, and ours."""
    paper = PUBLISHED["paper"][case.patient.sex]
    published = paper["robust"]["qalys_at_smallest_alpha"] - paper["engage"]["qalys_at_smallest_alpha"]
    ours = _mean_outcomes(case, "robust", 0.05)["qalys"] - _mean_outcomes(case, "engage", 0.05)["qalys"]
    return round(published, 4), ours


def table_checks(who: str, case: Case) -> Iterator[Check]:
    for policy, paper in PUBLISHED["paper"][case.patient.sex].items():
        ours = _mean_outcomes(case, policy, 0.5)
        subject = f"{who.capitalize()}, {'ENGAGE' if policy == 'engage' else policy}"
        groups = dict.fromkeys(["screens", "false_positives", "detected"], "paper")
        if policy == "engage":
            groups |= dict.fromkeys(["qalys", "lung_cancer_deaths"], "unreproduced")
        for key, group in groups.items():
            yield near(group, f"{subject}: {OUTCOMES[key].label} ({OUTCOMES[key].unit})", paper[key], ours[key], 1)
        for (key, ages), screens in zip(DECADES.items(), paper["screens_by_decade"], strict=True):
            yield inside(
                "decades", f"{subject}: ages {ages[0]}-{ages[-1]}", screens, ours[key], screens - 0.02, screens + 0.02
            )
    yield near(
        "unreproduced",
        f"{who.capitalize()}: robust QALY gain at α = 0.05",
        *_gains_at_smallest_alpha(case),
        25,
    )


def bach_checks() -> Iterator[Check]:
    for row in PUBLISHED["bach"]:
        patient, percent = Patient(**row["patient"]), row["percent"]
        ours = 100 * bach.ten_year_risk(patient, named_set("engage").paper.bach)
        yield inside("bach", f"Bach: {patient.describe()}", percent, ours, percent - 0.05, percent + 0.05)


def unreproduced(cases: dict[str, Case]) -> list[str]:
    """Explains each of the paper's results that does not follow from its method."""

    def years_in_perfect_health(case: Case) -> float:
        perfect = {
            f"utility.{case.patient.sex}": [1] * 4,
            "utility.early_factor": 1,
            "utility.advanced_factor": 1,
        }
        lossless = dict.fromkeys(
            ["utility.smoking_loss.heavy", "rewards.normal_scan_loss", "rewards.abnormal_scan_loss"], 0
        )
        ideal = Case(case.patient, case.parameters.with_values(perfect | lossless), memo=case.memo)
        return evaluate(ideal, Schedule(ANNUAL), 0, Design(1))["qalys"][0]

    women, men = (PUBLISHED["paper"][sex]["engage"] for sex in ("female", "male"))
    years = [years_in_perfect_health(case) for case in cases.values()]
    gains = [_gains_at_smallest_alpha(case) for case in cases.values()]
    survival = named_set("published").paper.survival.early_five_year
    return [
        f"The QALY level. The paper reports {women['qalys']:.2f} QALYs for women and {men['qalys']:.2f} for men. The"
        f" cohort that matches its screens by decade lives only {years[0]:.1f} and {years[1]:.1f} discounted years,"
        " and a year is worth at most one QALY.",
        f"The robust policy's gain at α = 0.05. The paper reports {gains[0][0]:+.3f} and {gains[1][0]:+.3f} QALYs."
        " That environment is all but nominal, where no policy can beat the optimal one, ENGAGE. We get"
        f" {gains[0][1]:+.6f} and {gains[1][1]:+.6f}.",
        f"The death counts. The paper reports {women['lung_cancer_deaths']:,} deaths and"
        f" {women['detected']:,} diagnoses"
        f" per 100,000 women. Even if all were early, {women['detected']:,} × (1 − {survival:g}) ="
        f" {women['detected'] * (1 - survival):,.0f} of them would die of their cancer.",
    ]


def limits(woman: Case) -> list[str]:
    """Gives the limits of the paper's model. `woman` is the paper's, in the set published."""
    early = woman.model.pomdp.exit_value[0, s.OWN, 0]
    cancer_free = woman.policy(ENGAGE).value_functions[1][s.OWN].vectors[:, s.FREE].max()
    unscreened, screened = (
        evaluate(woman, each, 0, Design(1))["lung_cancer_deaths"][0] for each in (NO_SCREENING, ENGAGE)
    )
    return [
        "In the paper's model nobody is diagnosed without a scan. Screening therefore looks too good: it cuts the"
        f" paper's woman's lung cancer deaths by {1 - screened / unscreened:.0%}, and runs into the nineties.",
        f"There the value of a diagnosis is not quality-adjusted. At 51, her early diagnosis ({early:.1f}) is worth"
        f" more than being cancer-free ({cancer_free:.1f}).",
        "It counts no overdiagnosis, surgery or radiation. A cancer found by a scan skips that year's other deaths and"
        " is charged its fatality from that day, so in old age it can advise a scan and count more deaths with it.",
        "ε = 0.1 already lets 5% more healthy people die every year. The worst-case value"
        f" ({woman.value(Robust(0.1)):.1f}"
        f" QALYs at ε = 0.1 and {woman.value(Robust(1.7)):.1f} at 1.7, for her) ranks actions. It is never"
        " a prognosis.",
        "Bach's risk model is validated for ages 50 to 75. Results at later ages are extrapolated.",
    ]
