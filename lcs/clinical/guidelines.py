"""Who the screening guidelines cover, and the fixed schedules that follow from them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lcs.clinical.parameters.sets import CALIBRATED_SET, named_set
from lcs.clinical.patient import Patient
from lcs.clinical.people import People
from lcs.clinical.risk import plco
from lcs.pomdp.model import Floats, Ints

Mask = NDArray[np.bool_]
# With less life ahead, guidelines advise against screening. The figure is the ACS's, not checked against its text.
SHORT_LIFE_YEARS = 5
# For binary fractions only: pack-years are never rounded.
_ALLOWANCE = 1e-9


@dataclass(frozen=True)
class Eligibility:
    """Whether a guideline covers a patient, and why."""

    eligible: bool
    reason: str


@dataclass(frozen=True, eq=False)
class _Test:
    """One criterion of a guideline, applied to some people."""

    passes: Mask
    value: Floats
    passed: str  # formats for the value
    failed: str


@dataclass(frozen=True)
class Guideline:
    """A published rule for who is screened, and how often."""

    label: str
    first_age: int
    last_age: int
    source: str  # its date, and what it was checked against
    pack_years: float = 0
    years_quit_limit: float | None = None
    years_smoked: float = 0
    risk: float = 0  # PLCOm2012, as published whatever the parameter set
    interval: int = 1

    def covers(self, people: People) -> Mask:
        return np.logical_and.reduce(np.broadcast_arrays(*(test.passes for test in self._tests(people))))

    def verdict(self, patient: Patient) -> Eligibility:
        tests = self._tests(People.of([patient]))
        failures = [test.failed.format(test.value.item()) for test in tests if not test.passes.item()]
        reason = "; ".join(failures or [test.passed.format(test.value.item()) for test in tests])
        return Eligibility(not failures, f"{reason[0].upper()}{reason[1:]}.")

    def _tests(self, people: People) -> list[_Test]:
        ages = f"{self.first_age} to {self.last_age}"
        in_range = (self.first_age <= people.age) & (people.age <= self.last_age)
        tests = [_Test(in_range, people.age, f"age {{:g}} is within {ages}", f"age {{:g}} is outside {ages}")]
        for least, value, unit in [
            (self.pack_years, people.pack_years, "pack-years"),
            (self.years_smoked, people.years_smoked, "years smoked"),
        ]:
            if least:
                words = f"{{:g}} {unit} is at least {least:g}", f"{{:.11g}} {unit} is under {least:g}"
                tests.append(_Test(value >= least - _ALLOWANCE, value, *words))
        if (limit := self.years_quit_limit) and not people.smokes.all():
            words = f"quit under {limit:g} years ago", f"quit {limit:g} or more years ago"
            tests.append(_Test(people.years_quit < limit, people.years_quit, *words))
        if self.risk:
            risk, percent = (
                plco.six_year_risk(people, named_set(CALIBRATED_SET).calibrated.plco),
                f"{100 * self.risk:g}%",
            )
            words = f"PLCOm2012 {{:.2%}} is at least {percent}", f"PLCOm2012 {{:.3%}} is under {percent}"
            tests.append(_Test(risk >= self.risk, risk, *words))
        return tests


GUIDELINES = {
    "uspstf-2013": Guideline(
        "USPSTF 2013",
        55,
        80,
        "2013, superseded. Checked against the ACR's summary.",
        pack_years=30,
        years_quit_limit=15,
    ),
    "uspstf-2021": Guideline(
        "USPSTF 2021", 50, 80, "March 2021. Checked against the ACR's summary.", pack_years=20, years_quit_limit=15
    ),
    "acs-2023": Guideline(
        "ACS 2023", 50, 80, "November 2023. Checked against reports of it, not its text.", pack_years=20
    ),
    "medicare": Guideline(
        "Medicare", 50, 77, "February 2022. Checked against the CMS decision memo.", pack_years=20, years_quit_limit=15
    ),
    "england": Guideline(
        "England",
        55,
        74,
        "National programme, June 2023. Checked against reports of it, not its protocol. Its LLPv2 route is"
        " not covered.",
        risk=0.0151,
        interval=2,
    ),
    "ontario": Guideline(
        "Ontario",
        55,
        74,
        "Programme of 2021. Checked against Cancer Care Ontario's page and its pilot's report. One hospital now lists"
        " ages up to 80, which was not confirmed.",
        years_smoked=20,
        risk=0.02,
    ),
    "australia": Guideline(
        "Australia",
        50,
        70,
        "July 2025. Checked against the programme's own page.",
        pack_years=30,
        years_quit_limit=10,
        interval=2,
    ),
}
DEFAULT_GUIDELINE = "uspstf-2021"
CURRENT_GUIDELINES = tuple(name for name in GUIDELINES if name != "uspstf-2013")
SCHEDULES = {"none": "No screening", "annual": "Annual", "biennial": "Biennial"} | {
    name: guideline.label for name, guideline in GUIDELINES.items()
}


def scan_table(
    schedule: str | Guideline, patients: Sequence[Patient], ages: Ints, last_scan: int | None = None
) -> Mask:
    """A table (T, Q, E) of whether a schedule scans at each age, for each of the patients.

    Q is 0 for someone whose smoking has not changed, and q for a smoker who quit on reaching ages[q]. No scan is due
    before the patient's own age, or within the interval of an earlier scan or one at age `last_scan`.
    """
    people = People.of(patients)
    elapsed = ages[:, None, None] - people.age
    quit_after = np.vstack([np.full(len(patients), np.inf), elapsed[1:, 0]]) if people.smokes.any() else np.inf
    then = people.later(elapsed, quit_after)
    guideline = GUIDELINES.get(schedule) if isinstance(schedule, str) else schedule
    interval = guideline.interval if guideline else 2 if schedule == "biennial" else 1
    latest = np.array([last_scan or each.last_scan or 0 for each in patients])
    due = (elapsed >= 0) & (then.age >= latest + interval)
    due = due & (guideline.covers(then) if guideline else np.full(then.smokes.shape, schedule != "none"))
    return due & ((due.cumsum(0) - 1) % interval == 0) if interval > 1 else due
