import json
import re
import sys
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from lcs.analysis.patient.journey import follow
from lcs.analysis.strategies import Relative
from lcs.figures.patient.summary import summary_html
from lcs.storage.scenario import Scenario
from lcs.ui.frame import PAGES
from tests import dashboard
from tests.patients import EVERYTHING_ENTERED

OPENINGS = {
    "": "For clinicians",
    "patient": "Screening is worthwhile: every year until about",
    "simulation": "the advice is a scan",
    "population": "With the same number of scans as USPSTF 2021",
    "costs": "Some personal schedule is best",
    "maps": "Inspect a belief",
    "sensitivity": "Whiskers hold nine in ten models",
    "model": "predicted by a fit that never saw them",
}


def test_a_deep_link_works_from_a_fresh_server_and_no_page_asks_another_host(browser, tmp_path, private_cache):
    script = Path(__file__).parents[2] / "app.py"
    with dashboard.server(tmp_path, [sys.executable, "-m", "streamlit", "run", script], cache=private_cache) as url:
        visitor = dashboard.Visitor(browser, url)
        requests = []
        visitor.page.on("request", lambda request: requests.append(request.url))
        visitor.open("model")
        visitor.sees(OPENINGS["model"])
        for title, opening in zip(PAGES, OPENINGS.values(), strict=True):
            visitor.go_to(title)
            visitor.sees(opening)
        assert all(each.startswith((url, "data:", "blob:")) for each in requests)
        visitor.page.context.close()


def test_a_whole_visit(visitor):
    visitor.open()
    visitor.click("Step a patient through their screens", "link")
    visitor.type("Age", "60")
    visitor.press("Packs")
    expect(visitor.field("A day")).to_have_value("1.5")
    visitor.type("A day", "1", enter=False)
    visitor.sees("42 pack-years")
    visitor.type("Age at starting", "70")
    visitor.sees("must be before the present age, 60")
    visitor.type("Age at starting", "20")
    visitor.click("Use this patient")
    visitor.sees("What happened at 60?")

    for event in ("Lung-RADS 1 or 2", "Lung-RADS 3 or 4, no cancer found", "No scan, coughed up blood"):
        visitor.click(event)
    visitor.sees("At 63, this patient needs a diagnostic work-up")
    visitor.click("Undo")
    visitor.click("No scan, no symptoms")
    visitor.click("Quit smoking")
    standing = "Woman aged 63, 20 a day for 43 years (43 pack-years), quit this year."
    visitor.sees(standing)
    visitor.tab("Benefits and harms")
    visitor.sees("cancers treated that would never have caused harm")
    expect(visitor.page.locator(".lcs-icons .array")).to_have_count(2)

    visitor.go_to("Policy maps")
    visitor.sees("Patient's path")
    visitor.go_to("Patient")
    visitor.sees(standing)
    expect(visitor.field("Age")).to_have_value("60")
    visitor.tab("Print, save or load")
    assert b"Woman aged 63" in visitor.download("Printable summary")
    saved = visitor.download("Save scenario")
    assert json.loads(saved)["events"] == ["normal", "benign", "no-symptom", "quit"]
    assert visitor.page.url == f"{visitor.url}/patient"

    visitor.page.evaluate("sessionStorage.clear()")
    visitor.page.reload()
    visitor.sees("What happened at 50?")
    visitor.tab("Print, save or load")
    visitor.upload("Load a scenario", "visit.json", saved)
    visitor.sees(standing)
    expect(visitor.field("Age")).to_have_value("60")
    visitor.upload("Load a scenario", "newer.json", saved.replace(b'"version": 3', b'"version": 9', 1))
    visitor.sees("format version 9")
    visitor.sees(standing)
    visitor.click("Cancer found, early")
    visitor.sees("Screening ends here")
    visitor.click("Reset")
    visitor.sees("What happened at 60?")


def test_changing_the_patient_says_what_happens_to_the_path_and_can_be_undone(visitor):
    visitor.open("patient")
    visitor.click("Lung-RADS 1 or 2")
    visitor.select("preset", "The paper's man")
    visitor.sees("the 1 recorded event will be cleared")
    visitor.sees("Woman aged 51")
    visitor.click("Use this patient")
    visitor.sees("Man aged 50")
    visitor.click("Undo")
    visitor.sees("Woman aged 51")


