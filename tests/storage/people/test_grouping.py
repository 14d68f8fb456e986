"""Any column of a file can give each person a group. The people are invented."""

import pandas as pd
import pytest

import lcs
from lcs.storage.people.columns import Matches
from lcs.storage.people.file import PeopleFile
from tests.storage.people.test_exports import with_columns
from tests.storage.people.test_people_files import opened


def labels_of(roster):
    return [roster.groups.labels[code] for code in roster.groups.codes]


def test_each_person_who_is_used_has_their_label_as_it_was_written():
    content = with_columns("Site", "Site 10", " Site 2 ", "", "NA", "Site 2") + "f,30,20,10,Site 7\nf,60,20,40"
    roster = opened(content, group_by="site").read()
    assert roster.groups.labels == ["Site 2", "Site 10", "not given"]
    assert labels_of(roster) == ["Site 10", "Site 2", "not given", "not given", "Site 2", "not given"]
    assert (roster.unread_columns, opened(content).read().groups) == ([], None)


def test_a_column_that_is_read_as_a_field_can_group_too_and_so_can_a_frames():
    assert labels_of(opened(with_columns("copd", "Yes", "no"), group_by="copd").read()) == ["Yes", "no"]
    frame = pd.DataFrame({"sex": "f", "age": 60, "cpd": 20, "years_smoked": 40, "wave": [2.0, None, 1.0]})
    assert labels_of(PeopleFile(frame, Matches(group_by="wave"), 10).read()) == ["2", "not given", "1"]


def test_too_many_groups_or_an_unknown_heading_is_refused_without_showing_a_cell():
    names = [f"Secret{number}" for number in range(31)]
    assert len(opened(with_columns("name", "", *names[:30]), group_by="name").read().groups.labels) == 31
    for heading, message in [("name", "'name' has more than 30 different values"), ("town", "no column 'town'")]:
        with pytest.raises(lcs.InputError, match=message) as refusal:
            opened(with_columns("name", *names), group_by=heading).read()
        assert "Secret" not in str(refusal.value)
