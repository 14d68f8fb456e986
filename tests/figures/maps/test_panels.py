import re

import numpy as np
import pytest

from lcs.analysis.case import Case
from lcs.analysis.maps.policy_maps import SMOKING_STATES
from lcs.analysis.solution import Solution
from lcs.analysis.strategies import ENGAGE, Relative, Robust
from lcs.clinical.parameters.sets import named_set
from lcs.figures.maps import map_views
from lcs.figures.maps import panels as maps
from lcs.figures.maps.inspection import inspection_html
from lcs.pomdp import regions
from lcs.storage.cache.store import store_in
from tests import patients as known

CASE = Case(known.HEAVY, named_set("calibrated"), memo=store_in(None))


def area(points):
    x, y = points.T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


def test_the_magnified_triangle_maps_back_and_its_ticks_are_true():
    view, beliefs = map_views.Magnified(), np.random.default_rng(0).dirichlet([5, 0.3, 0.3], 50)
    np.testing.assert_allclose(view.beliefs_at(*view.place(beliefs).T), beliefs, atol=1e-12)
    for place, text, _ in view.guides():
        assert 1000 * (1 - abs(view.beliefs_at(*place)[0])) == pytest.approx(float(text))


@pytest.mark.parametrize("age", [50, 65, 80])
def test_the_magnified_regions_tile_the_triangle_and_both_can_be_seen(age):
    value_function, view = CASE.policy(ENGAGE).value_functions[age - 50][0], map_views.Magnified()
    waiting, screening = (
        sum(area(view.polygon(cell.corners)) for cell in regions.cells_taking(value_function, each)) for each in (0, 1)
    )
    assert waiting + screening == pytest.approx(np.sqrt(3) / 4, rel=5e-3)
    assert min(waiting, screening) > 0.08 * np.sqrt(3) / 4


def test_a_map_fills_where_each_policy_screens_and_hatches_the_difference():
    view = map_views.Magnified()
    layers = [
        maps.PolicyLayer(each.name, each.label, CASE.policy(each).value_functions[0][0])
        for each in (ENGAGE, Robust(0.3))
    ]
    figure = maps.map_figure([maps.StateMap("heavy", layers, view)], 50)
    filled = {}
    for trace in (each for each in figure.data if each["fill"]):
        points = np.column_stack([trace["x"], trace["y"]])
        pieces = np.split(points, np.flatnonzero(np.isnan(points[:, 0])) + 1)[:-1]
        panel = int(np.nanmean(points[:, 0]) / 1.2)
        filled[trace["name"] or panel] = sum(area(piece[:-1]) for piece in pieces) / (np.sqrt(3) / 4)
    roots = np.random.default_rng(0).dirichlet([1, 1, 1], 20_000)
    engage, robust = (each.value_function.action(roots**6 / (roots**6).sum(1, keepdims=True)) == 1 for each in layers)
    shares = {0: engage, 1: robust, "Both screen": engage & robust, "Only ENGAGE screens": engage & ~robust}
    assert {name: filled[name] for name in shares} == pytest.approx(
        {name: each.mean() for name, each in shares.items()}, abs=0.01
    )