def test_two_browsers_do_not_see_each_others_patient(browser, visitor):
    other = dashboard.Visitor(browser, visitor.url)
    for each in (visitor, other):
        each.open("patient")
    visitor.select("preset", "A long-quit former smoker")
    other.choose_model("The paper's model")
    other.click("Lung-RADS 1 or 2")
    visitor.click("Diagnosed through symptoms")
    visitor.sees("diagnosed through symptoms at 62")
    other.sees("Woman aged 51")
    expect(other.page.get_by_role("button", name="Diagnosed through symptoms")).to_have_count(0)
    other.page.context.close()


def test_a_simulated_patient_hides_the_truth_until_asked(visitor):
    visitor.open("simulation")
    visitor.click("Find a seed with cancer")
    visitor.click("Play one year")
    visitor.sees("At 51,")
    visitor.click("Play to the end")
    expect(visitor.page.get_by_text("Undiagnosed early")).to_have_count(0)
    visitor.press("Reveal the truth")
    visitor.sees("The cancer had been there from")


def test_switching_units_never_changes_what_was_typed(visitor):
    visitor.open("patient")
    visitor.type("A day", "0.5", enter=False)
    visitor.press("Packs")
    expect(visitor.field("A day")).to_have_value("0.5")
    visitor.sees("16 pack-years")
    visitor.press("Enter years")
    expect(visitor.field("Years smoked")).to_have_value("32")
    visitor.press("Has quit")
    visitor.press("Enter ages")
    expect(visitor.field("Age at starting")).to_have_value("")


def in_view(visitor, text):
    box = visitor.main.get_by_text(text).first.bounding_box()
    return box["y"] >= 0 and box["y"] + box["height"] <= visitor.page.viewport_size["height"]


def test_each_verdict_with_its_advice_and_the_buttons_fits_a_laptop(visitor):
    visitor.open("patient")
    on_top = ("Screening is worthwhile", "Scan now.", "Quitting comes first", "This year: ENGAGE", "Quit smoking")
    assert all(in_view(visitor, text) for text in on_top)
    visitor.sees(re.compile("it beats never screening in (over )?9\\d% of plausible models"))
    expect(visitor.page.get_by_text("Enter or change the patient")).to_be_hidden()
    usual = visitor.main.locator(".headline").inner_text()
    visitor.press("A lot")
    expect(visitor.main.locator(".headline")).not_to_have_text(usual)

    visitor.press("As most people")
    visitor.select("preset", "A light smoker")
    visitor.sees("It depends on how the patient feels")
    assert in_view(visitor, "Quit smoking")
    visitor.press("Has quit")
    visitor.type("Age at quitting", "35")
    visitor.click("Use this patient")
    visitor.sees("not worthwhile: the risk of lung cancer is low")

    visitor.select("preset", "The paper's man")
    visitor.type("Age", "78")
    visitor.press("Risk factors and earlier scans")
    visitor.pick("COPD, emphysema or chronic bronchitis", "Yes")
    for condition in ("Kidney disease", "Diabetes"):
        visitor.pick("Other conditions", condition)
    visitor.type("Ages at earlier normal scans", "76 77")
    visitor.type("Ages at Lung-RADS 3 or 4 scans, no cancer found", "74")
    visitor.click("Use this patient")
    visitor.sees("Further screening is not worthwhile: age and other illness")
    visitor.sees("COPD, diabetes, kidney disease, normal scans at 76 and 77, a nodule at 74")
    visitor.choose_model("The paper's model")
    visitor.click("No scan, coughed up blood")
    visitor.sees("Ignored by the paper's model")
    assert all(
        in_view(visitor, text) for text in ("not for counselling", "needs a diagnostic work-up now", "Quit smoking")
    )


def test_a_reload_in_mid_path_loses_nothing_and_a_new_tab_starts_afresh(visitor):
    visitor.open("patient")
    visitor.type("Age", "67")
    visitor.click("Use this patient")
    for event in ("Lung-RADS 1 or 2", "Lung-RADS 3 or 4, no cancer found", "Quit smoking"):
        visitor.click(event)
    visitor.press("A lot")
    visitor.select("guideline", "Ontario")
    visitor.press("Any error up to ε")
    visitor.slide("epsilon", "ArrowRight")
    before = visitor.main.inner_text()
    for _ in range(2):
        visitor.page.reload()
        visitor.sees("Woman aged 69")
        assert visitor.main.inner_text() == before
    assert visitor.page.url == f"{visitor.url}/patient"
    expect(visitor.field("Age")).to_have_value("67")
    visitor.click("Undo")
    visitor.open("maps")
    visitor.sees("This patient at 69")

    other = visitor.page.context.new_page()
    other.goto(f"{visitor.url}/patient")
    expect(other.get_by_text("Woman aged 50")).to_be_visible()


