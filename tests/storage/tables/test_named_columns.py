"""A column of an age table that the user names is the one that is used."""

import pytest

from lcs.errors import OpenQuestion
from lcs.storage.tables.age_table_file import read_age_table
from lcs.storage.tables.table_choices import TableChoices
from lcs.storage.user_files import UserFile


def curves(headings, values, **choices):
    text = f"x;{headings}\n" + "".join(f"{age};{values}\n" for age in range(50, 100))
    table = read_age_table(UserFile("table.csv", text.encode()), TableChoices(**choices))
    return {(group.sex, name): round(curve[0], 4) for group in table for name, curve in group.curves.items()}


def test_qx_and_qy_are_the_mens_and_the_womens():
    expected = {("male", "other_death"): 0.02, ("female", "other_death"): 0.01}
    assert curves("qx;qy", "0,02;0,01") == curves("lx;qx;ly;qy", "9;0,02;9;0,01") == expected


@pytest.mark.parametrize(
    ("headings", "choices", "expected"),
    [
        ("qx;qy", {"column": "qy"}, {"other_death": 0.01}),
        ("qx;qy", {"column": "QY", "curve": "other_death"}, {"other_death": 0.01}),
        ("qx;qy", {"column": "qx"}, {"other_death": 0.02}),
        ("qx;mx", {"column": "mx"}, {"other_death": 0.01}),
        ("other_death;qx", {"column": "qx"}, {"other_death": 0.01}),
        ("qx;smokers", {"column": "smokers", "curve": "other_death"}, {"other_death": 0.01}),
        ("onset;ours", {"column": "ours", "curve": "onset"}, {"onset": 0.01}),
        ("onset;ours", {"column": "ours", "curve": "cessation"}, {"onset": 0.02, "cessation": 0.01}),
    ],
)
def test_a_named_column_displaces_its_rivals(headings, choices, expected):
    assert curves(headings, "0,02;0,01", **choices) == {(None, name): value for name, value in expected.items()}


def test_the_note_names_the_column_that_was_used():
    read_age_table(file := UserFile("table.csv", b"x,qx,qy\n50+,0.02,0.01"), TableChoices(column="qy"))
    assert "from the life table's qy" in " ".join(file.notes)


def test_a_named_column_that_is_not_there_is_asked_about():
    with pytest.raises(OpenQuestion, match="which column"):
        curves("qx;qy", "0,02;0,01", column="qz")
