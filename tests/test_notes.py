"""What is done with a note depends on its kind, and never on its words."""

import json
import pickle

import pytest

import lcs
from lcs.errors import Note, NoteKind, fault_list, note_kind
from tests.conftest import WOMAN


def test_a_note_is_a_string_that_keeps_its_kind_between_processes():
    note = pickle.loads(pickle.dumps(Note("Far off.", NoteKind.CURVE_UNIT)))
    assert (json.dumps(note), note_kind(note), note_kind("Far off.")) == (
        '"Far off."',
        NoteKind.CURVE_UNIT,
        NoteKind.GENERAL,
    )


def test_a_warning_gets_the_remedy_of_its_kind(command, monkeypatch):
    reworded = [Note("One.", NoteKind.CURVE_FOR_WHOLE_BAND), Note("Two.", NoteKind.CURVE_UNIT), "A whole band."]
    monkeypatch.setattr("lcs.clinical.models.plausibility.plausibility_warnings", lambda _: reworded)
    assert command("risk", *WOMAN)[2].splitlines() == [
        "Warning: One. See --table-whole-band.",
        "Warning: Two. See --table-unit.",
        "Warning: A whole band.",
    ]


def test_loading_a_table_warns_of_the_curves_that_the_model_cannot_use(tmp_path):
    (path := tmp_path / "table.csv").write_text("age,p26\n50+,0.1")
    with pytest.warns(UserWarning, match="Not used from the age table: p26"):
        lcs.load_parameters("calibrated", age_table=path)


def test_unknown_columns_are_each_listed_while_a_fault_of_many_rows_is_said_once():
    faults = [f"row 1: {heading!r} is odd." for heading in "ab"]
    assert "Likewise in 1 more row" in str(fault_list("table", faults))
    assert "'b'" in str(fault_list("table", [Note(each, NoteKind.UNKNOWN_COLUMN) for each in faults]))
