import json
import re
import sys
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from lcs.analysis.patient.journey import replay
from lcs.analysis.strategies import Relative
from lcs.figures.patient.summary import summary_html
from lcs.storage.scenario import Scenario
from lcs.ui.frame import PAGES
from tests import dashboard
from tests.patients import EVERYTHING_ENTERED

OPENINGS = {
    "": "Step a patient through their screens",
    "patient": "Screening is worthwhile",
    "maps": "Inspect a belief",
    "sensitivity": "ENGAGE",
    "population": "USPSTF 2021",
    "costs": "a QALY",
    "simulation": "the advice is a scan",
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
    expect(visitor.field("A day")).to_have_value("0.65")
    visitor.type("A day", "1", enter=False)
    visitor.type("Age at starting", "20")
    visitor.sees("What happened at 60?")

    visitor.record("normal", "benign", "hemoptysis")
    visitor.sees("At 63, this patient needs a diagnostic work-up")
    visitor.click("Undo")
    visitor.record("no-symptom", "quit")
    standing = "Man aged 63, 20 a day for 43 years (43 pack-years), quit this year"
    visitor.sees(standing)
    expect(visitor.page.locator(".lcs-icons .array")).to_have_count(2)

    visitor.go_to("Policy maps")
    visitor.sees("Recorded years")
    visitor.go_to("Patient")
    visitor.sees(standing)
    expect(visitor.field("Age")).to_have_value("60")
    visitor.tab("Print, save or load")
    assert b"Man aged 63" in visitor.download("Sheet for the patient")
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
    visitor.record("cancer-early")
    visitor.sees("Screening ends here")
    visitor.click("Reset")
    visitor.sees("What happened at 60?")


def happened(visitor):
    return visitor.page.locator(".lcs-timeline .events .pill")


def test_any_year_is_corrected_in_two_clicks_and_the_later_years_are_kept(visitor):
    visitor.open("patient")
    visitor.record("normal", "no-symptom", "normal", "normal")
    visitor.click("Correct age 51")
    visitor.sees("Correcting age 51")
    visitor.record("benign")
    expect(happened(visitor)).to_have_text(["Normal", "Nodule", "Normal", "Normal"])
    visitor.sees("What happened at 54?")

    visitor.click("Correct age 52")
    visitor.record("cancer-early")
    visitor.sees("1 later year could not follow")
    visitor.click("Undo")
    expect(happened(visitor)).to_have_text(["Normal", "Nodule", "Normal", "Normal"])

    visitor.press("Risk factors and earlier scans")
    visitor.type("Ages at earlier normal scans", "48")
    visitor.click("Correct age 49")
    visitor.record("benign")
    expect(happened(visitor)).to_have_text(["Normal", "Nodule", "Normal", "Nodule", "Normal", "Normal"])
    expect(visitor.field("Ages at Lung-RADS 3 or 4 scans, no cancer found")).to_have_value("49")


def test_the_sidebar_applies_at_once_keeps_the_path_and_hides_results_while_invalid(visitor):
    visitor.open("patient")
    visitor.record("normal")
    visitor.press("Risk factors and earlier scans")
    visitor.press("Known")
    visitor.pick("The patient has", "Other heart disease")
    visitor.press("Needs a cane, a wheelchair or the like")
    visitor.sees(re.compile("Man aged 51.*other heart disease, needs a cane"))

    visitor.type("Age at starting", "70", enter=False)
    visitor.sees("must be before the present age, 50")
    expect(visitor.main.get_by_text("The patient is not complete yet")).to_be_visible()
    expect(visitor.page.locator(".lcs-timeline, .lcs-tiles")).to_have_count(0)
    visitor.type("Age at starting", "15", enter=False)
    visitor.sees("Man aged 51, 13 a day for 36 years")

    visitor.select("preset", "The paper's woman")
    visitor.sees("That cleared 1 recorded event")
    visitor.sees("Woman aged 50")
    visitor.click("Undo")
    visitor.sees("Man aged 51, 13 a day for 36 years")
    expect(visitor.field("Age at starting")).to_have_value("15")


def test_two_browsers_do_not_see_each_others_patient(browser, visitor):
    other = dashboard.Visitor(browser, visitor.url)
    for each in (visitor, other):
        each.open("patient")
    visitor.select("preset", "A long-quit former smoker")
    other.choose_model("The paper's model")
    other.record("normal")
    visitor.record("symptom-diagnosis")
    visitor.sees("diagnosed through symptoms at 62")
    other.sees("Man aged 51")
    other.click("Something else")
    other.sees("Scan found an early cancer")
    expect(other.page.get_by_role("button", name="Diagnosed through symptoms")).to_have_count(0)
    other.page.context.close()


def test_a_simulated_patient_hides_the_truth_until_asked(visitor):
    visitor.open("simulation")
    visitor.click("Find a seed with cancer")
    visitor.click("Play one year")
    visitor.sees("At 51,")
    visitor.click("Play to the end")
    expect(visitor.page.locator(".lcs-timeline .truth .pill")).to_have_count(0)
    visitor.press("Reveal the truth")
    visitor.sees(re.compile("The cancer had been there from|It had arisen that same year"))
    expect(visitor.page.locator(".lcs-timeline .truth .pill")).to_have_count(happened(visitor).count())


def test_switching_units_keeps_what_was_meant_and_a_double_click_is_one_year(visitor):
    visitor.open("patient")
    visitor.type("A day", "0.5", enter=False)
    visitor.press("Packs")
    expect(visitor.field("A day")).to_have_value("0.5")
    visitor.sees("15.5 pack-years")
    visitor.press("Cigarettes")
    expect(visitor.field("A day")).to_have_value("10")
    visitor.page.locator(".st-key-event_normal button").dblclick(delay=120)
    visitor.sees("Patient at entry, aged 50")
    visitor.settle()
    visitor.sees("What happened at 51?")
    visitor.press("Enter years")
    expect(visitor.field("Years smoked")).to_have_value("31")
    visitor.press("Has quit")
    visitor.press("Enter ages")
    expect(visitor.field("Age at starting")).to_have_value("")


def in_view(visitor, text):
    box = visitor.main.get_by_text(text).first.bounding_box()
    return box["y"] >= 0 and box["y"] + box["height"] <= visitor.page.viewport_size["height"]


def test_each_verdict_with_its_whole_timeline_and_the_buttons_fits_a_laptop(visitor):
    def is_whole(*texts):
        expect(visitor.page.locator(".lcs-timeline")).to_be_in_viewport(ratio=1)
        return all(in_view(visitor, text) for text in (*texts, "Something else"))

    visitor.open("patient")
    assert is_whole("Screening is worthwhile", "Scan now.", "Quitting comes first", "have a false alarm", "waits at 55")
    expect(visitor.page.get_by_text("Enter or change the patient")).to_be_hidden()
    for _ in range(4):
        visitor.page.get_by_role("button", name="Show later years").click()
    expect(visitor.page.get_by_role("columnheader", name="99")).to_be_in_viewport()
    usual = visitor.main.locator(".headline").inner_text()
    visitor.press("A lot")
    expect(visitor.main.locator(".headline")).not_to_have_text(usual)

    visitor.press("As most people")
    visitor.select("preset", "A light smoker")
    assert is_whole("it depends on how she feels", "If screening is chosen", "Not eligible")
    visitor.press("Has quit")
    visitor.type("Age at quitting", "35")
    visitor.sees("not worthwhile: the risk of lung cancer is low")

    visitor.select("preset", "The paper's man")
    visitor.type("Age", "78")
    visitor.press("Risk factors and earlier scans")
    visitor.pick("COPD, emphysema or chronic bronchitis", "Yes")
    visitor.press("Known")
    for condition in ("Kidney disease", "Diabetes"):
        visitor.pick("The patient has", condition)
    visitor.type("Ages at earlier normal scans", "76 77")
    visitor.type("Ages at Lung-RADS 3 or 4 scans, no cancer found", "74")
    visitor.sees("Further screening is not worthwhile: age and other illness")
    visitor.sees("COPD, diabetes, kidney disease, no other conditions, normal scans at 76 and 77, a nodule at 74")
    assert is_whole("Guidelines advise against screening")
    visitor.choose_model("The paper's model")
    visitor.record("hemoptysis")
    assert is_whole("not for counselling", "needs a diagnostic work-up now", "Work-up first")


def test_a_reload_in_mid_path_loses_nothing_and_a_new_tab_starts_afresh(visitor):
    visitor.open("patient")
    visitor.type("Age", "67")
    visitor.record("normal", "benign", "quit")
    visitor.press("A lot")
    visitor.select("guideline", "Ontario")
    visitor.press("Any error up to ε")
    visitor.slide("epsilon", "ArrowRight")
    before = visitor.main.inner_text()
    for _ in range(2):
        visitor.page.reload()
        visitor.sees("Man aged 69")
        assert visitor.main.inner_text() == before
    assert visitor.page.url == f"{visitor.url}/patient"
    expect(visitor.field("Age")).to_have_value("67")
    visitor.click("Undo")
    visitor.open("maps")
    visitor.sees("This patient at 69")

    other = visitor.page.context.new_page()
    other.goto(f"{visitor.url}/patient")
    expect(other.get_by_text("Man aged 50")).to_be_visible()


def test_a_dropped_connection_loses_nothing_even_if_the_server_forgets(browser, tmp_path, private_cache):
    with dashboard.server(tmp_path, cache=private_cache) as url:
        visitor = dashboard.Visitor(browser, url)
        visitor.open("patient")
        visitor.record("normal")
    with dashboard.server(tmp_path, port=int(url.rsplit(":", 1)[1]), cache=private_cache):
        expect(visitor.page.get_by_role("button", name="Normal scan (Lung-RADS 1 or 2)", exact=True)).to_be_enabled()
        visitor.tab("Quitting")  # the first action after a restart brings the work back
        visitor.sees("What happened at 51?")
        visitor.record("normal")
        visitor.sees("What happened at 52?")
        visitor.page.context.close()


def test_on_a_phone_the_page_fits_and_leads_to_the_form(visitor):
    visitor.page.set_viewport_size({"width": 390, "height": 800})
    visitor.open("patient")
    assert in_view(visitor, "Screening is worthwhile")
    assert visitor.main.evaluate("main => main.scrollWidth <= main.clientWidth")
    visitor.record("normal", "no-symptom", "normal")
    visitor.page.locator(".lcs-timeline").scroll_into_view_if_needed()
    expect(visitor.page.locator(".lcs-timeline .call").first).to_be_in_viewport(ratio=1)
    visitor.click("Enter or change the patient")
    visitor.type("Age", "64")
    expect(visitor.main.get_by_text("Man aged 64")).to_be_attached()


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
    visitor.sees("Man aged 61")
    tab_to("A little")
    keys("ArrowRight", "ArrowRight", "Space")
    expect(visitor.page.get_by_role("radio", name="A lot")).to_be_checked()
    tab_to("Normal scan (Lung-RADS 1 or 2)")
    keys("Enter")
    keys("Enter")
    visitor.sees("What happened at 63?")
    tab_to("Correct age 62: Normal scan (Lung-RADS 1 or 2)")
    keys("ArrowLeft", "Enter")
    visitor.sees("Correcting age 61")
    expect(happened(visitor).first).to_be_focused()
    tab_to("No scan")
    keys("Enter")
    expect(happened(visitor)).to_have_text(["No scan", "Normal"])
    tab_to("Benefits and harms")
    keys("End")
    tab_to("Sheet for the patient")
    with visitor.page.expect_download() as pending:
        keys("Enter")
    assert b"Man aged 63" in pending.value.path().read_bytes()


def test_axe_finds_no_serious_fault_in_our_markup_in_either_theme(visitor):
    def faults(page, context):
        found = []
        for scheme in ("dark", "light"):
            page.emulate_media(color_scheme=scheme)
            page.wait_for_timeout(300)
            found += Axe().run(page, context).response["violations"]
        return [(each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in ("serious", "critical")]

    visitor.open("patient")
    visitor.record("normal", "benign", "no-symptom")
    for step in ("Benefits and harms", "Quitting"):
        visitor.tab(step)
        assert faults(visitor.page, ".stHtml, .lcs-timeline") == []
    visitor.choose_model("The paper's model")
    visitor.record("hemoptysis")
    assert faults(visitor.page, ".stHtml, .lcs-timeline") == []
    visitor.page.set_content(summary_html(replay(Scenario().case(), ["normal"]), Relative(1), "uspstf-2021"))
    assert faults(visitor.page, None) == []


@pytest.mark.parametrize("last", ["hemoptysis", "benign", "normal"])
def test_the_longest_printout_fits_one_sheet(visitor, last):
    patient = EVERYTHING_ENTERED.changed(
        age=50,
        years_smoked=30,
        years_quit=None,
        race="other",
        conditions=["chronic-bronchitis", "hypertension"],
        copd=None,
    )
    journey = replay(Scenario(patient).case(), ["benign", "normal", "normal"] * 6 + [last])
    visitor.page.set_content(summary_html(journey, Relative(1), "ontario"))
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", visitor.page.pdf(format=paper))) == 1
