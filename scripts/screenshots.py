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
    visitor.page.set_viewport_size({"width": 1366, "height": 660})
    visitor.record("normal", "no-symptom", "normal", "no-symptom", "normal")
    save(visitor, "patient")
    visitor.page.set_viewport_size({"width": 1366, "height": 960})
    visitor.click("Reset")
    visitor.select("preset", "The paper's woman")
    visitor.tab("Benefits and harms")
    save(visitor, "benefits-and-harms", "[role=tabpanel]")
    visitor.go_to("Simulated patient")
    for _ in range(2):
        visitor.click("Find a seed with cancer")
    visitor.click("Play to the end")
    visitor.press("Reveal the truth")
    visitor.page.set_viewport_size({"width": 1366, "height": 600})
    save(visitor, "simulation")


def researcher(visitor: Visitor) -> None:
    figure = ".st-key-policy-map"
    visitor.open("patient")
    visitor.record("normal", "no-symptom")
    visitor.go_to("Policy maps")
    save(visitor, "map-magnified", figure)
    visitor.press("Colour by margin")
    save(visitor, "map-margin", figure)
    visitor.press("Colour by margin")
    visitor.select("smoking_state", "All four")
    save(visitor, "map-states", figure)
    visitor.tab("Threshold by age")
    save(visitor, "map-thresholds", ".st-key-thresholds")
    visitor.tab("Map")
    visitor.select("smoking_state", "The patient's own")
    visitor.press("Inspect a belief")
    visitor.sees("What the policy fears")
    visitor.settle(1000)  # the section slides open
    visitor.page.locator(".st-key-inspector").evaluate("section => section.scrollIntoView()")
    save(visitor, "map-inspector")
    visitor.go_to("Sensitivity")
    save(visitor, "sensitivity")
    visitor.go_to("Model")
    save(visitor, "forest", ".st-key-forest")
    save(visitor, "results", ".st-key-results")


def programme(visitor: Visitor) -> None:
    visitor.page.set_viewport_size({"width": 1366, "height": 730})
    visitor.open("population")
    save(visitor, "population")
    visitor.tab("Atlas")
    save(visitor, "atlas", ".st-key-atlas")
    visitor.go_to("Costs")
    visitor.tab("Frontier")
    save(visitor, "costs")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, server(Path(folder)) as url, chromium() as browser:
        for tour in (clinician, researcher, programme):
            tour(Visitor(browser, url, size={"width": 1366, "height": 960}))
