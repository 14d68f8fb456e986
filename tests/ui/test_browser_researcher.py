import io
import re
from itertools import pairwise

import pandas as pd
import pytest
from playwright.sync_api import expect

import lcs
from lcs.storage.scenario import Scenario
from tests.dashboard import LAPTOP

OPENING_PATIENT = Scenario().patient

TEXT_BOXES = """all => all.map(({firstChild: text}) => {
    const range = document.createRange();
    range.selectNodeContents(text);
    range.setStart(text, text.data.search(/\\S/));
    return range.getBoundingClientRect().toJSON();
})"""


def table_from(download):
    return pd.read_csv(io.BytesIO(download))


def is_on_the_first_screen(visitor, selector):
    box = visitor.page.locator(selector).first.bounding_box()
    return box["y"] >= 0 and box["y"] + box["height"] <= LAPTOP["height"] and box["x"] + box["width"] <= LAPTOP["width"]


@pytest.mark.parametrize(("route", "chart"), [("maps", "policy-map"), ("sensitivity", "heatmap")])
def test_the_picture_is_whole_on_the_first_screen_under_a_one_line_headline(visitor, route, chart):
    visitor.open(route)
    for model in ("Calibrated to the trials", "The paper's model"):
        visitor.choose_model(model)
        assert is_on_the_first_screen(visitor, f".st-key-{chart} .main-svg")
        expect(visitor.page.locator(f".st-key-{chart} .scrolls")).to_have_count(0)
        assert visitor.main.locator(".headline").bounding_box()["height"] < 35


def test_jumping_to_the_age_at_which_the_policies_disagree(visitor):
    visitor.open("maps")
    age = re.search(r"first disagree at (\d+)", visitor.main.locator(".headline").inner_text())[1]
    visitor.click(f"Next disagreement: {age}")
    visitor.sees(f"At {age} the policies disagree")
    expect(visitor.page.locator(".annotation-text").last).to_have_text(f"This patient at {age}")


def test_changing_age_and_smoking_state_and_inspecting_a_belief(visitor):
    visitor.open("maps")
    visitor.slide("map_age", "ArrowRight")
    visitor.select("smoking_state", "Light")
    visitor.sees("This patient at 51")
    expect(visitor.field("Early cancer, per 1,000")).to_have_count(0)
    visitor.press("Inspect a belief")
    visitor.sees("A light smoker at 51")

    visitor.type("Early cancer, per 1,000", "20")
    visitor.type("Advanced cancer, per 1,000", "5")
    values = lcs.solve(
        OPENING_PATIENT.changed(cigarettes_per_day=5), ambiguity="evidence", parameters="calibrated"
    ).action_values(51, [0.975, 0.02, 0.005])
    visitor.sees(f"{values['screen']:.5f}")
    visitor.sees("Cancer-free → dead")
    visitor.type("Advanced cancer, per 1,000", "990")
    visitor.sees("add up to 1010 per 1,000")

    visitor.select("map_view", "Log-log")
    expect(visitor.page.locator(".xtick").first).to_be_attached()
    visitor.settle()
    visitor.click_chart("policy-map", 0.2, 0.8)
    assert float(visitor.field("Early cancer, per 1,000").input_value()) == pytest.approx(0.1, rel=0.3)
    assert visitor.download("Figure as SVG").startswith(b"<svg")
    assert visitor.download("Figure as PNG").startswith(b"\x89PNG")
    assert set(table_from(visitor.download("CSV"))["action"]) == {"screen", "wait"}

    visitor.go_to("Home")
    visitor.go_to("Policy maps")
    visitor.press("Colour by margin")
    visitor.sees("A light smoker at 51")
    expect(visitor.page.locator(".st-key-map_view").get_by_role("combobox")).to_have_value("Log-log")

    visitor.select("map_view", "Threshold by age")
    visitor.sees("ENGAGE never scans")
    assert len(table_from(visitor.download("CSV"))) == 100


def test_a_zoom_outlasts_a_resize_and_is_undone_to_the_present_figures_axes(visitor):
    def first_age_is(condition):
        visitor.page.wait_for_function(f"document.querySelector('.lcs-chart').layout?.xaxis.range[0] {condition}")

    visitor.open("maps")
    visitor.click_chart("policy-map", 0.5, 0.6)
    visitor.sees("A moderate smoker at 50")
    visitor.press("Inspect a belief")
    visitor.select("map_view", "Threshold by age")
    visitor.sees("ENGAGE never scans")
    visitor.select("preset", "A long-quit former smoker")
    first_age_is("== 61.3")
    box, mouse = visitor.page.locator(".nsewdrag").first.bounding_box(), visitor.page.mouse
    x, y = box["x"] + box["width"] / 2, box["y"] + 50
    mouse.move(x, y)
    mouse.down()
    mouse.move(x + 80, y + 80, steps=3)
    mouse.up()
    first_age_is("> 70")
    visitor.page.set_viewport_size({"width": 1300, "height": 768})
    visitor.settle()
    first_age_is("> 70")
    mouse.dblclick(x, y, delay=30)
    first_age_is("== 61.3")

    visitor.select("map_view", "Overlay")
    visitor.sees("The outlined area")
    expect(visitor.field("Early cancer, per 1,000")).to_have_count(0)


