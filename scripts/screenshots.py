"""Retake the screenshots in docs/images. Run with `make screenshots`."""

import tempfile
from pathlib import Path

from tests.dashboard import Visitor, chromium, server

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"


def save(visitor: Visitor, name: str, selector: str | None = None) -> None:
    visitor.page.mouse.move(0, 0)
    visitor.settle()
    subject = visitor.page.locator(selector).locator("visible=true") if selector else visitor.page
    subject.screenshot(path=IMAGES / f"{name}.png")


def clinician(visitor: Visitor) -> None:
    visitor.open("patient")
    visitor.select("preset", "The paper's man")
    for event in ("No scan, no symptoms", "Normal scan", "Abnormal scan, benign"):
        visitor.click(event)
    save(visitor, "patient")
    visitor.tab("Benefits and harms")
    save(visitor, "benefits-and-harms", ".lcs-icons")
    visitor.go_to("Simulated patient")
    visitor.click("Find a seed with cancer")
    visitor.select("simulation_policy", "USPSTF 2021")
    visitor.click("Play to the end")
    visitor.press("Reveal the truth")
    save(visitor, "simulation")


def researcher(visitor: Visitor) -> None:
    figure = ".st-key-policy-map"
    visitor.open("patient")
    for event in ("Normal scan", "No scan, no symptoms"):
        visitor.click(event)
    visitor.go_to("Policy maps")
    save(visitor, "map-zoom", figure)
    visitor.press("Log-log")
    save(visitor, "map-log", figure)
    visitor.press("Colour by margin")
    save(visitor, "map-margin", figure)
    visitor.press("Colour by margin")
    visitor.select("smoking_state", "All four")
    save(visitor, "map-states", figure)
    visitor.tab("Threshold by age")
    save(visitor, "map-thresholds", ".st-key-thresholds")
    visitor.tab("Map")
    visitor.select("smoking_state", "The patient's own")
    visitor.page.get_by_text("Inspect a belief").evaluate("heading => heading.scrollIntoView()")
    save(visitor, "map-inspector")
    visitor.press("Full triangle")
    for keystroke in ("End", "ArrowLeft"):
        visitor.slide("map_age", keystroke)
    save(visitor, "map-triangle", figure)
    visitor.go_to("Sensitivity")
    visitor.select("preset", "A light smoker")
    visitor.click("Use this patient")
    visitor.select("outcome", "Lung cancer deaths")
    save(visitor, "sensitivity")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, server(Path(folder)) as url, chromium() as browser:
        for tour in (clinician, researcher):
            tour(Visitor(browser, url, size=(1366, 820)))
