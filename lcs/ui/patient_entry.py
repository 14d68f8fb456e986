"""A smoking history as a clinician types it, and the patient that it describes."""

from dataclasses import dataclass, replace

from lcs.clinical.patient import CIGARETTES_PER_PACK, YOUNGEST_START, Patient, PatientError, Sex
from lcs.clinical.states import FIRST_AGE, LAST_AGE
from lcs.storage.user_files import parse_number

UNITS = {"Cigarettes": 1, "Packs": CIGARETTES_PER_PACK}


@dataclass(frozen=True)
class Entry:
    """`start` and `stop` are ages if `by_age`, and otherwise years smoked and years since quitting."""

    sex: Sex
    age: str
    smokes: bool
    amount: str
    unit: str
    by_age: bool
    start: str
    stop: str
    asbestos: bool

    @classmethod
    def of(cls, patient: Patient, unit: str, by_age: bool) -> "Entry":
        start, stop = patient.years_smoked, patient.years_quit or 0
        if by_age:
            start, stop = patient.age - stop - start, patient.age - stop
        amount = patient.cigarettes_per_day / UNITS[unit]
        return cls(
            patient.sex,
            str(patient.age),
            patient.smokes,
            f"{amount:.12g}",
            unit,
            by_age,
            f"{start:.12g}",
            "" if patient.smokes else f"{stop:.12g}",
            patient.asbestos,
        )

    def in_unit(self, unit: str) -> "Entry":
        amount = parse_number(self.amount)
        text = self.amount if amount is None else f"{amount * UNITS[self.unit] / UNITS[unit]:.12g}"
        return replace(self, unit=unit, amount=text)

    def counted(self, by_age: bool) -> "Entry":
        """The same history. An incomplete one is emptied, so that an age is never read as a number of years."""
        try:
            same = Entry.of(replace(self, amount="1").patient(), self.unit, by_age)
        except PatientError:
            return replace(self, by_age=by_age, start="", stop="")
        return replace(same, amount=self.amount)

    def patient(self) -> Patient:
        """Raises PatientError, whose problems are keyed by this entry's fields."""
        problems = {}
        numbers = {}
        for field in ["age", "amount", "start", *["stop"] * (not self.smokes)]:
            text = getattr(self, field)
            if "%" in text or (number := parse_number(text)) is None:
                problems[field] = "Enter a number."
            else:
                numbers[field] = number
        if "age" in numbers and not (FIRST_AGE <= numbers["age"] <= LAST_AGE and numbers["age"].is_integer()):
            problems["age"] = f"Age must be whole years from {FIRST_AGE} to {LAST_AGE}."
        most = 100 / UNITS[self.unit]
        if "amount" in numbers and not 0 < numbers["amount"] <= most:
            problems["amount"] = f"Enter more than 0 and at most {most:g} {self.unit.lower()} a day."
        if problems.keys() - {"amount"}:
            raise PatientError(problems)

        age, smoked, since = numbers["age"], numbers["start"], numbers.get("stop", 0)
        if self.by_age:
            stopped = numbers.get("stop", age)
            smoked, since = round(stopped - numbers["start"], 10), round(age - stopped, 10)
        if problems := problems | self._contradictions(age, smoked, since):
            raise PatientError(problems)
        return Patient(
            sex=self.sex,
            age=int(age),
            cigarettes_per_day=round(numbers["amount"] * UNITS[self.unit], 10),
            years_smoked=smoked,
            years_quit=None if self.smokes else since,
            asbestos=self.asbestos,
        )

    def _contradictions(self, age: float, smoked: float, since: float) -> dict[str, str]:
        if since < 0:
            return {
                "stop": f"The age at quitting is after the present age, {age:g}."
                if self.by_age
                else "Years since quitting cannot be negative."
            }
        if smoked <= 0:
            end = f"the present age, {age:g}" if self.smokes else "the age at quitting"
            return {
                "start": f"The age at starting must be before {end}."
                if self.by_age
                else "Years smoked must be above 0."
            }
        if (started := age - since - smoked) < YOUNGEST_START - 1e-9:
            return {"start": f"That means starting at age {started:g}. The earliest is {YOUNGEST_START}."}
        return {}
