"""Every tab of every page, without a browser, for awkward patients and settings."""

from pathlib import Path

import plotly.graph_objects as go
import pytest
from streamlit.testing.v1 import AppTest

from lcs.analysis.evaluation import Design
from lcs.analysis.strategies import Robust
from lcs.analysis.sweep import Study
from lcs.clinical.parameters import named_set
from lcs.clinical.patient import PAPER_MAN
from lcs.pomdp import solve
from lcs.storage.scenario import Scenario
from lcs.ui import widgets

OLD = PAPER_MAN.older(42)
SCENARIOS = {
    "a path": Scenario(OLD, ("normal", "quit", "hemoptysis")),
    "the last year": Scenario(PAPER_MAN.older(49), robust=Robust(0)),
    "age 100": Scenario(PAPER_MAN.older(48), ("normal", "benign")),
    "diagnosed": Scenario(OLD, ("symptom-diagnosis",), parameters=named_set("trial")),
    "never screens": Scenario(OLD.changed(cigarettes_per_day=100), robust=Robust(2), formulation="printed"),
}
VISITS = {
    "patient": [
        {"patient_tab": tab}
        for tab in ("Why", "What comes next", "Benefits and harms", "Quitting", "Print, save or load")
    ],
    "simulation": [{}, {"years_played": 50, "revealed": True}],
    "maps": [
        {},
        {"map_view": "Log-log", "by_margin": True, "comparison": "Two values of ε"},
        {"map_view": "Full triangle", "smoking_state": "All four", "comparison": "All three policies"},
        {"maps_tab": "Threshold by age"},
    ],
    "sensitivity": [
        {"sensitivity_tab": tab}
        for tab in (
            "Across ε and α",
            "Deaths and false positives",
            "One parameter at a time",
            "Regret",
            "Tables and command",
        )
    ],
    "model": [{"model_tab": tab} for tab in ("Inputs", "Curves", "States and transitions", "Your own files")],
}


def opened(page, scenario):
    app = AppTest.from_file(Path(__file__).parent.parent / "app.py", default_timeout=120)
    app.session_state["scenario"] = scenario
    app.session_state["study"] = Study((0.5,), (0, 1), design=Design(1 if scenario.robust.epsilon == 0 else 4))
    return app.run().switch_page(f"pages/{page}.py").run()


@pytest.mark.parametrize("scenario", SCENARIOS)
@pytest.mark.parametrize("page", VISITS)
def test_every_tab_draws_valid_figures(page, scenario, monkeypatch):
    draw = widgets.chart
    monkeypatch.setattr(widgets, "chart", lambda figure, *rest: draw(go.Figure(figure.to_dict()), *rest))
    app = opened(page, SCENARIOS[scenario])
    for settings in VISITS[page]:
        for key, value in settings.items():
            app.session_state[key] = value
        assert not app.run().exception, settings


def test_neither_a_step_nor_a_change_of_age_solves_again(monkeypatch):
    app = opened("patient", Scenario(OLD))
    monkeypatch.setattr(solve, "solve", lambda *_, **__: pytest.fail("solved again"))
    assert not app.button(key="event_normal").click().run().exception
    assert app.session_state["scenario"].events == ("normal",)
    assert not app.switch_page("pages/maps.py").run().slider(key="map_age").set_value(97).run().exception


def test_a_set_that_cannot_hold_the_path_is_refused():
    app = opened("patient", SCENARIOS["diagnosed"])
    app.selectbox(key="parameter_set").select("engage").run()
    assert app.session_state["scenario"] == SCENARIOS["diagnosed"]
    assert app.selectbox(key="parameter_set").value == "trial"
