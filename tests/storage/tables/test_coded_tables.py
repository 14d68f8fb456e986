"""Tables whose layout or scale is an actuary's or a modeller's. The numbers are invented."""

import math

import pytest

import lcs
from lcs.errors import OpenQuestion
from lcs.storage.tables.age_table_file import read_age_table
from lcs.storage.tables.table_choices import TableChoices
from lcs.storage.user_files import UserFile


def read(content, **choices):
    file = UserFile("table.csv", content.encode())
    groups = read_age_table(file, TableChoices(**choices))
    return {group.sex: group.curves["other_death"][0] for group in groups}, " ".join(file.notes)


def every_age(header, row):
    return "\n".join([header, *(row.format(age) for age in range(50, 100))])


@pytest.mark.parametrize("heading", ["1000qx", "1,000 q(x)", "qx*1000", "qx per 1000", "Probability per 1,000", "qx"])
def test_a_chance_per_thousand_is_scaled_and_not_converted_as_a_rate(heading):
    values, notes = read(every_age(f'age,"{heading}"', "{},200"), unit="per-1000", curve="other_death")
    assert values == {None: 0.2}
    assert ("divided by 1,000" in notes, "exp(" in notes) == (True, False)


@pytest.mark.parametrize("heading", ["1000mx", "Death rate per 1000"])
def test_a_rate_per_thousand_is_still_converted(heading):
    values, notes = read(every_age(f"age,{heading}", "{},200"), curve="other_death")
    assert (values, "exp(" in notes) == ({None: pytest.approx(1 - math.exp(-0.2))}, True)


def test_aligned_columns_may_be_one_space_apart():
    content = "Life tables (period 1x1), Males\n\n" + every_age(
        "  Year  Age     mx      qx", "  2019   {} 0.0041 0.0040"
    )
    assert read(content)[0] == {None: 0.004}


COHORTS = "SEX,YOB,AGE,risk\n" + "".join(
    f"{sex},{born},{ages},0.0{sex + 1}{born % 100}\n"
    for sex in (0, 1)
    for born in (1950, 1960)
    for ages in ("50-69", "70+")
)


def test_sex_codes_and_the_year_of_birth_are_asked_for():
    answers, asked = {}, {}
    for answer in ("other_death", "0=male,1=female", "1960"):
        with pytest.raises(OpenQuestion) as caught:
            read(COHORTS, **answers)
        answers[caught.value.topic], asked[caught.value.topic] = answer, str(caught.value)
        assert answer in caught.value.options
    assert "'0' (4 rows) and '1' (4 rows)" in asked["sex"]
    assert read(COHORTS, **answers)[0] == {"male": 0.016, "female": 0.026}
    assert read(COHORTS, **answers | {"sex": "0=F, 1=M"})[0] == {"female": 0.016, "male": 0.026}


def test_the_command_and_the_function_take_the_sex_codes(command, tmp_path):
    (path := tmp_path / "cohorts.csv").write_text(COHORTS)
    asked = ["risk", "--age-table", path, "--table-curve", "other_death", "--table-year", "1950"]
    asked += ["--sex", "male", "--age", "60", "--cigarettes-per-day", "20", "--years-smoked", "40"]
    assert "--table-sex" in command(*asked)[2]
    assert command(*asked, "--table-sex", "0=male,1=female")[0] == 0
    with pytest.raises(lcs.InputError, match="table_sex"):
        lcs.load_parameters(age_table=path, table_curve="other_death", table_sex="0=male")


def test_a_year_of_birth_that_only_restates_the_age_picks_no_rows():
    content = "age,yob,other_death\n" + "".join(f"{age},{2020 - age},0.01\n" for age in range(50, 100))
    assert read(content)[0] == {None: 0.01}


@pytest.mark.parametrize(("heading", "value"), [("Rate per 100 person-years", 0.4), ("Rate per million", 4000)])
def test_the_smallest_and_largest_units_of_a_rate(heading, value):
    values, _ = read(f"age,{heading}\n50+,{value}", curve="other_death")
    assert values == {None: pytest.approx(1 - math.exp(-0.004))}