@pytest.mark.parametrize("view", [map_views.Magnified(), map_views.Triangle()])
def test_triangles_that_share_traces_keep_their_own_lines_clicks_and_titles(view):
    value_functions = {each: CASE.policy(each).value_functions[0][0] for each in (ENGAGE, Robust(0.3))}
    layers = [
        maps.PolicyLayer(each.name, each.label, value_function, lambda at: at[:, 1])
        for each, value_function in value_functions.items()
    ]
    belief = np.array([0.7, 0.1, 0.2])
    figure = maps.map_figure([maps.StateMap(name, layers, view, belief) for name in SMOKING_STATES], 50)
    traces = figure.select_traces({"type": "scatter"})
    lines = [each for each in traces if "lines" in each["mode"]]
    outlines = next(each for each in lines if not each["name"])
    corners = np.column_stack([outlines["x"], outlines["y"]])[::5]
    assert len(corners) == 2 * len(SMOKING_STATES)

    def panels_of(trace):
        """For each point: the triangle that holds it, and its belief there. -1 for a gap."""
        points = np.column_stack([trace["x"], trace["y"]])[:, None] - corners
        holds = (map_views.Triangle().beliefs_at(*points.T).transpose(1, 0, 2) > -1e-6).all(-1)
        assert (holds.sum(1) == ~np.isnan(trace["x"])).all()
        panels = np.where(holds.any(1), holds.argmax(1), -1)
        return panels, view.beliefs_at(*points[np.arange(len(points)), panels].T)

    for trace in lines:
        panels, _ = panels_of(trace)
        assert ((np.diff(panels) == 0) | (panels[1:] < 0) | (panels[:-1] < 0)).all()
        rows = {"ENGAGE": {0}, "Robust (ε = 0.3)": {1}}.get(trace["name"], {0, 1})
        assert set(panels[panels >= 0] // len(SMOKING_STATES)) == rows

    (targets,) = (each for each in figure.data if each["customdata"] is not None)
    panels, beliefs = panels_of(targets)
    np.testing.assert_allclose(targets["customdata"][:, :2], 1000 * beliefs[:, 1:], rtol=1e-3, atol=1e-3)
    assert (targets["customdata"][:, 2] == panels % len(SMOKING_STATES)).all()
    for title, corner, name in zip(figure.layout.annotations, corners, 2 * SMOKING_STATES, strict=True):
        assert name in title["text"].lower()
        assert (title["x"], title["y"]) == pytest.approx(corner + np.array([0.5, 0.97]), abs=0.01)


def test_the_inspection_tables_hold_the_solutions_numbers():
    belief = np.array([0.9, 0.07, 0.03])
    solutions = {each.label: Solution(CASE, each) for each in (ENGAGE, Robust(0.3), Relative(1))}
    rows = [
        re.findall("<t[dh](?: [^>]*)?>([^<]*)", row)
        for row in inspection_html(CASE, solutions, 70, belief).split("<tr>")
    ]
    for label, solution in solutions.items():
        _, action, screen, wait, days = next(row for row in rows if row[:1] == [label])
        assert {"screen": float(screen), "wait": float(wait)} == pytest.approx(
            solution.action_values(70, belief), abs=1e-5
        )
        assert float(days.replace("−", "-")) == pytest.approx(365.25 * (float(screen) - float(wait)), rel=0.05)
        assert (action == "screen") == (float(screen) > float(wait))
    robust = list(solutions)[1:]
    screening, waiting = (rows.index([f"If it {action}s", "Nominal", *robust]) for action in ("screen", "wait"))
    for action, table in [("screen", rows[screening + 1 : waiting]), ("wait", rows[waiting + 1 :])]:
        for column, label in enumerate(robust, 2):
            shown = {row[0]: (float(row[1]), float(row[column])) for row in table}
            truth = solutions[label].worst_case_rows(70, belief)
            for _, start, end, nominal, worst in truth[truth["action"] == action].to_numpy():
                assert shown[f"{start} → {end.lower()}"] == pytest.approx((nominal, worst), rel=0.05, abs=1e-6)


@pytest.mark.parametrize(
    "view", [map_views.Magnified(), map_views.LogLog(), map_views.Triangle(), map_views.LogLog((1e-3, 1e-2), (1, 1))]
)
def test_shading_stays_inside_the_simplex(view):
    trace = maps._margin_colours(view, lambda beliefs: 100 * beliefs[:, 1], 20)
    x, y, shaded = trace["x"], trace["y"], np.argwhere(~np.isnan(trace["z"]))
    assert len(shaded) > 0.4 * trace["z"].size
    for row_step in (-1, 1):
        for column_step in (-1, 1):
            rows, columns = (
                np.clip(shaded[:, axis] + step, 0, len(x) - 1) for axis, step in [(0, row_step), (1, column_step)]
            )
            corners = view.beliefs_at((x[shaded[:, 1]] + x[columns]) / 2, (y[shaded[:, 0]] + y[rows]) / 2)
            assert corners.min() >= -1e-12
    truth = np.arcsinh(100 * view.beliefs_at(x[shaded[:, 1]], y[shaded[:, 0]])[:, 1])
    assert np.median(np.abs(trace["z"][tuple(shaded.T)] - truth)) < 0.05
