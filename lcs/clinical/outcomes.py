"""Every outcome that can be counted. To add one, declare it here and give a model an account of the same name."""

from dataclasses import dataclass, replace

from lcs.clinical import states as s
from lcs.clinical.prices import COST_DISCOUNT

PER = 100_000
DAYS_PER_YEAR = 365.25


@dataclass(frozen=True)
class Gain:
    """How a population's results give an outcome against no screening. An outcome without one is left out of them.

    Attributes:
        key: The name of its column.
        label: Its heading. A closing * stands for "per 100,000".
        scale: Multiplies the outcome in its own unit. It is negative to turn a fall into a gain, as in deaths averted.
    """

    key: str
    label: str
    scale: float = 1


@dataclass(frozen=True)
class Outcome:
    """Something that is counted when a policy is evaluated, with its unit and how differences in it are shown."""

    label: str
    unit: str
    better: int  # +1 if more is better, -1 if less is
    # Differences are tiny, so they have their own unit, and a size below which they do not matter.
    difference_unit: str
    difference_scale: float
    negligible: float
    scale: float = 1  # from the account's amount a person to the unit
    discount_rate: str | None = None  # the key of that input, if the outcome is discounted
    parts: tuple[str, ...] = ()  # the outcomes that it is the sum of, if it has no account of its own
    gain: Gain | None = None


def _years(label: str, unit: str, days: str, gain: Gain) -> Outcome:
    return Outcome(label, unit, 1, days, DAYS_PER_YEAR, 1, gain=gain)


def _per_100k(label: str, better: int, negligible: float = 50, gain: Gain | None = None, *parts: str) -> Outcome:
    return Outcome(label, "per 100,000", better, "per 100,000", 1, negligible, PER, parts=parts, gain=gain)


def _scans(label: str, gain: Gain | None = None) -> Outcome:
    return Outcome(label, "per person", -1, "scans per person", 1, 0.1, gain=gain)


DECADES = {f"screens_{age}s": range(age, age + 10) for age in range(s.FIRST_AGE, s.END_AGE, 10)}
_DEATHS = {
    "deaths_after_early_diagnosis": _per_100k("Deaths after an early diagnosis", -1),
    "deaths_after_advanced_diagnosis": _per_100k("Deaths after an advanced diagnosis", -1),
    "deaths_undiagnosed": _per_100k("Deaths from undiagnosed cancer", -1),
}
_DETECTED = {
    "detected_early": _per_100k("Screen-detected early cancers", 1),
    "detected_advanced": _per_100k("Screen-detected advanced cancers", 1),
}
OUTCOMES = {
    "qalys": replace(
        _years(
            "QALYs",
            "discounted, per person",
            "quality-adjusted days per person",
            Gain("qaly_days_gained", "Healthy days gained a person", DAYS_PER_YEAR),
        ),
        discount_rate="rewards.discount_rate",
    ),
    "life_years": _years(
        "Life-years", "per person", "days per person", Gain("life_years_gained", "Life-years gained*", PER)
    ),
    "lung_cancer_deaths": _per_100k(
        "Lung cancer deaths", -1, 50, Gain("deaths_averted", "Deaths averted*", -1), *_DEATHS
    ),
    "false_positives": _per_100k("False positives", -1, 1000, Gain("false_positives", "False alarms*")),
    "screens": _scans("Screens", Gain("screens", "Scans a person")),
    "detected": _per_100k("Screen-detected cancers", 1, 50, None, *_DETECTED),
    **_DETECTED,
    "symptomatic_early": _per_100k("Early cancers found by symptoms", -1),
    "symptomatic_advanced": _per_100k("Advanced cancers found by symptoms", -1),
    **_DEATHS,
    **{name: _scans(f"Screens at ages {ages[0]}-{ages[-1]}") for name, ages in DECADES.items()},
    "overdiagnosed": _per_100k("Overdiagnosed cancers", -1, 50, Gain("overdiagnosed", "Overdiagnosed*")),
    "surgery_deaths": _per_100k("Deaths from surgery", -1, 5),
    "radiation_deaths": _per_100k("Deaths from radiation", -1, 5),
    "cost": Outcome(
        "Cost",
        "discounted, per person",
        -1,
        "in money per person",
        1,
        10,
        discount_rate=COST_DISCOUNT,
        gain=Gain("cost", "Cost a person"),
    ),
}
# Counted for a patient's icon array only, since it is no measure of a policy.
OTHER_DEATHS = "other_deaths"
COUNTED = OUTCOMES | {OTHER_DEATHS: _per_100k("Deaths from other causes", -1)}
# A population's tables have had their first columns in this order since they were released.
_FIRST_COLUMNS = ("screens", "qalys", "lung_cancer_deaths")
GAINS = {name: gain for name in dict.fromkeys([*_FIRST_COLUMNS, *OUTCOMES]) if (gain := OUTCOMES[name].gain)}
