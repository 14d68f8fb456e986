"""An age table in a DataFrame gives what the same table gives in a file."""

import pandas as pd
import pytest

import lcs
from tests.storage.tables.test_life_tables import AGES, SEXES, life_table, loaded, q

pytestmark = pytest.mark.filterwarnings("ignore:The DataFrame")


def plain():
    return pd.DataFrame([(age, sex, q(sex, age)) for sex in SEXES for age in AGES], columns=["age", "sex", "qx"])


FRAMES = {
    "plain": plain,
    "nullable": lambda: plain().convert_dtypes(),
    "ages as floats": lambda: plain().astype({"age": float}),
    "age and sex as the index": lambda: plain().set_index(["age", "sex"]),
    "a column for each sex": lambda: plain().pivot(index="age", columns="sex"),
}


@pytest.mark.parametrize("name", FRAMES)
def test_a_frame_gives_the_table_of_the_file(name):
    assert lcs.load_parameters("calibrated", age_table=FRAMES[name]()) == loaded(life_table())


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (plain().assign(qx=[0.01, 7] + [0.01] * 98), {}, "The DataFrame: row 1: qx is '7'"),
        (plain().assign(qx=[None] + [0.01] * 99), {}, "row 0: qx is empty"),
        (plain()[:-1], {}, "no row covers age 99 for female"),
        (plain().assign(onsett=0.01), {}, "the header: 'onsett' is not a known column"),
        (plain().rename(columns={"qx": "value"}), {}, "Say which with table_curve"),
        (plain(), {"table_sheet": "First"}, "not a workbook"),
        (pd.DataFrame(), {}, "It needs a column age"),
        (plain()["qx"], {}, "a pandas DataFrame, not a 'Series'"),
    ],
)
def test_a_frame_gets_the_same_checks(table, options, message):
    with pytest.raises(lcs.InputError, match=message):
        lcs.load_parameters(age_table=table, **options)
