"""An age table's numbers for sex. Sources differ, so what they mean is asked."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import permutations

from lcs.errors import OpenQuestion, counted, listed, quoted
from lcs.storage.user_files import SEX_WORDS, UserFile


def meanings(cells: Iterable[str], answer: str | None, file: UserFile) -> dict[str, str]:
    """Returns the sex that each number stands for, from an `answer` such as "0=male,1=female"."""
    codes = Counter(cell for cell in cells if re.fullmatch(r"\d(\.0+)?", cell))
    if not codes and answer is not None:
        raise file.error(f"the sex codes {quoted(answer)} were given, but the table has no numbers for sex.")
    said = dict(re.findall(r"(\d) ?= ?(\w+)", str(answer).lower()))
    meant = {code: said[code[0]] for code in codes if said.get(code[0]) in (*SEX_WORDS, "both")}
    if len(meant) == len(codes) or len(codes) > 3:
        return meant
    words = ("male", "female", "both")[: max(2, len(codes))]
    found = listed(f"{quoted(code)} ({counted(count, 'row')})" for code, count in sorted(codes.items()))
    raise OpenQuestion(
        f"{file.name}: sex holds {found}. What does each code mean?",
        "sex",
        (
            ",".join(f"{code[0]}={word}" for code, word in zip(sorted(codes), each, strict=True))
            for each in permutations(words, len(codes))
        ),
    )
