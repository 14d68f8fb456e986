"""Finds the dashboard's controls, on a page and in the source, and changes them as a user might."""

import ast
import re
import sys
from pathlib import Path

import streamlit as st
from streamlit.proto.WidgetStates_pb2 import WidgetState
from streamlit.testing.v1.element_tree import Widget

from tests.headless import text_of

ROOT = Path(__file__).parents[2]
SOURCES = [ROOT / "app.py", *(ROOT / "pages").glob("*.py"), *(ROOT / "lcs" / "ui").rglob("*.py")]
# Every Streamlit command that takes a user's entry, but for buttons, which hold nothing, and uploads.
COMMANDS = [
    "checkbox",
    "toggle",
    "radio",
    "selectbox",
    "multiselect",
    "segmented_control",
    "pills",
    "slider",
    "select_slider",
    "text_input",
    "text_area",
    "number_input",
    "date_input",
    "time_input",
    "datetime_input",
    "color_picker",
    "feedback",
    "pagination",
    "data_editor",
    "tabs",
]
_HOLD_NOTHING = ("button", "download_button", "file_uploader")


def places_in_the_source():
    """The file and the lines of each call that draws a control, or hands a Streamlit command to a helper."""
    for path in SOURCES:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call):
                handed = [each for each in node.args if ast.unparse(each).startswith("st.")]
                if any(isinstance(each, ast.Attribute) and each.attr in COMMANDS for each in [node.func, *handed]):
                    yield path, range(node.lineno, node.end_lineno + 1)


def note_lines_that_draw(monkeypatch):
    """Gives a set that fills with every file and line of ours that is running while a control is drawn."""
    lines, ours = set(), set(map(str, SOURCES))

    def noting(command):
        def draw(*arguments, **options):
            frame = sys._getframe()
            while frame := frame.f_back:
                if frame.f_code.co_filename in ours:  # finding a frame's line is slow
                    lines.add((frame.f_code.co_filename, frame.f_lineno))
            return command(*arguments, **options)

        return draw

    for name in COMMANDS:
        monkeypatch.setattr(st, name, noting(getattr(st, name)))
    return lines


def on_screen(session):
    """The widgets by name. A form that refills its fields numbers their keys, and that number is left out."""
    found = [each for each in session.app._tree if isinstance(each, Widget) and each.type not in _HOLD_NOTHING]
    return {re.sub(r"_\d+$", "", each.key or each.label): each for each in found}


def tab_rows(session):
    """Each row of tabs as its id, its titles, and the title that is open."""
    rows = [each for each in session.app._tree if each.type == "tab_container"]
    titles = [[tab.label for tab in row.children.values()] for row in rows]
    return [
        (row.proto.tab_container.id, names, names[row.proto.tab_container.default_tab_index])
        for row, names in zip(rows, titles, strict=True)
    ]


def folds(session):
    """The folded sections that tell the page when they are opened."""
    return [each.proto for each in session.app.expander if each.proto.id]


def appearance(session):
    """What a user sees: each control's value, the open tabs and sections, the buttons and the words."""
    return {name: each.value for name, each in on_screen(session).items()} | {
        "open tabs": [title for _, _, title in tab_rows(session)],
        "open sections": [each.label for each in folds(session) if each.expanded],
        "buttons": [(each.label, each.disabled) for each in session.app.button],
        "words": text_of(session.app),
    }


def changes_to(widget):
    """What the browser might send for a widget that was changed. There are several, because a page may refuse some."""
    return [WidgetState(id=widget.id, **value) for value in _other_values(widget, widget.value)]


def _other_values(widget, now):
    match widget.type:
        case "checkbox" | "toggle":
            return [{"bool_value": not now}]
        case "selectbox" | "radio":
            return [
                {"string_value": each} for each in widget.options[::-1] if each != widget._widget_state.string_value
            ]
        case "button_group" | "multiselect":
            chosen = widget._widget_state.string_array_value.data
            return [{"string_array_value": {"data": [each]}} for each in widget.options[::-1] if each not in chosen]
        case "slider":
            first, *rest = now if isinstance(now, tuple) else [now]
            step = widget.step if first < widget.max else -widget.step
            return [{"double_array_value": {"data": [first + step, *rest]}}]
        case "number_input":
            return [{"double_value": (now or 0) + step} for step in (widget.step, -widget.step)]
        case "text_input":
            return [
                {"string_value": each} for each in ([str(int(now) - 1)] if now.isdecimal() else [f"{now}1", "2%: 2"])
            ]
    raise NotImplementedError(f"Say here how a user changes a {widget.type}.")