def test_a_dropped_connection_loses_nothing_even_if_the_server_forgets(browser, tmp_path, private_cache):
    with dashboard.server(tmp_path, cache=private_cache) as url:
        visitor = dashboard.Visitor(browser, url)
        visitor.open("patient")
        visitor.click("Lung-RADS 1 or 2")
    with dashboard.server(tmp_path, port=int(url.rsplit(":", 1)[1]), cache=private_cache):
        expect(visitor.page.get_by_role("button", name="Lung-RADS 1 or 2")).to_be_enabled()
        visitor.tab("Quitting")  # the first action after a restart brings the work back
        visitor.sees("What happened at 51?")
        visitor.click("Lung-RADS 1 or 2")
        visitor.sees("What happened at 52?")
        visitor.page.context.close()


def test_on_a_phone_the_page_fits_and_leads_to_the_form(visitor):
    visitor.page.set_viewport_size({"width": 390, "height": 800})
    visitor.open("patient")
    assert in_view(visitor, "Screening is worthwhile")
    assert visitor.main.evaluate("main => main.scrollWidth <= main.clientWidth")
    visitor.click("Enter or change the patient")
    visitor.type("Age", "64")
    visitor.click("Use this patient")
    expect(visitor.main.get_by_text("Woman aged 64")).to_be_attached()


def test_a_whole_visit_by_keyboard(visitor):
    def tab_to(name):
        for _ in range(120):
            visitor.page.keyboard.press("Tab")
            if (
                name
                in visitor.page.evaluate(
                    "(e => e.getAttribute('aria-label') || (e.innerText || '').slice(0, 60))(document.activeElement)"
                ).splitlines()
            ):
                return
        pytest.fail(f"Tab never reached {name}")

    def keys(*presses):
        for each in presses:
            visitor.page.keyboard.press(each)
        visitor.settle()

    visitor.open("patient")
    tab_to("Age")
    keys("Control+a", "6", "1", "Enter")
    tab_to("Use this patient")
    keys("Enter")
    visitor.sees("Woman aged 61")
    tab_to("A little")
    keys("ArrowRight", "ArrowRight", "Space")
    expect(visitor.page.get_by_role("radio", name="A lot")).to_be_checked()
    tab_to("Lung-RADS 1 or 2")
    keys("Enter")
    visitor.sees("What happened at 62?")
    tab_to("Why")
    keys("ArrowRight")
    visitor.sees("lung cancer deaths avoided")
    keys("End")
    tab_to("Printable summary")
    with visitor.page.expect_download() as pending:
        keys("Enter")
    assert b"Woman aged 62" in pending.value.path().read_bytes()


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_axe_finds_no_serious_fault_in_our_markup(visitor, scheme):
    def faults(page, context):
        found = Axe().run(page, context).response["violations"]
        return [(each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in ("serious", "critical")]

    visitor.page.emulate_media(color_scheme=scheme)
    visitor.open("patient")
    for step in ("Benefits and harms", "What comes next", "Quitting"):
        visitor.tab(step)
        assert faults(visitor.page, ".stHtml") == []
    visitor.choose_model("The paper's model")
    visitor.click("No scan, coughed up blood")
    assert faults(visitor.page, ".stHtml") == []
    visitor.page.set_content(summary_html(follow(Scenario().case(), ["normal"]), Relative(1), "uspstf-2021"))
    assert faults(visitor.page, None) == []


@pytest.mark.parametrize("last", ["hemoptysis", "benign"])
def test_the_longest_printout_fits_one_sheet(visitor, last):
    patient = EVERYTHING_ENTERED.changed(
        age=50,
        years_smoked=30,
        years_quit=None,
        race="other",
        conditions=["chronic-bronchitis", "hypertension"],
        copd=None,
    )
    journey = follow(Scenario(patient).case(), ["benign", "no-symptom"] * 8 + [last])
    visitor.page.set_content(summary_html(journey, Relative(1), "ontario"))
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", visitor.page.pdf(format=paper))) == 1
