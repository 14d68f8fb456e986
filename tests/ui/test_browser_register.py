"""A programme's coordinator uploads its register. The people are invented."""

from playwright.sync_api import expect

REGISTER = b"""sex,age,then,now,years_smoked,last_ct_date,lung_rads,*Died* on (date),name
m,74,,30,55,2025-06-01,2,,Secret
m,74,30,,55,2026-05-01,1,,Secret
m,74,30,,55,,,2020-02-02,Secret
"""


def test_the_page_says_how_it_read_a_register_offers_a_match_and_counts_who_is_due(visitor):
    visitor.open("population")
    visitor.press("Your own file")
    visitor.upload("one person a row", "register.csv", REGISTER)
    visitor.sees("no column is known to hold cigarettes_per_day")
    visitor.type("Count dates from", "2026-06-30")
    visitor.press("Several columns for a field")
    for heading in ("then", "now"):
        visitor.select("columns_cigarettes_per_day", heading)
        visitor.page.keyboard.press("Escape")
    visitor.sees("cigarettes_per_day from 'then' or 'now'")
    visitor.sees("2 people are due for a scan this year, and 1 can wait")
    visitor.click("Read *Died* on (date) as death_date")
    visitor.sees("1 person is due for a scan this year, and 1 can wait")
    visitor.sees("Not read: the column 'name'")
    expect(visitor.page.get_by_text("looks like")).to_have_count(0)
    assert "Secret" not in visitor.page.content()
