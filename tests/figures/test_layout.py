import html
import re

import pytest

from lcs.figures import style
from lcs.figures.layout.fitting import Fitter
from lcs.figures.layout.text import width_of, wrapped
from lcs.figures.markup import for_chart


@pytest.mark.parametrize("text", ["Some words & <b>tags</b> " * 9, "&" * 200, "肺がん検診" * 30, "%{y}$" * 40])
def test_wrapping_keeps_every_letter_and_keeps_it_text(text):
    lines = wrapped(for_chart(text), 150).split("<br>")
    assert len(lines) > 3 and max(map(width_of, lines)) <= 150
    assert "".join(map(html.unescape, lines)).replace(" ", "") == text.replace(" ", "")
    assert not re.search(r"[<$]|%\{", "".join(lines))


def test_a_control_character_cannot_spoil_a_saved_picture():
    assert for_chart("a\x01b\nc") == "a b c"


def test_each_width_gets_the_widest_arrangement_that_has_room():
    narrower = [style.narrower(900, {"height": 200}), style.narrower(600, {"height": 300}, [{"x": [2]}])]
    fits = Fitter(style.figure([{"x": [1], "y": [1]}], 100, narrower)).for_every_width()
    found = {each.least_width: (each.layout["height"], each.traces) for each in fits}
    assert (found[330], found[600], found[900]) == ((300, [{"x": [2]}]), (200, [{}]), (100, [{}]))


def test_a_label_keeps_off_a_mark_that_stands_where_it_would_go():
    def place(x, y):
        marks = {"x": [0, 50, 100, x], "y": [0, 50, 100, y], "mode": "markers", "marker": {"size": 10}}
        figure = style.figure([marks], 400, annotations=[style.point_label(50, 50, "A long name")], xaxis={}, yaxis={})
        return Fitter(figure).fit(900, 900).layout["annotations"][0]["xanchor"]

    assert (place(0, 0), place(54, 46)) == ("left", "right")
