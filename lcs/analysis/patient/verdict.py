"""Is screening worthwhile for this patient, and how sure is that?"""

from collections.abc import Iterator
from dataclasses import dataclass

from lcs.analysis.memo import Arrays
from lcs.analysis.patient import advice
from lcs.analysis.patient.decision import Decision, Findings, decide, gains_enough
from lcs.analysis.patient.journey import Journey, Year
from lcs.analysis.record import Record
from lcs.analysis.strategies import ENGAGE, Decide, Solved
from lcs.analysis.study.statistics import Spread
from lcs.analysis.tally import Tally
from lcs.clinical import states as s
from lcs.clinical.outcomes import DAYS_PER_YEAR
from lcs.clinical.risk import plco
from lcs.defaults import PAPER_SEED, PLAUSIBLE_MODELS
from lcs.version import __version__


@dataclass(frozen=True)
class Judgement(Decision):
    """One patient's advice for this year, with the figures behind it.

    The schedule and `gain_days` are at the patient's own burden of scans; the verdict does not depend on that.
    """

    age: int
    scan_ages: tuple[int, ...]  # ENGAGE's, whether or not they are advised
    gain_days: float
    is_negligible: bool  # screening gains too little today for any scan to be advised
    plcom2012: float
    life_expectancy: float


@dataclass(frozen=True, repr=False)
class Advice(Record):
    """All that `lcs.advise` says about a patient this year.

    Attributes:
        summary: The advice in a sentence. `plan` says when to scan next, and is None if there is no schedule.
        this_year: "due", "can-wait", "not-advised", "needs-review" or "needs-work-up". Read it first.
        verdict: "worthwhile", "depends" or "not-worthwhile". `reason` says why it is not worthwhile. During a work-up
            they are what will hold if it finds no cancer.
        advised_ages: The scans advised if results stay normal, ending at `last_age`. `scan_ages` has all of ENGAGE's,
            advised or not.
        ask_again_age: When a scan would first be advised, for someone who gains too little today.
        next_if_normal: The scan that follows the next one if that is normal. `next_if_nodule` is the same for a nodule.
        gain_days: The days of healthy life that screening gains, with their 90% range across the plausible models.
            `confidence` is the share of those models in which screening gains at all.
        screening_gain_years: The gain in plain years of life, to set beside `quit_gain_years`.
        cancer_chance: The chance of undiagnosed cancer today. At 1 in 10 or more after a nodule, the patient
            `needs_review`.
        needs_work_up: True in the year after coughing up blood.
        notes: What was assumed, ignored or extrapolated.
        changed_inputs: Each input that differs from the named set, with its value.
    """

    age: int
    this_year: str
    verdict: str
    reason: str | None
    scan_ages: list[int]
    advised_ages: list[int]
    ask_again_age: int | None
    gain_days: float
    plcom2012: float
    life_expectancy: float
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
    changed_inputs: dict[str, object]
    lcs_version: str = __version__

    def _lines(self) -> list[str | None]:
        gain = f"Screening gains {self.gain_days:.1f} days of healthy life on average"
        if self.gain_days_low is not None:
            gain += f" ({self.gain_days_low:.1f} to {self.gain_days_high:.1f} in nine of ten plausible models)"
        chance = f"At {self.age}, the chance of undiagnosed cancer is {1000 * self.cancer_chance:.1f} in 1,000."
        is_on_hold = self.needs_work_up or self.needs_review
        return [self.summary, self.plan, chance, None if is_on_hold else f"{gain}.", *self.notes]


def gain_in_days(today: Year, burden: str | None = None) -> float:
    """What ENGAGE gains over never screening, from this year on, in discounted quality-adjusted days."""
    case = today.case.changed(burden=burden)
    screened = case.policy(ENGAGE).value_functions[today.epoch][today.smoking].value(today.belief)
    unscreened = case.model.nominal.environments.waiting_values[today.epoch, today.smoking, :, 0] @ today.belief
    gain = DAYS_PER_YEAR * float(screened - unscreened)
    return gain if gain > 1e-6 else 0.0


def as_advised(strategy: Solved = ENGAGE) -> Decide:
    """The policy's action, less the scans in years when all further screening gains next to nothing."""
    return lambda year: int(year.action(strategy) and not is_negligible(year))


def is_negligible(year: Year) -> bool:
    """True when all further screening gains too little for any scan to be advised this year."""
    return not gains_enough(gain_in_days(year, "usual"), gain_in_days(year))


def as_planned(today: Year, strategy: Solved = ENGAGE) -> Decide:
    """The plan that is given today for the years ahead. Someone who gains too little today is given none."""
    return (lambda _: s.WAIT) if is_negligible(today) else as_advised(strategy)


def worthwhile_ages(today: Year, strategy: Solved = ENGAGE) -> Iterator[int]:
    """The scans of someone who asks again every year, if results stay normal and smoking stays as it is."""
    return (year.age for year, action in advice.walk(today, as_advised(strategy)) if action == s.SCREEN)


def judge(today: Year, strategy: Solved = ENGAGE) -> Judgement:
    """Give this year's advice. The verdict is always ENGAGE's, and the schedule is the strategy's."""
    found = Findings(
        today.age,
        usual_days=gain_in_days(today, "usual"),
        high_days=gain_in_days(today, "high"),
        own_days=gain_in_days(today),
        worthwhile_ages=list(worthwhile_ages(today, strategy)),
        life_expectancy=today.case.model.nominal.life_expectancy(today.epoch, today.belief),
        needs_review=today.needs_review,
        needs_work_up=today.needs_work_up,
    )
    return Judgement(
        **vars(decide(found)),
        age=today.age,
        scan_ages=tuple(advice.scan_ages(today, strategy)),
        gain_days=found.own_days,
        is_negligible=not gains_enough(found.usual_days, found.own_days),
        plcom2012=plco.patient_risk(today.patient, today.case.parameters.calibrated.plco),
        life_expectancy=found.life_expectancy,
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