def test_a_map_is_redrawn_in_place_and_follows_clicks_the_theme_and_the_window(visitor):
    visitor.open("maps")
    plot = visitor.page.locator(".js-plotly-plot").element_handle()
    visitor.aim_at("policy-map", 0.5, 0.6)
    visitor.page.mouse.down()  # and held through the redraw
    visitor.slide("map_age", "ArrowRight")
    visitor.sees("moderate smoker, age 51")
    assert plot.evaluate("plot => plot.isConnected && plot.textContent.includes('age 51')")
    # A redraw may lose the hover just before the release, when Plotly's throttle allows no new one.
    plot.evaluate("p => (Plotly.Fx.hover(p, {xpx: 1, ypx: 1}), document.dispatchEvent(new MouseEvent('mouseup')))")
    visitor.page.mouse.up()
    visitor.sees("A moderate smoker at 51")

    visitor.select("smoking_state", "All four")
    visitor.sees("Former smoker, age 51")
    for across, name in [(0.11, "former"), (0.63, "moderate")]:
        visitor.click_chart("policy-map", across, 0.6)
        visitor.sees(f"A {name} smoker at 51")
    clicked = visitor.field("Early cancer, per 1,000").input_value()
    visitor.click("Use the patient's belief")
    visitor.press("Inspect a belief")
    expect(visitor.field("Early cancer, per 1,000")).to_be_hidden()
    visitor.click_chart("policy-map", 0.63, 0.6)
    expect(visitor.field("Early cancer, per 1,000")).to_have_value(clicked)

    title, headline = visitor.page.locator(".annotation-text").first, visitor.main.locator(".headline")
    in_light = headline.evaluate("each => getComputedStyle(each).color")
    expect(title).to_have_css("fill", in_light)
    visitor.page.emulate_media(color_scheme="dark")
    expect(headline).not_to_have_css("color", in_light)
    expect(title).to_have_css("fill", headline.evaluate("each => getComputedStyle(each).color"))

    visitor.page.set_viewport_size({"width": 1600, "height": 768})
    visitor.settle()
    assert plot.query_selector(".main-svg").bounding_box()["width"] == pytest.approx(
        headline.bounding_box()["width"], abs=1
    )


def test_a_maps_words_neither_overlap_nor_vanish_on_a_laptop_or_a_tablet(visitor):
    visitor.open("maps")
    visitor.select("comparison", "All policies")
    visitor.select("map_view", "Side by side")
    visitor.sees("Disagreement: ENGAGE")
    for width in (1366, 820):
        visitor.page.set_viewport_size({"width": width, "height": 768})
        expect(visitor.page.locator(".lcs-chart.scrolls")).to_have_count(int(width == 820))
        visitor.settle()
        chart = visitor.page.locator(".lcs-chart").bounding_box()
        entries = visitor.page.locator(".legendtext").evaluate_all(TEXT_BOXES)
        assert len(entries) > 6
        assert all(entry["bottom"] <= chart["y"] + chart["height"] for entry in entries)
        ticks = visitor.page.locator(".textpoint text").filter(has_text=re.compile(r"\d")).evaluate_all(TEXT_BOXES)
        base = max(tick["top"] for tick in ticks)
        along_base = sorted((tick["left"], tick["right"]) for tick in ticks if tick["top"] > base - 1)
        assert len(along_base) == 4 * 5
        assert all(first[1] <= second[0] for first, second in pairwise(along_base))
        assert visitor.main.evaluate("main => main.scrollWidth <= main.clientWidth")


def test_play_runs_through_the_ages_and_stops_at_99(visitor):
    visitor.open("maps")
    visitor.slide("map_age", "End")
    visitor.slide("map_age", "PageDown")
    visitor.sees("moderate smoker, age 94")
    visitor.page.get_by_role("button", name="Play").click()
    expect(visitor.page.get_by_role("button", name="Pause")).to_be_visible()
    visitor.sees("moderate smoker, age 99")
    expect(visitor.page.get_by_role("button", name="Play")).to_be_visible()


