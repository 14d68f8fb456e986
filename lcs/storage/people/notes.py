"""The sentences that tell a user which columns were not read, which codes were met, and what was assumed."""

from collections import Counter
from collections.abc import Iterator, Sequence

from lcs.clinical.patient import EDUCATION
from lcs.errors import counted, listed, quoted
from lcs.storage.people.cells import Remark
from lcs.storage.people.columns import NUMBER_FIELDS, OPTIONAL_FIELDS, Hints
from lcs.storage.people.labels import STILL_SMOKING, UNKNOWN, meanings
from lcs.storage.people.lookalikes import Lookalike
from lcs.storage.people.rows import Assumption, RowReader

MOST_CODES, MOST_HEADINGS = 12, 40
# The note for each assumption. It may name the rows, and the way to say that 0 means still smoking.
_ASSUMED = {
    Assumption.JUST_QUIT: "A years_quit of 0 ({rows}) was read as having just quit. That includes an age at quitting"
    " that equals the age. Some files, such as the National Cancer Institute's and BRFSS, give this for someone who"
    " still smokes. For that reading, use {still_smoking}.",
    Assumption.IMPOSSIBLE_BMI: "In {rows} the height and weight give no possible BMI, so it counts as not entered.",
    Assumption.ROUNDED_AGE: "Ages were rounded down to whole years.",
    Assumption.DIED_LATER: "In {rows} the person died after the day that dates are counted from, and counts as alive.",
    Assumption.SCAN_NOT_COUNTED: "In {rows} the last scan lacks a date or a known Lung-RADS category, so it was not"
    " counted.",
    Assumption.NODULE_WAS_BENIGN: "A Lung-RADS 3 or 4 ({rows}) was read as a nodule in which no cancer was found. The"
    " nodule's own follow-up comes before any advice here.",
    Assumption.SCANNED_THIS_YEAR: "A scan in the last six months ({rows}) counts as this year's, so those people's"
    " results start a year from now.",
}


def shown_codes(codes: Counter[str]) -> dict[str, int]:
    """Returns the codes that may be shown. Among many values, one that comes only once could be private."""
    common = [(code, count) for code, count in codes.most_common() if code and (count > 1 or len(codes) <= MOST_CODES)]
    return dict(sorted(common[:MOST_CODES]))


def holds(name: str, codes: Counter[str]) -> str:
    """Returns the clause that says which codes a field holds, and how often."""
    shown = shown_codes(codes)
    parts = [f"{quoted(code)} ({counted(count, 'row')})" for code, count in shown.items()]
    if rest := codes.total() - sum(shown.values()):
        parts.append(counted(rest, "rarer value") if shown else "many different values")
    lead = "" if not shown else "the codes " if len(parts) > 1 else "the code "
    return f"{name} holds {lead}{listed(parts)}"


def how_to_match(name: str, codes: Counter[str], hints: Hints) -> str:
    """Returns the sentences that say what a field's codes can mean, and how to match one."""
    choices, code = meanings(name), next(iter(shown_codes(codes)), "CODE")
    choices = ["a number"] * (name in NUMBER_FIELDS) + choices
    meaning = "MEANING" if len(choices) > 1 else UNKNOWN
    return f"A code can mean {listed(choices, 'or')}. To match one, use {hints.code(name, code, meaning)}."


def about_lookalike(column: Lookalike, hints: Hints) -> str:
    """Returns the note that offers a match for an unread column."""
    heading, (first, *others) = quoted(column.heading), column.fields
    if first == "weight" and others:
        return (
            f"The column {heading} could be body weight, and was not read. If it says how many people a row stands"
            f" for, use {hints.column(first, column.heading)}. For a BMI, match it with {listed(others, 'or')}, and"
            " the height with height_cm, height_m or height_in."
        )
    risk = " Anyone in it who has died counts as alive." if first in ("death_date", "deceased", "vital_status") else ""
    return (
        f"The column {heading} looks like {listed(column.fields, 'or')}, but was not read.{risk} To read it, use"
        f" {hints.column(first, column.heading)}."
    )


def about_unread(headings: Sequence[str]) -> str:
    """Returns the sentence that names the columns that were not read."""
    shown = [quoted(heading) for heading in headings[:MOST_HEADINGS]]
    rest = [f"{len(headings) - len(shown):,} more"] * (len(headings) > len(shown))
    return f"Not read: the column{'s' * (len(headings) > 1)} {listed(shown + rest)}."


def about_assumptions(reader: RowReader, hints: Hints) -> Iterator[str]:
    """Yields a note for each thing that was assumed about some rows."""
    for assumption, note in _ASSUMED.items():
        if count := reader.assumed[assumption]:
            yield note.format(rows=counted(count, "row"), still_smoking=hints.code("years_quit", "0", STILL_SMOKING))


def about_codes(reader: RowReader, hints: Hints) -> Iterator[str]:
    """Yields a note for each field whose codes were not understood, or could mean something else."""
    tally = reader.cells.tally
    for name, codes in tally[Remark.UNMATCHED].items():
        outcome = "counted as not entered" if name in OPTIONAL_FIELDS else "their rows were skipped"
        yield f"Not matched, so {outcome}: {holds(name, codes)}. {how_to_match(name, codes, hints)}"
    for name, codes in tally[Remark.ON_OUR_SCALE].items():
        scale = ", ".join(f"{level} {label}" for level, label in EDUCATION.items())
        yield (
            f"The column {holds(name, codes)}, read on this scale: {scale}. Other surveys number the levels"
            f" differently. If yours does, use {hints.code(name, min(codes), 'MEANING')}."
        )
    for name, codes in tally[Remark.POSSIBLE_CODE].items():
        yield (
            f"Read as real, though surveys also use such numbers for unknown: {holds(name, codes)}. To match a code,"
            f" use {hints.code(name, min(codes), UNKNOWN)}."
        )
    for name, codes in tally[Remark.MISSING_QUIT].items() if "smoking_status" not in reader.positions else ():
        yield (
            f"The column {holds(name, codes)}, read as empty and so as still smoking. If that is not known, use"
            f" {hints.code(name, min(codes), UNKNOWN)}."
        )
