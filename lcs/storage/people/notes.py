"""What a reader of people tells its user about the codes that it met."""

from collections import Counter
from collections.abc import Iterator

from lcs.clinical.patient import EDUCATION
from lcs.errors import counted, listed, quoted
from lcs.storage.people.cells import MISSING_QUIT, ON_OUR_SCALE, UNMATCHED
from lcs.storage.people.columns import NUMBER_FIELDS, OPTIONAL_FIELDS, Hints
from lcs.storage.people.labels import STILL_SMOKING, UNKNOWN, meanings
from lcs.storage.people.rows import RowReader

MOST_CODES = 12


def shown_codes(codes: Counter[str]) -> dict[str, int]:
    """Among many different values, one that comes only once is no code, and could be private."""
    common = [(code, count) for code, count in codes.most_common() if code and (count > 1 or len(codes) <= MOST_CODES)]
    return dict(sorted(common[:MOST_CODES]))


def holds(name: str, codes: Counter[str]) -> str:
    shown = shown_codes(codes)
    parts = [f"{quoted(code)} ({counted(count, 'row')})" for code, count in shown.items()]
    if rest := codes.total() - sum(shown.values()):
        parts.append(counted(rest, "rarer value") if shown else "many different values")
    lead = "" if not shown else "the codes " if len(parts) > 1 else "the code "
    return f"{name} holds {lead}{listed(parts)}"


def how_to_match(name: str, codes: Counter[str], hints: Hints) -> str:
    choices, code = meanings(name), next(iter(shown_codes(codes)), "CODE")
    choices = ["a number"] * (name in NUMBER_FIELDS) + choices
    meaning = "MEANING" if len(choices) > 1 else UNKNOWN
    return f"A code can mean {listed(choices, 'or')}. To match one, use {hints.code(name, code, meaning)}."


def about_codes(reader: RowReader, hints: Hints) -> Iterator[str]:
    tally = reader.cells.tally
    for name, codes in tally[UNMATCHED].items():
        outcome = "counted as not entered" if name in OPTIONAL_FIELDS else "their rows were skipped"
        yield f"Not matched, so {outcome}: {holds(name, codes)}. {how_to_match(name, codes, hints)}"
    for name, codes in tally[ON_OUR_SCALE].items():
        scale = ", ".join(f"{level} {label}" for level, label in EDUCATION.items())
        yield (
            f"The column {holds(name, codes)}, read on this scale: {scale}. Other surveys number the levels"
            f" differently. If yours does, use {hints.code(name, min(codes), 'MEANING')}."
        )
    if reader.doubtful_zeros:
        yield (
            f"A years_quit of 0 ({counted(reader.doubtful_zeros, 'row')}) was read as having just quit. Some files,"
            " such as the National Cancer Institute's, give 0 for someone who still smokes. For that reading, use"
            f" {hints.code('years_quit', '0', STILL_SMOKING)}."
        )
    for name, codes in tally[MISSING_QUIT].items() if "smoking_status" not in reader.positions else ():
        yield (
            f"The column {holds(name, codes)}, read as empty and so as still smoking. If that is not known, use"
            f" {hints.code(name, min(codes), UNKNOWN)}."
        )
