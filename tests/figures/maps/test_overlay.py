import numpy as np
import pytest

import lcs
from lcs.analysis.case import Case
from lcs.analysis.maps.patient_path import PatientPath
from lcs.analysis.patient.journey import replay
from lcs.analysis.strategies import ENGAGE, Robust
from lcs.clinical.parameters.sets import named_set
from lcs.figures.maps import words
from lcs.figures.maps.overlay import overlay_figure
from lcs.storage.cache.store import store_in
from tests import patients as known

CASE = Case(known.HEAVY, named_set("calibrated"), memo=store_in(None))
CAUTIOUS = Robust(0.3)


def path_of(*events, rival=CAUTIOUS):
    return PatientPath(replay(CASE, events), [ENGAGE, rival])


def named(figure, name):
    """The trace of this name in the enlarged corner."""
    return next(each for each in figure.data if each["name"] == name and each["xaxis"] == "x2")


def is_inside(point, trace):
    """By the even-odd rule, in any of the trace's polygons."""
    corners, (x, y) = np.log10(np.column_stack([trace["x"], trace["y"]])), np.log10(point)
    crossings = 0
    for polygon in np.split(corners, np.flatnonzero(np.isnan(corners[:, 0])) + 1)[:-1]:
        (x0, y0), (x1, y1) = polygon[:-1].T, np.roll(polygon[:-1], 1, axis=0).T
        spans = (y0 > y) != (y1 > y)
        crossings += (x < x0[spans] + (y - y0[spans]) * (x1 - x0)[spans] / (y1 - y0)[spans]).sum()
    return crossings % 2 == 1


def test_the_path_scans_when_the_advice_does_and_the_policies_part_where_their_solutions_do():
    path, advised = path_of(), lcs.advise(known.HEAVY).advised_ages
    assert [age for age in path.years if path.advice_at(age)[0]] == advised
    robust = lcs.solve(known.HEAVY, epsilon=0.3, parameters="calibrated")
    assert path.disagreements == [age for age in advised if robust.action_at(age, path.years[age].belief) == "wait"]
    first, second, *_, last = path.disagreements
    assert [path.next_disagreement(age) for age in (first - 1, first, last)] == [first, second, first]
    assert path_of(rival=ENGAGE).next_disagreement(50) is None


def test_the_corner_keeps_its_axes_while_the_marker_follows_the_recorded_years_and_then_normal_results():
    events = ["normal", "benign"]
    path, ranges = path_of(*events), set()
    later = replay(CASE, [*events, "normal"])
    for year in later.years:
        figure = overlay_figure(path, year.age)
        marker = named(figure, "This patient")
        assert (marker["x"][0], marker["y"][0]) == pytest.approx(1000 * year.belief[1:])
        arrow = figure.layout.annotations[-1]
        assert 10 ** np.array([arrow["x"], arrow["y"]]) == pytest.approx(1000 * year.belief[1:])
        ranges.add((*figure.layout.xaxis2.range, *figure.layout.yaxis2.range))
    ((left, right, bottom, top),) = ranges
    places = np.log10([1000 * year.belief[1:] for year in path.years.values()])
    assert ((left, bottom) < places).all() and (places < (right, top)).all()


def test_the_marker_is_in_the_band_just_when_the_policies_disagree():
    path = path_of()
    for age in range(50, 62):
        figure = overlay_figure(path, age)
        marker = named(figure, "This patient")
        in_band = is_inside((marker["x"][0], marker["y"][0]), named(figure, "Only ENGAGE screens"))
        assert in_band == (age in path.disagreements)


def test_the_map_is_the_smokers_until_they_quit_and_another_state_has_no_marker():
    path = path_of("normal", "quit")
    titles = [overlay_figure(path, age).layout.annotations[0]["text"] for age in (50, 51)]
    assert [title.split(": ")[1] for title in titles] == ["heavy smoker, age 50", "former smoker, age 51"]
    assert all(each["name"] != "This patient" for each in overlay_figure(path, 50, "light").data)


def test_the_headline():
    path = path_of()
    first = path.disagreements[0]
    assert words.headline(path, 50) == f"At 50 both policies would scan this patient. They first disagree at {first}."
    assert words.headline(path, first).endswith("ENGAGE would scan this patient, while Robust (ε = 0.3) would wait.")
    assert words.headline(path, 95) == "At 95 both policies would wait. They agree from here on."
    advice = lcs.advise(known.HEAVY)
    assert "gains too little" in words.headline(path, min(set(advice.scan_ages) - set(advice.advised_ages)))
    assert words.headline(path_of(rival=ENGAGE), 50).endswith("Choose another value of ε to compare them.")
    assert words.headline(path_of(rival=Robust(1e-9)), 50).endswith("They give the same advice at every age.")
    assert "needs a diagnostic work-up" in words.headline(path_of("hemoptysis"), 51)
    assert "diagnosed at 51" in words.headline(path_of("normal", "cancer-early"), 60)