def test_running_a_sweep_picking_a_cell_and_downloading_a_table(visitor):
    visitor.open("sensitivity")
    visitor.sees("only in the worst 5% of environments")
    visitor.choose_model("The paper's model")
    visitor.press("Choose the grid, environments and seed")
    visitor.type("ε values (0 to 2)", "0.3, 3")
    visitor.sees("epsilon must be a number from 0 to 2")
    visitor.type("α values (0 to 10)", "1 2", enter=False)
    visitor.type("ε values (0 to 2)", "0.3, 0.9", enter=False)
    visitor.click("Run this grid")
    visitor.press("Notes")
    visitor.sees("Grid: 2 ε × 2 α × 300")
    visitor.click_chart("heatmap", 0.17, 0.25)
    visitor.sees("At α = 2, Robust (ε = 0.3)")
    expect(visitor.page.locator(".st-key-schedules .ytick").last).to_contain_text("Robust (ε = 0.3)")
    for chart, title in [("heatmap", "each policy minus ENGAGE"), ("schedules", "When each policy scans")]:
        assert title.encode() in visitor.download("Figure as SVG", f"downloads-{chart}")
    assert set(table_from(visitor.download("CSV", "downloads-heatmap"))["outcome"]) == {"qalys"}

    visitor.tab("Regret")
    visitor.sees("Robustness can buy very little")
    visitor.tab("Tables and command")
    visitor.sees("--epsilon 0.3 0.9 --alpha 1 2")
    row = table_from(visitor.download("This table as CSV")).query("label == 'Robust (ε = 0.3)' and alpha == 2")
    assert row["qalys"].item() == pytest.approx(
        lcs.evaluate(OPENING_PATIENT, epsilon=0.3, alpha=2)["qalys"].mean(), abs=1e-12
    )


def test_one_long_cell_shows_its_progress_and_gives_way_when_the_user_leaves(visitor):
    visitor.open("sensitivity")
    visitor.press("Choose the grid, environments and seed")
    for label, text in [("ε values (0 to 2)", "0"), ("α values (0 to 10)", "1"), ("Environments", "100000")]:
        visitor.type(label, text, enter=False)
    visitor.select("grid_beliefs", "The environment")
    visitor.page.get_by_role("button", name="Run this grid").click()
    expect(visitor.page.get_by_text(re.compile(r"Environments run for ENGAGE: [1-9].* of 100,000"))).to_be_in_viewport()
    visitor.go_to("Policy maps")
    visitor.sees("The outlined area")


def test_uploading_a_good_and_a_bad_file(visitor):
    visitor.open("model")
    visitor.choose_model("The paper's model")
    visitor.tab("Your own files")
    name = "<b>**x** [y](z)"
    good = f'version = 1\nname = "{name}"\nrewards.abnormal_scan_loss = 0.5'
    visitor.upload("parameter file", "good.toml", good.encode("utf-16"))
    visitor.sees("This is what was read")
    expect(visitor.page.get_by_text("A changed parameter set is in use")).to_have_count(0)
    visitor.click("Use these parameters")
    in_use = f"in use: {name} (engage with 1 changed input)"
    visitor.sees(in_use)

    visitor.upload("age table", "bad.csv", b"age;onset\n50-79;0,01\n79+;x")
    visitor.sees("row 3: onset 'x' is not a number")
    visitor.sees(in_use)
    visitor.upload("age table", "template.csv", visitor.download("Download the template"))
    visitor.click("Use this age table")
    visitor.go_to("Patient")
    visitor.sees("1 changed input and an age table")
    expect(visitor.main.locator(".lcs-timeline .call").first).to_have_text("Wait")


def test_editing_and_resetting_an_input(visitor):
    visitor.open("model")
    visitor.choose_model("The paper's model")
    visitor.tab("Inputs")
    label = "Yearly cancer death, undiagnosed early"
    visitor.type(label, "1.5")
    visitor.sees("early_death must be a number from 0 to 1")
    expect(visitor.field(label)).to_have_value("1.5")
    visitor.type(label, "0.2", enter=False)
    visitor.tab("Tests")
    visitor.click("Apply changes")
    visitor.sees("engage with 1 changed input")
    expect(visitor.page.get_by_role("tab", name="Tests")).to_have_attribute("aria-selected", "true")
    visitor.click("Reset everything")
    expect(visitor.field(label)).to_have_value("0.4")
    expect(visitor.page.get_by_text("A changed parameter set is in use")).to_have_count(0)


