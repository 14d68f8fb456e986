"""The words that health records, surveys and statistics packages use, and what each means here."""

import re
from collections.abc import Mapping

from lcs.clinical.patient import CONDITIONS, EDUCATION
from lcs.storage.user_files import SEX_WORDS

UNKNOWN, STILL_SMOKING, NOT_HISPANIC = "unknown", "still-smoking", "not-hispanic"
DEAD, NORMAL, NODULE = "dead", "normal", "nodule"
ILLNESSES = {name.replace("-", "_"): name for name in CONDITIONS}
YES_NO_FIELDS = ("asbestos", "copd", "cancer_history", "family_history", *ILLNESSES)
QUIT_FIELDS = ("years_quit", "age_quit", "quit_date")
EMPTY = {"", "na", "n/a", "nan", "null", "#null!", ".", "-", "–", "—"}
# Stata's .a to .z, SAS's .A to .Z and ._, and the dates that databases write for no date.
SPECIAL_MISSING = re.compile(r"\.[a-z_]|(0000-00-00|(0001|1753|1900)-01-01|1899-12-3[01]|9999-12-31)([ t][\d:.]+z?)?")
# Full-width letters and digits become ordinary ones, and a zero-width space goes.
_PLAIN_CHARACTERS = {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)} | {0x200B: ""}


# SAS transport files hold a zero that pandas reads as 5.4e-79.
_NEXT_TO_NOTHING = re.compile(r"\d([.,]\d+)?e-0?([3-9]\d|\d{3})")


def plain_code(cell: object) -> str:
    """Returns a cell without letter case, stray spaces, or the .0 that statistics packages add."""
    text = " ".join(str(cell).translate(_PLAIN_CHARACTERS).lower().split())
    if _NEXT_TO_NOTHING.fullmatch(text):
        return "0"
    return re.sub(r"(?<=\d)(?<!\.\d)(?<!\.\d\d)[.,]0+$|(?<=[a-z])\.$", "", text)


def bare(code: str) -> str:
    """Returns a label without its punctuation or SNOMED's tag. A number keeps its sign and point."""
    words = re.findall(r"[^\W_]+", re.sub(r"['’]|\((finding|disorder)\)$", "", code))
    return " ".join(words) if re.search("[a-z]", code) and not re.search("[<>≤≥?+]", code) else code


def _labels(**meanings: str) -> dict[str, str]:
    named = {name.replace("_", "-"): labels for name, labels in meanings.items()}
    return {bare(label): name for name, labels in named.items() for label in (name, *filter(None, labels.split(", ")))}


