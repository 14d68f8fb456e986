"""How the commands print."""

import codecs
import io
import json
import math
import sys
import textwrap
import time
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, is_dataclass
from typing import TYPE_CHECKING, Any

from lcs.errors import weightiest_first
from lcs.version import __version__

if TYPE_CHECKING:
    from rich.console import Console

    from lcs.clinical.parameters.sets import ParameterSet


QUIET_SECONDS = 3
_PLAIN = {
    **dict.fromkeys("−–—‐‑─", "-"),
    **{"ε": "epsilon", "α": "alpha", "σ": "sigma", "λ": "lambda", "μ": "mu", "Δ": "delta", "√": "sqrt "},
    **{"≥": ">=", "≤": "<=", "×": "x", "÷": "/", "†": "+", "…": "...", "’": "'", "“": '"', "”": '"', "→": "->"},
}


def use_plain_letters_where_needed() -> None:
    """A console or pipe in a legacy code page has no Greek letters and no minus sign."""
    codecs.register_error("lcs-plain", _plain_letters)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="lcs-plain")


def _plain_letters(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    plain = (
        _PLAIN.get(char) or unicodedata.normalize("NFKD", char).encode("ascii", "ignore").decode() or "?"
        for char in error.object[error.start : error.end]
    )
    return "".join(plain), error.end


def _as_printed(text: str) -> str:
    """Columns must be measured on the letters that will appear."""
    if getattr(sys.stdout, "errors", None) != "lcs-plain":
        return text
    return text.encode(sys.stdout.encoding, "lcs-plain").decode(sys.stdout.encoding)


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def print_json(result: dict[str, Any], parameters: "ParameterSet | None") -> None:
    """Print a result as one JSON object, with the release and the changed inputs that it came from."""
    result = result | {"lcs_version": __version__, "changed_inputs": parameters.changed_inputs if parameters else {}}
    if "notes" in result:
        result = result | {"notes": weightiest_first(result["notes"])}
    print(json.dumps(_jsonable(result), indent=2))


def print_text(*paragraphs: str) -> None:
    """Print lines of plain text."""
    for paragraph in paragraphs:
        _console().print(_as_printed(paragraph))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    """Print a table that fits the terminal."""
    from rich import box
    from rich.table import Table

    table, rows = Table(box=box.SIMPLE_HEAD), list(rows)
    for position, heading in enumerate(headings):
        width = max([12, *(len(cell) for row in rows for cell in row[position : position + 1])])
        wrapped = "\n".join(textwrap.wrap(heading, width, break_long_words=False))  # or Rich would break words
        table.add_column(_as_printed(wrapped), justify="left" if position < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(_as_printed, row))
    _console().print(table)


@contextmanager
def progress_bar(
    unit: str, only_if_slow: bool = False, in_steps: bool = False
) -> Iterator[Callable[[int, int, str], None]]:
    """Show progress as a bar on a terminal, or as a line for each tenth of the work in a log.

    Work that goes `in_steps` counts each from nothing, so the log names the step.
    """
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console, started, tenths = Console(stderr=True), time.monotonic(), 0
    bar = Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=console, transient=True)
    task = bar.add_task("")

    def advance(done: int, total: int, label: str) -> None:
        nonlocal tenths
        if only_if_slow and time.monotonic() - started < QUIET_SECONDS:
            return
        if console.is_terminal:
            bar.start()
            bar.update(task, completed=done, total=total, description=label)
        elif tenths != (tenths := 10 * done // total):
            tell(f"{label}: " * in_steps + f"{done:,} of {total:,} {unit}")

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()


def solving() -> Any:
    """Show a solve's progress, if it is slow enough to need any."""
    return progress_bar("ages solved", only_if_slow=True)


def _console() -> "Console":
    from rich.console import Console

    # Without markup, a user's square brackets stay text.
    return Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 120)


def _jsonable(value: Any) -> Any:
    if is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
    if isinstance(value, dict):
        return {key: _jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(item) for item in value]
    return None if isinstance(value, float) and math.isnan(value) else value
