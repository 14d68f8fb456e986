"""Is screening worthwhile for this patient, and how sure is that? The cut-offs are our own."""

from collections.abc import Iterator
from dataclasses import dataclass

from lcs.analysis.memo import Arrays
from lcs.analysis.patient import advice
from lcs.analysis.patient.journey import Journey, Year
from lcs.analysis.record import Record
from lcs.analysis.strategies import ENGAGE, Solved
from lcs.analysis.study.statistics import Spread
from lcs.analysis.tally import Tally
from lcs.clinical import states as s
from lcs.clinical.outcomes import DAYS_PER_YEAR
from lcs.clinical.risk import plco
from lcs.defaults import PAPER_SEED, PLAUSIBLE_MODELS

WORTHWHILE, DEPENDS, NOT_WORTHWHILE = VERDICTS = ("worthwhile", "depends", "not-worthwhile")
CLEAR_GAIN_DAYS, NEGLIGIBLE_DAYS = 5, 1
LOW_RISK, SHORT_LIFE_YEARS = 0.02, 10


def verdict_of(usual_days: float, high_days: float) -> str:
    """The verdict that follows from the lifetime gain at the usual and at the high burden of scans."""
    if usual_days < NEGLIGIBLE_DAYS:
        return NOT_WORTHWHILE
    return WORTHWHILE if high_days >= CLEAR_GAIN_DAYS else DEPENDS


def gains_too_little(verdict: str, gain_days: float) -> bool:
    """True when no scan should be put forward as advice."""
    return verdict == NOT_WORTHWHILE or gain_days < NEGLIGIBLE_DAYS


@dataclass(frozen=True)
class Judgement:
    """Whether screening is worthwhile for a patient this year, with the schedule and the gain behind that.

    The schedule and `gain_days` are at the patient's own burden of scans; the verdict does not depend on that.
    """

    age: int
    verdict: str
    reason: str | None  # why it is not worthwhile: "low-risk" or "short-life"
    scan_ages: list[int]  # ENGAGE's
    advised_ages: list[int]  # those that will be advised when their year comes
    gain_days: float
    plcom2012: float
    life_expectancy: float

    @property
    def is_negligible(self) -> bool:
        return gains_too_little(self.verdict, self.gain_days)


@dataclass(frozen=True, repr=False)
class Advice(Record, Judgement):
    """All that `lcs.advise` says about a patient this year.

    Attributes:
        summary: The verdict in a sentence. `plan` says when to scan next.
        verdict: "worthwhile", "depends" or "not-worthwhile". `reason` says why it is not worthwhile.
        advised_ages: The scans advised if results stay normal, ending at `last_age`. `scan_ages` also has those of
            ENGAGE's scans that gain too little to advise.
        next_if_normal: The scan that follows the next one if that is normal. `next_if_nodule` is the same for a nodule.
        gain_days: The days of healthy life that screening gains, with their 90% range across the plausible models.
            `confidence` is the share of those models in which screening gains at all.
        screening_gain_years: The gain in plain years of life, to set beside `quit_gain_years`.
        cancer_chance: The chance of undiagnosed cancer today. At 1 in 10 or more, the patient `needs_review`.
        needs_work_up: True in the year after coughing up blood.
        notes: What was assumed, ignored or extrapolated.
    """

    last_age: int | None
    next_if_normal: int | None
    next_if_nodule: int | None
    gain_days_low: float | None
    gain_days_high: float | None
    confidence: float | None
    screening_gain_years: float
    quit_gain_years: float | None
    cancer_chance: float
    needs_review: bool
    needs_work_up: bool
    summary: str
    plan: str | None
    notes: list[str]

    def _lines(self) -> list[str | None]:
        gain = f"Screening gains {self.gain_days:.1f} days of healthy life on average"
        if self.gain_days_low is not None:
            gain += f" ({self.gain_days_low:.1f} to {self.gain_days_high:.1f} in nine of ten plausible models)"
        chance = f"At {self.age}, the chance of undiagnosed cancer is {1000 * self.cancer_chance:.1f} in 1,000."
        return [self.summary, self.plan, chance, None if self.needs_work_up else f"{gain}.", *self.notes]


def gain_in_days(today: Year, burden: str | None = None) -> float:
    """What ENGAGE gains over never screening, from this year on, in discounted quality-adjusted days."""
    case = today.case.changed(burden=burden)
    screened = case.policy(ENGAGE).value_functions[today.epoch][today.smoking].value(today.belief)
    unscreened = case.model.nominal.environments.waiting_values[today.epoch, today.smoking, :, 0] @ today.belief
    gain = DAYS_PER_YEAR * float(screened - unscreened)
    return gain if gain > 1e-6 else 0.0


def as_advised(strategy: Solved = ENGAGE) -> advice.Rule:
    """The policy's action, less the scans in years when all further screening gains next to nothing."""

    def gains_enough(year: Year) -> bool:
        return min(gain_in_days(year, "usual"), gain_in_days(year)) >= NEGLIGIBLE_DAYS

    return lambda year: int(year.action(strategy) and gains_enough(year))


def advised_ages(today: Year, strategy: Solved = ENGAGE) -> Iterator[int]:
    """If results stay normal, smoking stays as it is, and the advice is followed."""
    return (year.age for year, action in advice.walk(today, as_advised(strategy)) if action == s.SCREEN)


def judge(today: Year) -> Judgement:
    """Give the verdict for this year, solving ENGAGE at the usual and at the high burden of scans."""
    verdict = verdict_of(gain_in_days(today, "usual"), gain_in_days(today, "high"))
    risk = plco.patient_risk(today.patient, today.case.parameters.calibrated.plco)
    years = today.case.model.nominal.life_expectancy(today.epoch, today.belief)
    reason = "low-risk" if risk < LOW_RISK and years >= SHORT_LIFE_YEARS else "short-life"
    return Judgement(
        today.age,
        verdict,
        reason if verdict == NOT_WORTHWHILE else None,
        advice.scan_ages(today, ENGAGE),
        list(advised_ages(today)),
        gain_in_days(today),
        risk,
        years,
    )


def certainty(journey: Journey) -> Spread | None:
    """The gain of ENGAGE's schedule across the plausible models. None if the model has none."""
    today, case = journey.today, journey.today.case
    perturbations = case.model.dynamics_class.plausible(case.setting, PLAUSIBLE_MODELS, PAPER_SEED)
    if perturbations is None:
        return None

    def compute() -> Arrays:
        dynamics = case.model.varied(perturbations)
        # Each plausible model reads the same record in its own way, and so has its own true chances today.
        shares = dynamics.start_of(today.patient) if today.epoch else dynamics.start
        tally = Tally(dynamics, ["qalys"], today.entrants(dynamics, shares))
        return {"days": DAYS_PER_YEAR * tally.gains(today.controller(ENGAGE))["qalys"]}

    return Spread.of(case.remember(compute, "certainty", today.epoch, today.belief.tolist(), today.scans)["days"])
