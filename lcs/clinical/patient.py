"""A hypothetical ever-smoker."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from lcs.clinical.states import FIRST_AGE, LAST_AGE
from lcs.errors import InputError, quoted, suggestion

Sex = Literal["female", "male"]
SEXES: tuple[Sex, ...] = ("female", "male")
CIGARETTES_PER_PACK = 20
YOUNGEST_START = 5

_ALLOWED = {
    "sex": "female or male",
    "age": f"a whole number from {FIRST_AGE} to {LAST_AGE}",
    "cigarettes_per_day": "above 0 (the model is for people who have smoked) and at most 100",
    "years_smoked": "above 0 (the model is for people who have smoked)",
    "years_quit": "0 or more, or absent for someone who still smokes",
    "asbestos": "true or false",
}


class PatientError(InputError):
    """An impossible history. `problems` maps each field at fault to a sentence."""

    def __init__(self, problems: dict[str, str]) -> None:
        super().__init__(" ".join(problems.values()))
        self.problems = problems


class Patient(BaseModel):
    """`years_quit` is None while the patient still smokes; 0 means just quit."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    sex: Sex
    age: int = Field(ge=FIRST_AGE, le=LAST_AGE)
    cigarettes_per_day: float = Field(gt=0, le=100)
    years_smoked: float = Field(gt=0)
    years_quit: float | None = Field(default=None, ge=0)
    asbestos: bool = False

    def __init__(self, /, **fields: Any) -> None:
        try:
            super().__init__(**fields)
        except ValidationError as error:
            names = [str(fault["loc"][0]) for fault in error.errors()]
            raise PatientError({name: _problem(name, fields) for name in names}) from None
        total = self.years_smoked + (self.years_quit or 0)
        if total > self.age - YOUNGEST_START + 1e-9:
            subject = "years_smoked plus years_quit" if self.years_quit else "years_smoked"
            problem = (
                f"{subject} is {total:g}, but can be at most {self.age - YOUNGEST_START} at age {self.age}: "
                f"more means smoking before age {YOUNGEST_START}."
            )
            raise PatientError({"years_smoked": problem})

    @field_validator("age", "cigarettes_per_day", "years_smoked", "years_quit", mode="before")
    @classmethod
    def _refuse_booleans(cls, value: object) -> object:
        if isinstance(value, bool):
            raise ValueError("not a number")
        return value

    @property
    def smokes(self) -> bool:
        return self.years_quit is None

    @property
    def pack_years(self) -> float:
        return self.cigarettes_per_day * self.years_smoked / CIGARETTES_PER_PACK

    @property
    def smoking_state(self) -> str:
        if not self.smokes:
            return "former"
        if self.cigarettes_per_day < 10:
            return "light"
        return "moderate" if self.cigarettes_per_day <= 20 else "heavy"

    def changed(self, **fields: Any) -> "Patient":
        return Patient(**(self.model_dump() | fields))

    def older(self, years: int) -> "Patient":
        """The same person later on, with their smoking unchanged."""
        if self.years_quit is None:
            return self.changed(age=self.age + years, years_smoked=self.years_smoked + years)
        return self.changed(age=self.age + years, years_quit=self.years_quit + years)

    def describe(self) -> str:
        parts = [
            f"{'Woman' if self.sex == 'female' else 'Man'} aged {self.age}",
            f"{self.cigarettes_per_day:g} a day for {self.years_smoked:g} years ({self.pack_years:g} pack-years)",
        ]
        if self.years_quit is None:
            parts.append("still smoking")
        elif self.years_quit == 0:
            parts.append("quit this year")
        else:
            parts.append(f"quit {self.years_quit:g} year{'' if self.years_quit == 1 else 's'} ago")
        return ", ".join(parts + ["asbestos exposure"] * self.asbestos)


def _problem(name: str, fields: dict[str, Any]) -> str:
    if name not in _ALLOWED:
        return f"{quoted(name)} is not a patient field.{suggestion(name, _ALLOWED)}"
    if name not in fields:
        return f"{name} is missing."
    return f"{name} must be {_ALLOWED[name]}, not {quoted(fields[name])}."


PAPER_WOMAN = Patient(sex="female", age=50, cigarettes_per_day=30, years_smoked=32)
PAPER_MAN = PAPER_WOMAN.changed(sex="male")
PRESETS = {
    "The paper's woman": PAPER_WOMAN,
    "The paper's man": PAPER_MAN,
    "A light smoker": Patient(sex="female", age=52, cigarettes_per_day=5, years_smoked=20),
    "A long-quit former smoker": Patient(sex="male", age=62, cigarettes_per_day=15, years_smoked=25, years_quit=18),
}
