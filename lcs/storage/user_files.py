"""The one way in for a user's file: its size limit, its encoding, and how people write values."""

import codecs
import os
import re
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from lcs.clinical.patient import Sex
from lcs.errors import InputError, quoted

LARGEST_FILE_MB = 4
LARGEST_FILE = LARGEST_FILE_MB * 2**20

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp949", "cp950"]
_NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d{1,3})?)\s*(%?)", re.IGNORECASE | re.ASCII)
SEX_WORDS: dict[str, Sex] = {
    **dict.fromkeys(["f", "w", "female", "females", "woman", "women"], "female"),
    **dict.fromkeys(["m", "male", "males", "man", "men"], "male"),
}


@dataclass
class UserFile:
    """`notes` collects what a reader assumed or left out, to be shown with the result."""

    name: str
    data: bytes
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.check_size(len(self.data), "is larger than")
        if not self.data.strip():
            raise self.error("the file is empty.")

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> "UserFile":
        try:
            with Path(path).open("rb") as file:
                data = file.read(LARGEST_FILE + 1)
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}.") from None
        return cls(Path(path).name, data)

    def error(self, reason: str) -> InputError:
        return InputError(f"{self.name}: {reason}")

    def check_size(self, size: int, verb: str) -> None:
        if size > LARGEST_FILE:
            raise self.error(f"the file {verb} the limit of {LARGEST_FILE_MB} MB.")

    def text(self) -> str:
        """Decoded, with \\n line ends."""
        encoding = self._encoding()
        try:
            text = self.data.decode(encoding)
        except UnicodeError:
            raise self.error(f"the file is cut short or damaged: it is not valid {encoding} text.") from None
        if "\0" in text:
            raise self.error("this is not a text file.")
        return re.sub(r"\r*\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))

    def _encoding(self) -> str:
        for mark, encoding in _MARKS.items():
            if self.data.startswith(mark):
                return encoding
        for encoding, high_bytes in [("utf-16-le", self.data[1::2]), ("utf-16-be", self.data[::2])]:
            if high_bytes.count(0) > len(high_bytes) / 2:
                return encoding
        try:
            self.data.decode("utf-8")
        except UnicodeDecodeError as error:
            unusual = [char for char in self.data.decode("utf-8", "replace") if not char.isascii()]
            if 2 * unusual.count("\ufffd") > len(unusual):
                return self._code_page()
            line = self.data.count(b"\n", 0, error.start) + 1
            raise self.error(f"the file is UTF-8 text, but is damaged at line {line}.") from None
        return "utf-8"

    def _code_page(self) -> str:
        from charset_normalizer import from_bytes

        unusual = b"\n".join(line for line in self.data.splitlines() if not line.isascii())
        matches = from_bytes(unusual, cp_isolation=_CODE_PAGES)
        plausible = [name for match in matches for name in match.could_be_from_charset]
        # A few accented letters cannot tell code pages apart, so the commonest wins when it is plausible.
        encoding = "cp1252" if "cp1252" in plausible or not plausible else plausible[0]
        self.notes.append(
            f"The file is not UTF-8 and was read as {encoding}. Numbers are unaffected; check any accented text."
        )
        return encoding


def parse_number(text: str, percent: bool = False) -> float | None:
    """A number with a decimal point or comma and perhaps a percent sign. None if it is not one."""
    match = _NUMBER.fullmatch(" ".join(text.replace("−", "-").split()))
    if not match:
        return None
    # Decimal arithmetic makes 0.7% exactly the same float as 0.007.
    return float(Decimal(match[1].replace(",", ".")).scaleb(-2 if percent or match[2] else 0))


def version_of(document: dict, current: int, file: UserFile) -> int:
    version = document.get("version")
    if isinstance(version, str):
        version = parse_number(version) or version
    if version is None:
        raise file.error(f"the key version is missing. The current format is version {current}.")
    if isinstance(version, bool) or not isinstance(version, int | float) or version % 1 or not version >= 1:
        raise file.error(f"version must be a whole number from 1, not {quoted(version)}.")
    if version > current:
        raise file.error(
            f"the file has format version {quoted(version)}, but this release reads up to {current}. Upgrade"
            " to open it."
        )
    return int(version)


def plain_keys(pairs: list[tuple[str, object]]) -> dict:
    """Keys without letter case or stray spaces. A repeated key would silently lose a value."""
    document: dict = {}
    for key, value in pairs:
        if (plain := key.strip().lower()) in document:
            raise ValueError(f"the key {quoted(plain)} is given twice")
        document[plain] = value
    return document
