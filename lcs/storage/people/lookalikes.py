"""Finds the unread columns whose headings suggest a field, so that the user can be offered the match."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from difflib import get_close_matches

from lcs.storage.people.columns import BODY_WEIGHTS, HEIGHTS, KNOWN_NAMES, field_of, plain_heading
from lcs.storage.people.labels import ILLNESSES

_DATE = r"date|\bdte?\b|\bwhen\b|\byear\b"
_DEATH, _QUIT = r"death|\bdied|decease|\bdead\b|\bdth\b", r"quit|\bstop|cessation|last smok"
_SMOKING, _YEARS = r"smok|\bsmk|tobacco|\bcig", r"year|\byrs?\b"
_SCAN = r"\b(ld)?ct\b|scan|screen|\bexam"
_NOT_A_DIAGNOSIS = r"^(?!.*(screen|scan|risk|score|rads|eligib))"
# The fields that a heading suggests when it has all of these words. The first line that fits is the one that counts.
_CUES: list[tuple[Iterable[str], list[str]]] = [
    (
        ["family_history"],
        [r"\bfam|\bfhx?\b|relative|parent|sibling|mother|father", r"lung|cancer|\blc\b|\bca\b|hist|\bf?hx?\b"],
    ),
    (["death_date"], [_DEATH, _DATE]),
    (["death_date"], [r"^dod$"]),
    (["deceased"], [_DEATH]),
    (["vital_status"], [r"vital ?stat|\balive|\bliving$|\bmort(stat|ality)|^(patient |life |survival )?status$"]),
    (
        ["lung_cancer"],
        [r"\blung ?(cancer|ca\b|carcinoma|tumou?r|malignan|neoplasm)|\b(n?sclc|c34)\b", _NOT_A_DIAGNOSIS],
    ),
    (["last_lung_rads"], [r"l(ung)? ?rads|\brads\b"]),
    (["last_lung_rads"], [_SCAN, r"result|category|finding"]),
    (["last_scan_date"], [_SCAN, rf"{_DATE}|last|latest|prior|previous", r"^(?!.*\b(next|due)\b)"]),
    (["age_quit"], [_QUIT, r"\bage"]),
    (["quit_date"], [_QUIT, _DATE]),
    (["years_quit"], [_QUIT, r"^(?!.*(\bmo|week|day|attempt|tried|plan))"]),
    (["age_started"], [r"\bage", r"start|began|begin|initiat|first.*(smok|cig)"]),
    (["pack_years"], [r"pack|\bpk", _YEARS]),
    (["packs_per_day"], [r"\bpacks?\b|\bppd\b"]),
    (["years_smoked"], [_SMOKING, rf"{_YEARS}|\bdur"]),
    (["cigarettes_per_day"], [r"\bcig(?!ars?\b)|\bcpd\b|smok.*(day|intensity|amount)", r"^(?!.*stat)"]),
    (["smoking_status"], [_SMOKING]),
    (["cancer_history"], [r"cancer|malignan|\bphist\b"]),
    (["copd"], [r"copd|emphysema|\bemp\b"]),
    (["asbestos"], [r"asbest"]),
    (["education"], [r"\bedu|school"]),
    (["ethnicity"], [r"ethnic|hispanic"]),
    (["race"], [r"\brace"]),
    (["bmi"], [r"bmi\b|\bbmi|body mass"]),
    (HEIGHTS, [r"height|\bht\b|stature"]),
    (["weight", *BODY_WEIGHTS], [r"weight|\bwg?t\b"]),
    (["conditions"], [r"comorbid|conditions|problem list"]),
    *(([name], [name.replace("_", " ?")]) for name in ILLNESSES),
    (["date_of_birth"], [r"birth|\bborn|\bdob\b", r"^(?!.*(sex|gender|place|country))"]),
    (["sex"], [r"\bsex\b|ge?nde?r|\b(fe)?male\b"]),
    (["age"], [r"\bage\b|ageyr"]),
    (["id"], [r"^(mrn|seqn|eid|pid|nhs (no|number))$|\bid$"]),
]
# Any one field of such a group gives the fact, so no other is offered beside it.
_ALTERNATIVES = [{"age", "date_of_birth"}, set(HEIGHTS), set(BODY_WEIGHTS)]
# A questionnaire may have hundreds of headings about smoking.
_LONGEST_HEADING, _MOST_FOR_A_FIELD = 120, 3


@dataclass(frozen=True)
class Lookalike:
    """An unread column, and the fields that its heading suggests."""

    heading: str
    fields: tuple[str, ...]


def find_lookalikes(unread: Iterable[str], settled: Collection[str]) -> list[Lookalike]:
    """Returns the headings that suggest a field, other than the `settled` ones that are read or were left out."""
    closed = set(settled).union(*(group for group in _ALTERNATIVES if not group.isdisjoint(settled)))
    closed |= {*HEIGHTS} if "bmi" in closed else set()
    found: dict[tuple[str, ...], list[str]] = {}
    for heading in dict.fromkeys(each for each in unread if len(each) <= _LONGEST_HEADING):
        if fields := tuple(name for name in _suggested(heading) if name not in closed):
            found.setdefault(fields, []).append(heading)
    return [Lookalike(heading, fields) for fields in found for heading in found[fields][:_MOST_FOR_A_FIELD]]


def _suggested(heading: str) -> Iterable[str]:
    if (name := field_of(heading)) and name != "weight":
        return [name]
    plain = plain_heading(heading)
    words = re.sub(r"(?<=[a-z])(?=\d)|_", " ", plain)
    for fields, cues in _CUES:
        if all(re.search(cue, words) for cue in cues):
            return fields
    mistyped = get_close_matches(plain, KNOWN_NAMES, n=1, cutoff=0.85) if len(plain) > 4 else []
    return [KNOWN_NAMES[name] for name in mistyped]