NOT_KNOWN = {"?", "#n/a"} | set(
    _labels(
        unknown="unk, not known, don't know, do not know, missing, refused, declined, patient declined, patient refused"
        ", declined to answer, prefer not to say, prefer not to answer, not reported, not recorded, not asked"
        ", unknown/not reported, unknown or not reported, asked but unknown, don't know/not sure"
    )
)
# With the eight statuses of certified US health records, and their SNOMED CT codes.
_STATUSES = _labels(
    current="current smoker, smoker, smoking, smokes, still smoking, daily, every day, some days"
    ", current every day smoker, current everyday smoker, current some day smoker, current some days smoker"
    ", heavy tobacco smoker, light tobacco smoker, current heavy tobacco smoker, current light tobacco smoker"
    ", heavy smoker, light smoker, smokes tobacco daily, occasional tobacco smoker"
    ", 449868002, 428041000124106, 428071000124103, 428061000124105",
    former="former smoker, ex, ex-smoker, exsmoker, quit, past, previous, 8517006",
    never="never smoker, never smoked, never smoked tobacco, passive smoke exposure - never smoker, 266919005",
    unknown="smoker current status unknown, unknown if ever smoked, tobacco smoking consumption unknown"
    ", never assessed, 77176002, 266927001",
)
# The US Office of Management and Budget's categories, and the census's and NHANES's wordings of them.
_RACES = _labels(
    white="caucasian, white or caucasian, white/caucasian, middle eastern or north african",
    black="african american, black or african american, black/african american",
    hispanic="latino, latina, latinx, hispanic or latino, hispanic/latino, mexican american, other hispanic",
    asian="asian american",
    other="american indian or alaska native, american indian and alaska native, american indian/alaska native"
    ", american indian or alaskan native, american indian, alaska native, native american, native hawaiian"
    ", native hawaiian or other pacific islander, native hawaiian and other pacific islander, pacific islander"
    ", native hawaiian or pacific islander, other pacific islander, other race, some other race, two or more races"
    ", more than one race, multiracial, other race - including multi-racial",
)
_RACES |= {
    form.format(label): race
    for label, race in _RACES.items()
    if race != "hispanic"
    for form in ("non hispanic {}", "{} non hispanic", "{} not hispanic", "{} alone", "{} alone not hispanic or latino")
}
_SCHOOLING = [
    "less than high school, less than high school graduate, some high school, no high school diploma"
    ", less than 9th grade, 9-11th grade (includes 12th grade with no diploma), did not graduate high school",
    "high school graduate, high school diploma, ged, high school or ged, high school graduate/ged"
    ", high school graduate/ged or equivalent, high school graduate or ged, graduated high school",
    "post high school training, some training after high school, vocational, vocational school, trade school"
    ", technical school",
    "some college no degree, some college or aa degree, associate degree, associate's degree",
    "college graduate, college degree, college graduate or above, bachelor's, bachelor's degree",
    "post-graduate, postgraduate degree, graduate degree, graduate school, graduate or professional degree"
    ", professional degree, master's, master's degree, doctorate, doctoral degree, phd",
]
_YES_NO = _labels(yes="y, true, t, 1", no="n, false, f, 0")
# Each coded field's labels, made `bare`, and what they mean.
WORDS: dict[str, Mapping[str, str]] = {
    "sex": SEX_WORDS,
    "smoking_status": _STATUSES,
    "race": _RACES,
    "ethnicity": _labels(not_hispanic="not hispanic or latino, non-hispanic, non-hispanic or latino") | _RACES,
    "education": _labels(**{str(level): f"{name}, {_SCHOOLING[level - 1]}" for level, name in EDUCATION.items()}),
    "vital_status": _labels(alive="living", dead="deceased, died, expired"),
    "deceased": _YES_NO | _labels(yes="dead, deceased, died", no="alive, living"),
    "last_lung_rads": _labels(normal="negative, 1, 2", nodule="3, 4, 4a, 4b, 4x", unknown="0, incomplete"),
    **dict.fromkeys(YES_NO_FIELDS, _YES_NO),
}
# The category, with any name before it, and after it the modifiers S and C and the standard's own description.
_LUNG_RADS = re.compile(
    r"(?:(?:l(?:ung)? ?rads|lr) ?)?(?:cat(?:egory)? ?)?([0-3]|4 ?[abx]?)(?: ?[sc]){0,2}"
    r"(?: (?:incomplete|negative|(?:probably )?benign(?: appearance(?: or behaviou?r)?)?|(?:very )?suspicious))?"
)
STILL_SMOKING_WORDS = {"still smoking", "current", "current smoker"}
_CONDITIONS = {bare(name): name for name in CONDITIONS} | _labels(
    none="no conditions",
    copd="emphysema, chronic obstructive pulmonary disease",
    hypertension="high blood pressure, essential hypertension, htn",
    coronary_disease="coronary heart disease, coronary artery disease",
    angina="angina pectoris",
    heart_attack="myocardial infarction",
    other_heart_disease="heart failure, congestive heart failure",
    diabetes="diabetes mellitus, type 1 diabetes, type 2 diabetes, type 2 diabetes mellitus",
    kidney_disease="chronic kidney disease, ckd",
    liver_disease="cirrhosis",
)
_CONDITION = re.compile("|".join(rf"\b{label}\b" for label in sorted(_CONDITIONS, key=len, reverse=True)))
# One of these may govern the whole list, as in "denies stroke, diabetes".
QUALIFIER = re.compile(r"\b(no(?! conditions)|not|denie[sd]|negative|without|never|family|fhx?|rule[sd]? out|risk)\b")


def label_of(name: str, code: str) -> str:
    """Returns a code in the form in which WORDS lists it."""
    label = bare(code)
    found = _LUNG_RADS.fullmatch(label) if name == "last_lung_rads" else None
    return found[1].replace(" ", "") if found else label


def conditions_in(phrase: str) -> list[str]:
    """Returns the conditions that a phrase names. Every word must be known, so "no diabetes" names none."""
    text = bare(phrase)
    is_known = set(_CONDITION.sub("", text).split()) <= {"and"}
    return [_CONDITIONS[label] for label in _CONDITION.findall(text)] if is_known else []


def meanings(name: str) -> list[str]:
    """Returns the meanings that a code in this field can be matched with."""
    named = {"conditions": [*CONDITIONS, "none"], "education": list(EDUCATION.values())}
    named |= {field: [STILL_SMOKING] for field in QUIT_FIELDS}
    return list(dict.fromkeys([*named.get(name, WORDS.get(name, {}).values()), UNKNOWN]))