def test_an_age_tables_open_question_is_asked_and_its_curve_is_plotted_before_use(visitor):
    visitor.open("model")
    visitor.tab("Your own files")
    visitor.upload("age table", "registry.csv", b"Age,Male,Female\n50-64,0.4,0.3\n65+,0.9,0.5")
    visitor.sees("Which one does it hold?")
    visitor.pick("Curve", "onset")
    visitor.sees("Is it a percentage without its sign?")
    visitor.sees("Built in, for this patient")
    visitor.pick("Values are", "Percentages")
    expect(visitor.page.get_by_text("Is it a percentage")).to_have_count(0)
    visitor.click("Use this age table")
    visitor.sees("calibrated with an age table")


def test_home_leads_straight_to_reproducing_the_paper(visitor):
    visitor.open()
    visitor.click("Reproduce the paper")
    visitor.sees("Three results that do not reproduce")


MESSY = """Clinic export, März 2025

Record ID;S;Age (years);Packs a day;Age started;Age quit;Surname
007;2;61;1,5;18;;Geheim
008;1;74;1;20;60;Geheim
009;1;66;999;20;;Geheim
"""


def test_uploading_a_messy_file_matching_a_column_and_downloading_results_and_draws(visitor, tmp_path):
    visitor.open("population")
    visitor.press("Your own file")
    visitor.upload("one person a row", "clinic.csv", MESSY.encode("cp1252"))
    visitor.sees("no column is known to hold sex")
    visitor.select("column_sex", "S")
    visitor.sees("sex holds the codes '1' (2 rows) and '2' (1 row)")
    visitor.select("code_sex_0", "male")
    visitor.select("code_sex_1", "female")
    visitor.sees("2 rows used, 1 skipped")
    visitor.tab("Each person")
    visitor.sees("packs_per_day looks like a code for unknown")
    assert "Geheim" not in visitor.page.content()
    results = pd.read_excel(io.BytesIO(visitor.download("results as xlsx")), dtype={"id": str})
    woman = lcs.advise(lcs.Patient(sex="female", age=61, cigarettes_per_day=30, years_smoked=43))
    assert results["id"].tolist() == ["007", "008", "009"]
    assert (results["verdict"][0], results["gain_days"][0]) == (woman.verdict, pytest.approx(woman.gain_days, abs=0.05))
    assert b"007" in visitor.download("results as CSV")

    visitor.go_to("Costs")
    visitor.tab("Cost per QALY")
    visitor.sees("2 rows used, 1 skipped")
    visitor.type("Willingness to pay", "0")
    visitor.sees("must be a number above 0")
    visitor.type("Willingness to pay", "50000")
    visitor.select("attendance", "As in usual care")
    visitor.sees("At 50,000 US dollars a QALY")
    visitor.sees(re.compile("value in .* of plausible models"))
    assert table_from(visitor.download("schedule as CSV"))["attendance"][0] == "usual"
    visitor.tab("How sure")
    (path := tmp_path / "people.csv").write_text("sex,age,cpd,years_smoked,years_quit\nf,61,30,43,\nm,74,20,40,14")
    expected = lcs.economics(path, willingness_to_pay=50_000, attendance="usual").draws
    for name, table in expected.items():
        pd.testing.assert_frame_equal(table_from(visitor.download(f"{name}.csv")), table, check_dtype=False)

    visitor.go_to("Population")
    visitor.tab("Atlas")
    visitor.page.mouse.dblclick(*visitor.aim_at("atlas", 0.5, 0.5), delay=60)
    visitor.sees("Woman aged 70, 25 a day for 52 years")
    assert visitor.page.url.endswith("/patient")


def test_an_export_is_asked_for_its_dates_and_offered_another_reading_of_its_zeros(visitor):
    visitor.open("population")
    visitor.press("Your own file")
    export = b"id,sex,DOB,cpd,years_smoked,years_quit\n1,f,03/09/1945,20,40,0\n2,m,04/05/1930,20,40,10"
    visitor.upload("one person a row", "export.csv", export)
    visitor.sees("a date to count from")
    visitor.type("Count dates from", "2026-06-30")
    visitor.sees("the day or the month first")
    visitor.select("people_date_order", "day-first")
    visitor.sees("A years_quit of 0 (1 row)")
    visitor.select("code_years_quit_0", "still-smoking")
    expect(visitor.page.get_by_text("A years_quit of 0")).to_have_count(0)
    visitor.tab("Each person")
    expected = lcs.advise(lcs.Patient(sex="female", age=80, cigarettes_per_day=20, years_smoked=40)).gain_days
    assert table_from(visitor.download("results as CSV"))["gain_days"][0] == pytest.approx(expected, abs=0.05)
