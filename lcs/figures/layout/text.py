"""The room that a chart's text takes. Sizes are estimates for Arial, in pixels, and err on the wide side."""

import html
import re
import unicodedata

LINE = 1.3  # Plotly's line spacing, in font sizes
_TAG = re.compile("<[^>]*>")
_WORDS = re.compile("(?:<[^>]*>|[^ ])+")
_LETTERS = re.compile(r"<[^>]*>|&#?\w+;|.")
# In font sizes. Any other letter is as wide as a digit.
_WIDTHS = {
    **dict.fromkeys("ijl'|", 0.24),
    **dict.fromkeys(" ft.,:;!/\\[]I", 0.29),
    **dict.fromkeys('r()-"“”{}*', 0.36),
    **dict.fromkeys("cksvxyzJ", 0.51),
    **dict.fromkeys("=+−×÷<>", 0.59),
    **dict.fromkeys("ABEFKLPSTVXYZ&", 0.68),
    **dict.fromkeys("CDGHNOQRUw", 0.76),
    **dict.fromkeys("mM%", 0.87),
    **dict.fromkeys("W@…—→✓", 1.02),
}


def _letter_width(letter: str) -> float:
    if letter in _WIDTHS:
        return _WIDTHS[letter]
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.25
    return 0.56 if letter.isascii() else 0.8 if letter.isupper() else 0.65


def width_of(text: str, size: float = 12) -> float:
    """The width of the longest line of a chart's text, which may hold tags."""
    lines = (html.unescape(_TAG.sub("", line)) for line in text.split("<br>"))
    return size * (1.09 if "<b>" in text else 1) * max(sum(map(_letter_width, line)) for line in lines)


def height_of(text: str, size: float = 12) -> float:
    """The height of all the lines of a chart's text."""
    return LINE * size * (text.count("<br>") + 1)


def wrapped(text: str, width: float, size: float = 12) -> str:
    """A chart's text with breaks added, so that no line is wider than this. Tags and entities stay whole."""
    if width_of(text, size) <= width:
        return text
    room, lines = width / size / (1.09 if "<b>" in text else 1), []
    for line in text.split("<br>"):
        lines.append("")
        used = 0.0
        for word in _WORDS.findall(line):
            # Only a word that is longer than a line is split.
            pieces = [word] if _ems(word) <= room else _LETTERS.findall(word)
            for piece in [f" {pieces[0]}" if used else pieces[0], *pieces[1:]]:
                if used and used + _ems(piece) > room:
                    lines.append(piece.lstrip(" "))
                    used = _ems(lines[-1])
                else:
                    lines[-1] += piece
                    used += _ems(piece)
    return "<br>".join(lines)


def _ems(text: str) -> float:
    return sum(map(_letter_width, html.unescape(_TAG.sub("", text))))
