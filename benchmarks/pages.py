"""Time from a user's action to the redrawn page, in Chromium. Run with `python -m benchmarks.pages`."""

import statistics
import tempfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from benchmarks.measure import verdict
from tests.dashboard import Visitor, chromium, server

# Runs in the page, so that the time includes nothing of the driver's.
_STOPWATCH = """([selector, text]) => {
    window.elapsed = new Promise(resolve => {
        const start = () => {
            const began = performance.now();
            const shown = () => [...document.querySelectorAll(selector)].some(e => e.textContent.includes(text));
            const poll = () => shown() ? resolve(performance.now() - began) : requestAnimationFrame(poll);
            poll();
        };
        for (const kind of ["click", "keydown"]) document.addEventListener(kind, start, {once: true, capture: true});
    });
}"""

Step = tuple[Callable[[], object], str, str]  # an action, then where and what to wait for


def report(visitor: Visitor, name: str, steps: Iterable[Step]) -> float:
    seconds = []
    for action, selector, text in steps:
        visitor.page.evaluate(_STOPWATCH, [selector, text])
        action()
        seconds.append(visitor.page.evaluate("window.elapsed") / 1000)
        visitor.settle()
    print(f"{name:48} median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s")
    return statistics.median(seconds)


def new_patients(visitor: Visitor) -> Iterable[Step]:
    """From the Enter key to the timeline, which is the last part of the first screen to be worked out."""
    for age in range(51, 56):
        visitor.field("Age").select_text()
        yield partial(visitor.page.keyboard.type, f"{age}\n"), ".lcs-timeline thead .today", str(age)


def ages(visitor: Visitor) -> Iterable[Step]:
    """Twenty years on from the patient's first age."""
    visitor.slide("map_age", "Home")
    slider = visitor.page.locator(".st-key-map_age").get_by_role("slider")
    first = int(slider.input_value())
    for age in range(first + 1, first + 21):
        yield lambda: slider.press("ArrowRight"), ".annotation", f"age {age}"


def views(visitor: Visitor) -> Iterable[Step]:
    for view, selector, text in [("Overlay", ".annotation", "outlined"), ("Log-log", ".annotation", "Overlay")] * 3:
        visitor.page.locator(".st-key-map_view").get_by_role("combobox").click()
        yield visitor.page.get_by_role("option", name=view, exact=True).click, selector, text


def visit(visitor: Visitor, model: str) -> None:
    print(model)
    visitor.open("patient")
    visitor.choose_model(model)
    report(visitor, "Patient page: a new patient's first screen", new_patients(visitor))
    scan = visitor.page.locator(".st-key-event_normal button").click
    report(visitor, "Patient page: a step", [(scan, ".lcs-timeline thead .today", str(age)) for age in range(56, 63)])
    visitor.go_to("Policy maps")
    report(visitor, "Maps: a change of age", ages(visitor))
    for choice in ("Inspect a belief", "Colour by margin"):
        visitor.press(choice)
        report(visitor, f"Maps: a change of age, with {choice}", ages(visitor))
        visitor.press(choice)
    for view in ("Corner zoom", "Log-log"):
        visitor.select("map_view", view)
        report(visitor, f"Maps: a change of age, with {view}", ages(visitor))
    report(visitor, "Maps: a change of view", views(visitor))
    visitor.select("map_view", "Overlay")
    visitor.select("smoking_state", "All four")
    report(visitor, "Maps, all four states: a change of age", ages(visitor))
    link = visitor.page.locator(".st-key-navigation").get_by_text("Sensitivity", exact=True).click
    report(visitor, "Sensitivity: a new patient's heatmap", [(link, ".annotation", "On average")])
    visitor.page.context.close()


def first_answer(browser: object, url: str, page: str, state: str) -> float:
    """From the click on its link, in a new session."""
    visitor = Visitor(browser, url)
    visitor.open("patient")
    link = visitor.page.locator(".st-key-navigation").get_by_text(page, exact=True).click
    elapsed = report(visitor, f"{page} page, {state}", [(link, "p.headline", "USPSTF 2021")])
    visitor.page.context.close()
    return elapsed


def rule_changes(visitor: Visitor) -> Iterable[Step]:
    visitor.open("population")
    visitor.tab("Design a rule")
    for pack_years in range(11, 18):
        visitor.field("Pack-years from").select_text()
        yield partial(visitor.page.keyboard.type, f"{pack_years}\n"), "p", f"at least {pack_years} pack-years"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, server(Path(folder)) as url, chromium() as browser:
        for model in ("Calibrated to the trials", "The paper's model"):
            visit(Visitor(browser, url), model)
        for state in ("cold", "warm"):
            population, costs = (first_answer(browser, url, page, state) for page in ("Population", "Costs"))
            print(f"    Costs ÷ Population: {costs / population:.2f} {verdict(costs <= 1.5 * population, '1.5')}")
        visitor = Visitor(browser, url)
        report(visitor, "Population: a change of rule", rule_changes(visitor))


if __name__ == "__main__":
    main()
