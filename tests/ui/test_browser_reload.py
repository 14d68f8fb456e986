"""A real reload. Every control is tried without a browser, in test_reloads.py."""

from playwright.sync_api import expect


def test_a_reload_keeps_the_maps_age_the_open_tab_and_what_is_being_typed(visitor):
    visitor.open("maps")
    visitor.slide("map_age", "ArrowRight")  # which runs only a fragment of the page
    visitor.sees("smoker, age 51")
    visitor.page.reload()
    visitor.sees("smoker, age 51")

    visitor.go_to("Patient")
    visitor.tab("Quitting")
    visitor.type("Age at starting", "70", enter=False)
    visitor.sees("The patient is not complete yet")
    visitor.page.reload()
    expect(visitor.field("Age at starting")).to_have_value("70")
    visitor.click("Go back to the last complete entry")
    visitor.sees("get lung cancer within ten years")
    assert visitor.page.url == f"{visitor.url}/patient"
