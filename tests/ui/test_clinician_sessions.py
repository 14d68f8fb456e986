"""What a clinician does on the Patient and Simulated patient pages, without a browser."""

import re

from lcs.clinical.guidelines import GUIDELINES
from lcs.clinical.patient import PAPER_MAN, PRESETS
from lcs.storage.scenario import Scenario
from tests.headless import Session, choose

MAN = PAPER_MAN.changed(age=78, cigarettes_per_day=13, years_smoked=59)


def test_entering_recording_undoing_saving_and_loading():
    visit = Session("patient", Scenario(MAN), patient_tab="Print, save or load")
    visit.enter("Unit", "Packs")
    assert visit.field("A day").value == "0.65"
    visit.enter("A day", "1")
    visit.enter("Age at starting", "20")
    visit.record("benign", "hemoptysis")
    visit.sees("At 80, this patient needs a diagnostic work-up")
    visit.click("Undo")
    visit.record("quit")
    standing = "Man aged 79, 20 a day for 59 years (59 pack-years), quit this year"
    visit.sees(standing)
    assert b"Man aged 79" in visit.download("Sheet for the patient")

    newer = re.sub(rb'"version": \d+', b'"version": 99', visit.download("Save scenario"), count=1)
    visit.upload("Load a scenario", "newer.json", newer)
    visit.sees("format version 99", standing)
    visit.record("cancer-early")
    visit.sees("Screening ends here")
    visit.click("Reset")
    visit.sees("What happened at 78?")


def test_a_correction_keeps_the_later_years_or_says_that_they_could_not_follow():
    visit = Session("patient", Scenario(MAN, ("normal", "no-symptom", "normal", "normal")))

    def correct(age, event):
        choose(visit.app, correcting=age)
        visit.run()
        visit.sees(f"Correcting age {age}")
        visit.record(event)

    correct(79, "benign")
    visit.sees("What happened at 82?")
    correct(80, "cancer-early")
    visit.sees("1 later year could not follow")
    visit.click("Undo")
    assert visit.scenario.events == ("normal", "benign", "normal", "normal")


def test_the_sidebar_keeps_the_path_and_hides_results_while_invalid():
    visit = Session("patient", Scenario(MAN, ("normal",)))
    visit.enter("Other conditions", "Known")
    visit.enter("The patient has", ["other-heart-disease"])
    visit.enter("Needs a cane", True)
    visit.sees(re.compile("Man aged 79.*other heart disease, needs a cane"))

    visit.enter("Age at starting", "80")
    visit.sees("must be before the present age, 78", "The patient is not complete yet")
    assert not re.search('class="[^"]*lcs-(timeline|tiles)', visit.text)
    visit.enter("Age at starting", "15")
    visit.sees("Man aged 79, 13 a day for 64 years", re.compile('class="[^"]*lcs-tiles'))

    visit.enter("preset", "The paper's woman")
    visit.sees("That cleared 1 recorded event", "Woman aged 50")
    visit.click("Undo")
    visit.sees("Man aged 79, 13 a day for 64 years")
    assert visit.field("Age at starting").value == "15"


def test_the_optional_factors_and_the_settings_reach_the_page():
    visit = Session("patient", Scenario(MAN))
    visit.enter("Other conditions", "Known")
    entries = {"COPD": "Yes", "The patient has": ["kidney-disease", "diabetes"]}
    entries |= {"Ages at earlier normal scans": "76 77", "Ages at Lung-RADS 3 or 4": "74"}
    for label, value in entries.items():
        visit.field(label).set_value(value)
    visit.run()
    visit.sees("COPD, diabetes, kidney disease, no other conditions, normal scans at 76 and 77, a nodule at 74")

    visit = Session("patient")
    headline = re.compile('headline">[^<]*')
    usual = headline.search(visit.text)[0]
    visit.enter("burden", "high")
    assert headline.search(visit.text)[0] != usual
    visit.enter("guideline", GUIDELINES["ontario"])
    assert (visit.scenario.burden, visit.scenario.guideline) == ("high", GUIDELINES["ontario"])

    visit = Session("patient", Scenario(PRESETS["A light smoker"]))
    visit.enter("Smoking now", "Has quit")
    visit.enter("Age at quitting", "35")
    visit.sees("not worthwhile: the risk of lung cancer is low")


def test_switching_units_keeps_what_was_meant():
    visit = Session("patient", Scenario(MAN))
    visit.enter("A day", "0.5")
    visit.enter("Unit", "Packs")
    assert visit.field("A day").value == "0.5"
    visit.sees("29.5 pack-years")
    visit.enter("Unit", "Cigarettes")
    assert visit.field("A day").value == "10"
    visit.enter("History given as", "Enter years")
    assert visit.field("Years smoked").value == "59"
    visit.enter("Smoking now", "Has quit")
    visit.enter("History given as", "Enter ages")
    assert visit.field("Age at starting").value == ""


def test_two_sessions_do_not_see_each_others_patient():
    one, other = Session("patient", Scenario(MAN)), Session("patient", Scenario(MAN))
    one.enter("preset", "A long-quit former smoker")
    other.enter("parameter_set", "The paper's model")
    other.record("normal")
    one.record("symptom-diagnosis")
    one.sees("diagnosed through symptoms at 62")
    other.run()
    other.sees("Man aged 79")
    labels = [each.label for each in other.app.button]
    assert "Scan found an early cancer" in labels and "Diagnosed through symptoms" not in labels


def test_a_simulated_patient_hides_the_truth_until_asked():
    lesson = Session("simulation")
    lesson.click("Find a seed with cancer")
    lesson.click("Play one year")
    lesson.sees("At 51,")
    lesson.enter("The patient follows", "annual")
    lesson.sees("At 51,")
    lesson.click("Play to the end")
    assert "pill truth-" not in lesson.text
    years = lesson.text.count('class="pill')
    lesson.enter("Reveal the truth", True)
    lesson.sees(re.compile("A lung cancer had been there from|It had arisen that same year"))
    assert lesson.text.count("pill truth-") == years > 1
