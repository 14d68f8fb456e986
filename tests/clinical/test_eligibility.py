"""Whom a rule covers, and the reason that it gives."""

import pytest

from lcs import Patient
from lcs.clinical.decisions import ScanRecord
from lcs.clinical.eligibility import Eligibility, eligibility
from lcs.clinical.rules import Rule

MAN = Patient(sex="male", age=60, cigarettes_per_day=10, years_smoked=30, years_quit=12)
EITHER = Rule(pack_years=20, years_smoked=25, needs="any")
STAYS = Rule(quit_within=10, stays_eligible=True)


@pytest.mark.parametrize(
    ("rule", "changes", "eligible", "reason"),
    [
        (EITHER, {}, True, "Age 60 is within 50 to 80; 30 years smoked is at least 25."),
        (EITHER.changed(needs="all"), {}, False, "15 pack-years is under 20."),
        (EITHER, {"age": 81}, False, "Age 81 is outside 50 to 80."),
        (EITHER, {"years_smoked": 24}, False, "12 pack-years is under 20; 24 years smoked is under 25."),
        (STAYS, {}, False, "Quit 10 or more years ago."),
        (STAYS, {"years_quit": 9}, True, "Age 60 is within 50 to 80; quit under 10 years ago."),
        (STAYS, {"earlier_scans": [3]}, True, "Age 60 is within 50 to 80; after a first scan only age ends screening."),
        (STAYS, {"earlier_scans": [3], "age": 81, "years_quit": 9}, False, "Age 81 is outside 50 to 80."),
        (STAYS.changed(stays_eligible=False), {"earlier_scans": [3]}, False, "Quit 10 or more years ago."),
    ],
)
def test_a_rule_gives_the_criteria_that_decide(rule, changes, eligible, reason):
    assert eligibility(rule, MAN.changed(**changes)) == Eligibility(eligible, reason)


def test_a_record_counts_the_normal_scans_since_the_latest_nodule():
    assert ScanRecord.of(MAN.changed(earlier_scans=[1, 2, 5], earlier_nodules=[3])) == (59, False, 2)
    assert ScanRecord.of(MAN.changed(earlier_scans=[3], earlier_nodules=[2])) == (58, True, 0)
