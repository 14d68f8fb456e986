"""Who the screening guidelines cover, and the fixed schedules that follow from them."""

from dataclasses import dataclass

from lcs.clinical.patient import Patient


@dataclass(frozen=True)
class Verdict:
    eligible: bool
    reason: str


@dataclass(frozen=True)
class Guideline:
    label: str
    first_age: int
    last_age: int
    pack_years: float
    years_quit_limit: float | None

    def judge(self, age: int, pack_years: float, years_quit: float | None) -> Verdict:
        ages = f"{self.first_age} to {self.last_age}"
        # The allowance is for binary fractions only: pack-years are never rounded.
        enough = pack_years >= self.pack_years - 1e-9
        tests = [
            (
                self.first_age <= age <= self.last_age,
                f"age {age} is within {ages}",
                f"age {age} is outside {ages}",
            ),
            (
                enough,
                f"{pack_years:g} pack-years is at least {self.pack_years:g}",
                f"{pack_years:.11g} pack-years is under {self.pack_years:g}",
            ),
        ]
        if years_quit is not None and (limit := self.years_quit_limit) is not None:
            tests.append((years_quit < limit, f"quit under {limit:g} years ago", f"quit {limit:g} or more years ago"))
        failures = [failed for passes, _, failed in tests if not passes]
        reason = "; ".join(failures or [passed for _, passed, _ in tests])
        return Verdict(not failures, f"{reason[0].upper()}{reason[1:]}.")

    def verdict(self, patient: Patient) -> Verdict:
        return self.judge(patient.age, patient.pack_years, patient.years_quit)


GUIDELINES = {
    "uspstf-2013": Guideline("USPSTF 2013", 55, 80, 30, 15),
    "uspstf-2021": Guideline("USPSTF 2021", 50, 80, 20, 15),
    "acs-2023": Guideline("ACS 2023", 50, 80, 20, None),
}
CURRENT_GUIDELINES = ("uspstf-2021", "acs-2023")
SCHEDULES = {"none": "No screening", "annual": "Annual", "biennial": "Biennial"} | {
    name: guideline.label for name, guideline in GUIDELINES.items()
}


def scans(schedule: str, patient: Patient, elapsed: int, quit_after: int | None = None) -> bool:
    """Whether a schedule scans `elapsed` years on. A smoker may have quit after `quit_after` years."""
    if schedule not in GUIDELINES:
        return {"none": False, "annual": True, "biennial": elapsed % 2 == 0}[schedule]
    if patient.years_quit is not None:
        smoked, years_quit = 0, patient.years_quit + elapsed
    elif quit_after is not None:
        smoked, years_quit = quit_after, elapsed - quit_after
    else:
        smoked, years_quit = elapsed, None
    pack_years = patient.pack_years * (1 + smoked / patient.years_smoked)
    return GUIDELINES[schedule].judge(patient.age + elapsed, pack_years, years_quit).eligible
