"""A result whose fields are a command's JSON keys."""

from typing import Any


class Record:
    """A result that can be read by attribute or by key, and given as a dictionary."""

    def __getitem__(self, key: str) -> Any:
        return self.as_dict()[key]

    def as_dict(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}
