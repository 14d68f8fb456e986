"""An age table's own codes or words for sex. Sources differ, so what they mean is asked."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import permutations

from lcs.errors import OpenQuestion, counted, listed, quoted
from lcs.storage.user_files import SEX_WORDS, UserFile

BOTH_WORDS = ("both", "both sexes", "all", "any", "total", "persons", "all persons", "male and female", "btsx")
_SEXES = ("male", "female", "both")


def said(answer: str | None) -> dict[str, str]:
    """Returns the sex that each code stands for, from an `answer` such as "0=male,1=female"."""
    pairs = re.findall(r"(.+?) ?= ?(\w+)\b[,; ]*", (answer or "").strip().lower())
    return {_plain(code): SEX_WORDS.get(word, word) for code, word in pairs if word in (*SEX_WORDS, "both")}


def question(text: str, codes: Sequence[str]) -> OpenQuestion:
    """Returns a question whose choices are the ways to give each of two or three codes a sex."""
    ways = permutations(_SEXES[: max(2, len(codes))], len(codes))
    return OpenQuestion(text, "sex", (",".join(map("{}={}".format, codes, sexes)) for sexes in ways))


def meanings(cells: Iterable[str], answer: str | None, file: UserFile) -> dict[str, str]:
    """Returns the sex that each cell stands for, where its code is not one that is known."""
    rows, given = Counter(filter(None, cells)), said(answer)
    unknown = {cell for cell in rows if _plain(cell) not in (*SEX_WORDS, *BOTH_WORDS)}
    # Beside H, an M is a woman.
    if any(not cell[0].isdigit() for cell in unknown):
        unknown |= {cell for cell in rows if len(_plain(cell)) == 1}
    meant = {cell: given[_plain(cell)] for cell in rows if _plain(cell) in given}
    if answer is not None and not (unknown or meant):
        raise file.error(f"the sex codes {quoted(answer)} were given, but the table has no such codes for sex.")
    if unknown <= meant.keys() or len(unknown) > len(_SEXES):
        return meant
    found = listed(f"{quoted(cell)} ({counted(rows[cell], 'row')})" for cell in sorted(unknown))
    raise question(f"{file.name}: sex holds {found}. What does each code mean?", sorted({*map(_plain, unknown)}))


def _plain(code: str) -> str:
    return re.sub(r"\.0*$", "", code.strip().lower())
