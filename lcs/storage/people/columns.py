"""The columns that a file of people may have, the words that they may hold, and the user's own matches."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from lcs.clinical.patient import CONDITIONS, EARLIER_RESULTS, EDUCATION, RACES
from lcs.errors import InputError, listed, quoted, suggestion
from lcs.storage.user_files import SEX_WORDS

ILLNESSES = {name.replace("-", "_"): name for name in CONDITIONS}
YES_NO_FIELDS = ("asbestos", "copd", "cancer_history", "family_history", *ILLNESSES)
NUMBER_FIELDS = (
    "age",
    "cigarettes_per_day",
    "packs_per_day",
    "pack_years",
    "years_smoked",
    "years_quit",
    "age_started",
    "age_quit",
    "bmi",
)
FIELDS = (
    "id",
    "weight",
    "sex",
    *NUMBER_FIELDS,
    "smoking_status",
    "education",
    "race",
    "conditions",
    *EARLIER_RESULTS,
    *YES_NO_FIELDS,
)
UNKNOWN = "unknown"
# Full-width letters and digits become ordinary ones, and a zero-width space goes.
_PLAIN_CHARACTERS = {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)} | {0x200B: ""}

_SYNONYMS = {
    "id": "patient_id person_id participant_id subject_id record_id",
    "weight": "survey_weight sample_weight sampling_weight",
    "sex": "gender",
    "age": "age_years age_in_years age_yrs",
    "cigarettes_per_day": "cigarettes_a_day cigarettes_day cigs_per_day cigs_day cpd",
    "packs_per_day": "packs_a_day packs_day ppd",
    "pack_years": "packyears pack_yrs pkyr",
    "years_smoked": "smoking_years years_of_smoking years_smoking",
    "years_quit": "years_since_quit years_since_quitting quit_years",
    "age_started": "age_at_starting age_at_start start_age age_start age_started_smoking starting_age",
    "age_quit": "age_at_quitting age_at_quit quit_age age_stopped stop_age age_quit_smoking quitting_age",
    "smoking_status": "smoker_status",
    "bmi": "body_mass_index",
    "cancer_history": "earlier_cancer",
}
_NAMES = {name: name for name in FIELDS} | {word: name for name, words in _SYNONYMS.items() for word in words.split()}

_YES_NO = dict.fromkeys(["yes", "y", "true", "t", "1"], "yes") | dict.fromkeys(["no", "n", "false", "f", "0"], "no")
_STATUSES = {
    "current": "current, current smoker, smoker, smoking, smokes, still smoking, daily, every day, some days",
    "former": "former, former smoker, ex, ex-smoker, ex smoker, exsmoker, quit, past, previous",
    "never": "never, never smoker, never-smoker, never smoked",
}
# Each coded field's words, and what they mean.
WORDS: dict[str, Mapping[str, str]] = {
    "sex": SEX_WORDS,
    "smoking_status": {word: status for status, words in _STATUSES.items() for word in words.split(", ")},
    "race": {race: race for race in RACES} | {"african american": "black", "latino": "hispanic", "caucasian": "white"},
    "education": {word: str(level) for level, name in EDUCATION.items() for word in (str(level), name)},
    **dict.fromkeys(YES_NO_FIELDS, _YES_NO),
}


@dataclass(frozen=True)
class Matches:
    """What the user says their headings and codes mean."""

    columns: Mapping[str, str] = field(default_factory=dict)  # field: heading, or "" to leave the field out
    codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # field: {code: meaning}
    sheet: str | None = None

    def __post_init__(self) -> None:
        if not all(isinstance(each, Mapping) for each in (self.columns, self.codes)) or not all(
            isinstance(each, Mapping) for each in self.codes.values()
        ):
            raise InputError('Give columns as {"sex": "RIAGENDR"} and codes as {"sex": {"1": "male", "2": "female"}}.')
        for name in (*self.columns, *self.codes):
            if name not in FIELDS:
                raise InputError(
                    f"{quoted(name)} is not a"
                    f" field.{suggestion(str(name), FIELDS) or ' The fields are ' + ', '.join(FIELDS) + '.'}"
                )
        for name, codes in self.codes.items():
            for meaning in (plain_code(each) for each in codes.values()):
                if name in WORDS and meaning not in (*WORDS[name], UNKNOWN):
                    raise InputError(
                        f"A code of {name} can mean {listed(meanings(name), 'or')}, not {quoted(meaning)}."
                    )

    def codes_of(self, name: str) -> dict[str, str]:
        return {plain_code(code): plain_code(meaning) for code, meaning in self.codes.get(name, {}).items()}


def meanings(name: str) -> list[str]:
    return [*dict.fromkeys(WORDS[name].values()), UNKNOWN]


def plain_heading(heading: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", "_", heading).lower()))


def field_of(heading: str) -> str | None:
    return _NAMES.get(plain_heading(heading)) or _NAMES.get(plain_heading(heading.lower()))


def plain_code(cell: object) -> str:
    """Without letter case, stray spaces, or the .0 that statistics packages add."""
    text = str(cell).translate(_PLAIN_CHARACTERS)
    return re.sub(r"(?<=\d)[.,]0+$|(?<=[a-z])\.$", "", " ".join(text.lower().split()))
