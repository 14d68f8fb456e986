"""What result files and captions say about how they were made."""

import io
import json

import pandas as pd
import pytest

import lcs
from lcs.analysis.case import Case
from lcs.analysis.patient.journey import replay
from lcs.analysis.provenance import Provenance
from lcs.analysis.strategies import EVIDENCE
from lcs.clinical.guidelines import USPSTF_2021
from lcs.clinical.parameters.sets import named_set
from lcs.clinical.patient import PAPER_MAN
from lcs.figures.patient.summary import summary_html
from lcs.storage import exports
from lcs.storage.draws import DRAW_FILES
from tests.conftest import OLDER_MAN

CALIBRATED = named_set("calibrated")


def read(table, provenance, drawn=None):
    return pd.read_csv(io.BytesIO(exports.to_csv(table, provenance, drawn)))


def of(parameters, **columns):
    return Provenance.of_case(Case(PAPER_MAN, parameters), columns)


def test_nothing_replaces_a_column_and_new_ones_come_after_the_released_ones():
    table = pd.DataFrame({"seeds": [1, 2], "setting_seeds": [3, 4], "model": [5, 6], "days": [7, 8]}, index=[9, 4])
    written = read(table, of(CALIBRATED, seeds="5 6"), {"days": 2 * table["days"]})
    pd.testing.assert_frame_equal(written.iloc[:, :4], table.reset_index(drop=True))
    assert list(written)[4] == "lcs_version"
    assert written.iloc[:, -6:-1].iloc[0].to_dict() == {
        "formulation": "linked",
        "setting_setting_seeds": "5 6",
        "drawn_days": 14,
        "setting_model": "calibrated",
        "changed_inputs": "{}",
    }


@pytest.mark.filterwarnings("ignore:The age table")
def test_a_record_too_long_for_a_cell_goes_on_in_more_columns():
    rows = [
        {"sex": sex, "smoking": smoking, "age": age} | dict.fromkeys(("onset", "other_death", "utility"), age / 3001)
        for sex in ("female", "male")
        for smoking in ("former", "current")
        for age in range(50, 100)
    ]
    parameters = lcs.load_parameters("calibrated", age_table=pd.DataFrame(rows))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(exports, "_LONGEST_CELL", 5000)
        written = read(pd.DataFrame({"x": [1, 2]}), of(parameters)).filter(regex="^changed_inputs")
    assert len(written.columns) > 2 and written.iloc[1].isna().all()
    assert json.loads("".join(each.removeprefix("'") for each in written.iloc[0])) == parameters.changed_inputs


@pytest.mark.filterwarnings("ignore:The age table")
def test_captions_differ_whenever_the_inputs_do():
    keys = [key for key, value in CALIBRATED.items() if isinstance(value, float) and 0 < value < 1][:12]
    many = {key: 0.999 * CALIBRATED[key] for key in keys}
    sets = [CALIBRATED, CALIBRATED.with_values(many), CALIBRATED.with_values(many | {keys[-1]: 0.99 * many[keys[-1]]})]
    sets += [
        lcs.load_parameters("calibrated", age_table=pd.DataFrame({"age": ["50+"], "onset": [onset]}))
        for onset in (0.01, 0.011)
    ]
    captions = [of(each).caption for each in sets]
    assert len(set(captions)) == len(sets)
    assert "Changed" not in captions[0] and "4 more inputs" in captions[1] and "an age table of onset" in captions[3]


def test_the_printed_sheet_names_the_changed_inputs():
    journey = replay(Case(PAPER_MAN.older(45), CALIBRATED.with_values({"cure.early": 0.2})), ["cancer-early"])
    assert "Changed: cure.early = 0.2." in summary_html(journey, EVIDENCE, USPSTF_2021)


def test_every_commands_files_have_the_record_and_the_draws_stay_bare(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    CALIBRATED.with_values({"cure.early": 0.2}).save("mine.toml")
    CALIBRATED.with_values({"cure.early": 0.3}).save("truth.toml")
    (tmp_path / "people.csv").write_text("sex,age,cpd,years_smoked\nm,93,20,50\nf,94,20,50")
    for arguments in [
        [
            "sweep",
            *OLDER_MAN,
            "--epsilon",
            0,
            "--alpha",
            0,
            "--environments",
            1,
            "--world",
            "truth.toml",
            "--out",
            "s.csv",
        ],
        ["population", "people.csv", "--rule", "A-55-80-30-15", "--out", "p.xlsx"],
        ["economics", "people.csv", "--models", 4, "--out", "e.csv", "--draws", "draws"],
    ]:
        assert command(*arguments, "--parameters", "mine.toml")[0] == 0
    sweep, people, costs = pd.read_csv("s.csv"), pd.read_excel("p.xlsx"), pd.read_csv("e.csv")
    for table in (sweep, people, costs):
        assert set(table["lcs_version"]) == {lcs.__version__} and set(table["model"]) == {"calibrated"}
        assert json.loads(table["changed_inputs"][0]) == {"cure.early": 0.2}
    assert json.loads(sweep["world_changed_inputs"][0]) == {"cure.early": 0.3}
    assert [rule["ages"] for rule in json.loads(people["rules"][0])] == [[55, 80]]
    for name in DRAW_FILES:
        assert set(pd.read_csv(f"draws/{name}").dtypes.map(lambda each: each.kind)) <= {"f", "i"}
