"""A result whose fields are a command's JSON keys."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping
from typing import Any


def printed_summary(lines: Iterable[str | None], attributes: Iterable[str]) -> str:
    """A result as it prints: a few lines, and then the names of the attributes that hold the rest."""
    rest = textwrap.fill(f"Attributes: {', '.join(attributes)}", 100, subsequent_indent="  ")
    return "\n".join(
        [*(each if "\n" in each else textwrap.fill(each, 100, break_on_hyphens=False) for each in lines if each), rest]
    )


class Record(Mapping[str, Any]):
    """A result that can be read by attribute or as a mapping, and that prints as a short summary.

    As a mapping it holds plain values, so a table is a list of its rows.
    """

    _COMPUTED: tuple[str, ...] = ()  # public attributes that are worked out when they are asked for
    __eq__, __hash__ = object.__eq__, object.__hash__

    def __getitem__(self, key: str) -> Any:
        if key not in self._keys() and key not in self._COMPUTED:
            raise KeyError(key)
        return self._value(key)

    def __contains__(self, key: object) -> bool:
        return key in self._keys()

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys())

    def __len__(self) -> int:
        return len(self._keys())

    def __repr__(self) -> str:
        return printed_summary(self._lines(), dict.fromkeys([*Record._keys(self), *self._COMPUTED]))

    def as_dict(self) -> dict[str, Any]:
        return dict(self)

    def _keys(self) -> list[str]:
        return [name for name in vars(self) if not name.startswith("_")]

    def _value(self, key: str) -> Any:
        value = getattr(self, key)
        return value.to_dict("records") if hasattr(value, "to_dict") else value

    def _lines(self) -> list[str | None]:
        """The sentences and tables of the printed summary."""
        raise NotImplementedError
