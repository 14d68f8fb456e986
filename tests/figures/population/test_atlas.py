import numpy as np
import pytest

import lcs
from lcs.analysis.population import atlas
from lcs.clinical.models.interface import Setting
from lcs.clinical.parameters.sets import named_set
from lcs.figures.population import atlas as atlas_figure


@pytest.mark.parametrize("axis", atlas.AXES)
def test_the_atlas_agrees_with_advising_each_person(axis, monkeypatch):
    for module in (atlas, atlas_figure):
        monkeypatch.setattr(module, "AGES", module.AGES[::5])
    values = atlas.atlas(Setting(named_set("calibrated")), 0.3, "male", axis)
    (verdicts, _, names), (intervals, _, rhythms) = (
        atlas_figure.cells(values, shown, 0) for shown in atlas_figure.SHOWN
    )
    table = atlas_figure.atlas_table(values, axis, ("ENGAGE", "Robust"), np.ones(values.shape[2:], bool))
    exported = table.set_index(list(table)[:3])
    for row, column in [(0, 0), (3, 1), (8, 0), (8, 4), (7, 3)]:
        answer = lcs.advise(atlas.person("male", axis, atlas.AGES[column], atlas.AXES[axis][0][row]))
        assert names[verdicts[row, column]][0].lower().strip("✓? ").replace(" ", "-") == answer.verdict
        assert values[0, -1, row, column] == pytest.approx(answer.gain_days, abs=0.05)
        numbers = exported.loc["ENGAGE", atlas.AXES[axis][0][row], atlas.AGES[column]]
        assert (numbers["verdict"], numbers["gain_days"]) == (answer.verdict, values[0, -1, row, column])
        if ": every year until" in answer.summary or not answer.scan_ages:
            assert rhythms[intervals[row, column]][0] == ("Every year" if answer.scan_ages else "No scan")
    for shown, word in zip(atlas_figure.SHOWN, ("less favourable", "scans less"), strict=True):
        classes, _, legend = atlas_figure.cells(values, shown, 2)
        assert word in legend[classes.min()][0]
        assert (classes == 0).sum() > (classes == 2).sum()


def test_the_guidelines_boundary_runs_round_its_cells():
    x, y = atlas_figure._outline(np.array([[True, True, False]]))
    edges = {(x[at], y[at], x[at + 1], y[at + 1]) for at in range(0, len(x), 3)}
    assert len(edges) == 6
    assert {(1.5, -0.5, 1.5, 0.5), (-0.5, 0.5, 0.5, 0.5)} <= edges
