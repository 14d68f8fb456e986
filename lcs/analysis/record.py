"""A result whose fields are a command's JSON keys."""

import textwrap
from collections.abc import Iterable
from typing import Any


def printed_summary(lines: Iterable[str | None], attributes: Iterable[str]) -> str:
    """A result as it prints: a few lines, and then the names of the attributes that hold the rest."""
    rest = textwrap.fill(f"Attributes: {', '.join(attributes)}", 100, subsequent_indent="  ")
    return "\n".join(
        [*(each if "\n" in each else textwrap.fill(each, 100, break_on_hyphens=False) for each in lines if each), rest]
    )


class Record:
    """A result that can be read by attribute or by key, given as a dictionary, and printed as a short summary."""

    _COMPUTED: tuple[str, ...] = ()  # public attributes that are worked out when they are asked for

    def __getitem__(self, key: str) -> Any:
        return self.as_dict()[key]

    def __repr__(self) -> str:
        return printed_summary(self._lines(), dict.fromkeys([*Record.as_dict(self), *self._COMPUTED]))

    def as_dict(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    def _lines(self) -> list[str | None]:
        """The sentences and tables of the printed summary."""
        raise NotImplementedError
