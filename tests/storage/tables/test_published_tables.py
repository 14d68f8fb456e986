"""Age tables in the layouts of public life tables, incidence exports and utility norms. The numbers are invented."""

import math
import re
from dataclasses import replace

import pytest

import lcs
from lcs.clinical.models.plausibility import plausibility_warnings
from lcs.errors import OpenQuestion
from lcs.storage.tables.age_table_file import read_age_table
from lcs.storage.tables.table_choices import TableChoices
from lcs.storage.user_files import UserFile
from tests.storage.tables.test_age_tables import workbook

AGES = range(50, 100)


def q(age, male=False):
    return round(0.004 * 1.08 ** (age - 50) * (1.4 if male else 1), 6)


def m(age, male=False):
    return -math.log(1 - q(age, male))


def over_band(age):
    return 1 - (1 - q(age)) ** 5


def lines(header, row, ages=AGES):
    return "\n".join([header, *map(row, ages)])


def read(content, **choices):
    file = UserFile("table.csv", content.encode() if isinstance(content, str) else content)
    return read_age_table(file, TableChoices(**choices)), file.notes


def curve(content, name="other_death", sex="female", **choices):
    return next(group for group in read(content, **choices)[0] if group.covers(sex, "current")).curves[name]


ONE_CURVE = {
    "age to next age": lines("Age (years),other_death", lambda a: f"{a}–{a + 1},{q(a)}"),
    "lined up with spaces": lines("Life table, women\n\n  Age   other_death", lambda a: f"  {a:3}   {q(a)}"),
    "single spaces": lines("x qx", lambda a: f"{a} {q(a)}"),
    "life table": lines("age,mx,qx,lx,dx,Lx,Tx,ex", lambda a: f"{a},9,{q(a)},95000,284.6,9,9,33"),
    "only mx": lines("x;m(x);l(x)", lambda a: f"{a};{m(a)};95000"),
    "rate per 1,000": lines('Age,"other_death per 1,000"', lambda a: f"{a},{1000 * m(a)}"),
    "rate per 100,000, with separators": lines(
        'Age,"other_death rate (per 100,000 person-years)"', lambda a: f'{a},"{1e5 * m(a):,.4f}"'
    ),
    "descriptions over symbols": lines(
        "Table 3. Life table\n,Probability of dying between ages x and x + 1,Number surviving to age x\nAge"
        " (years),qx,lx",
        lambda a: f'{a}–{a + 1},{q(a)},"95,000"',
    )
    + "\n100 and over,1,2000\nSOURCE: invented.",
    "both sexes": lines("Sex,Age Group,other_death", lambda a: f"Both sexes,Age {a},{q(a)}"),
    "with intervals": lines("age,other_death,Lower 95% CI,Upper 95% CI,Count", lambda a: f"{a},{q(a)},0,1,12")
    + "\nAll ages,0.02,0,1,600",
}
BY_SEX = {
    "a column each": lines("Age,other_death_female,Other death (men)", lambda a: f"{a},{q(a)},{q(a, True)}"),
    "with a total": lines(
        "Age,Male other_death,Female other_death,Total other_death", lambda a: f"{a},{q(a, True)},{q(a)},0.5"
    ),
    "curve over sexes": lines("Age,other_death,\n,Male,Female", lambda a: f"{a},{q(a, True)},{q(a)}"),
    "sexes over symbols": lines(",Males,,Females,\nage,qx,lx,qx,lx", lambda a: f"{a},{q(a, True)},9,{q(a)},9"),
    "side by side": lines("Males,,,,Females,,\nage,qx,ex,,age,qx,ex", lambda a: f"{a},{q(a, True)},9,,{a},{q(a)},9"),
    "rows, with both sexes too": lines(
        "sex,age,qx", lambda a: f"Both sexes,{a},0.5\nMale,{a},{q(a, True)}\nFemale,{a},{q(a)}"
    ),
}


@pytest.mark.parametrize("name", ONE_CURVE)
def test_common_layouts_give_the_yearly_chances(name):
    assert curve(ONE_CURVE[name]) == pytest.approx([q(age) for age in AGES], rel=1e-6)


@pytest.mark.parametrize("name", BY_SEX)
def test_each_sex_gets_its_own_curve(name):
    for sex in ("female", "male"):
        assert curve(BY_SEX[name], sex=sex) == tuple(q(age, sex == "male") for age in AGES)


def test_a_life_table_comes_with_a_note():
    assert "lung cancer deaths and never-smokers" in read(ONE_CURVE["life table"])[1][0]


@pytest.mark.parametrize(
    "age", [lambda a: f"{a}-{a + 4} years", str, lambda a: f"{a}-{a + 5}"], ids=["bands", "starts", "shared ends"]
)
def test_an_abridged_life_tables_chances_cover_their_bands(age):
    content = lines("age,nqx,ex", lambda a: f"{age(a)},{over_band(a)},9", range(50, 85, 5)) + "\n85+,1,5"
    assert curve(content) == pytest.approx([q(age // 5 * 5) for age in range(50, 85)] + [1 - math.exp(-1 / 5)] * 15)


UNNAMED = "Age,Male,Female\n50-69,0.85,0.83\n70+,0.79,0.76"
YEARS = "Country, death rates\n\n  Year   Age    Female    Male    Total\n" + "".join(
    f"  {year}   {age}   {m(age) * (year - 2018)}   {m(age, True)}   0.5\n" for year in (2019, 2020) for age in AGES
)
SHEETS = workbook([["age", "utility"], ["50+", 0.8]], [["age", "utility"], ["50+", 0.7]])
EXPORT = 'Age,"Rate per 100,000",Modeled rate,Count\n50-64,300,310,12\n65+,900,880,40'


@pytest.mark.parametrize(
    ("content", "answers", "name", "first"),
    [
        (UNNAMED, {"curve": "utility"}, "utility", 0.83),
        (YEARS, {"curve": "other_death", "year": "2019"}, "other_death", m(50)),
        (SHEETS, {"sheet": "Sheet2"}, "utility", 0.7),
        (EXPORT, {"column": "Rate per 100,000", "curve": "onset"}, "onset", 1 - math.exp(-0.003)),
    ],
    ids=["curve", "year", "sheet", "column"],
)
def test_what_a_file_leaves_open_is_asked_one_thing_at_a_time(content, answers, name, first):
    given = {}
    for topic, answer in answers.items():
        with pytest.raises(OpenQuestion) as question:
            read(content, **given)
        assert (question.value.topic, answer in question.value.options) == (topic, True)
        given[topic] = answer
    assert curve(content, name, **given)[0] == pytest.approx(first)


BANDED = lines("age,other_death", lambda a: f"{a}-{a + 4},{over_band(a)}", range(50, 100, 5))


@pytest.mark.parametrize("name", ["engage", "calibrated"])
@pytest.mark.parametrize(
    ("content", "cause", "remedy", "first"),
    [
        (BANDED, "whole 5-year band", {"whole_band": True}, q(50)),
        (
            "age,onset\n50-64,0.3\n65+,0.45",
            r"about (100|4\d) times the built-in curve.*a percentage",
            {"unit": "percent"},
            0.003,
        ),
    ],
    ids=["band", "percent"],
)
def test_a_curve_far_from_the_built_in_one_gets_its_likely_cause_and_can_be_mended(name, content, cause, remedy, first):
    wrong, mended = (replace(lcs.load_parameters(name), age_table=read(content, **each)[0]) for each in ({}, remedy))
    *others, doubt = plausibility_warnings(wrong)
    assert re.search(cause, doubt)
    assert (plausibility_warnings(mended), next(iter(mended.age_table[0].curves.values()))[0]) == (
        others,
        pytest.approx(first),
    )


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"rewards.normal_scan_loss": 0.04}, "about 100 times.*percentage"),
        ({"rewards.normal_scan_loss": 0.9}, "per 100,000"),
        ({"hemoptysis.sensitivity": 0.00216}, "about 1/100 of"),
    ],
)
def test_an_input_far_from_the_built_in_one_gets_its_likely_cause(values, cause):
    assert re.search(cause, *plausibility_warnings(lcs.load_parameters().with_values(values)))
    assert plausibility_warnings(lcs.load_parameters().with_values({"natural_history.progression": 0.2})) == []


@pytest.mark.parametrize("heading", ["ex", "Male", "source_year", "notes"])
def test_an_unlikely_name_is_not_suggested(heading):
    with pytest.raises(lcs.InputError, match="is not a known column") as refusal:
        read(f"age,onset,{heading}\n50+,0.01,3")
    assert "Did you mean" not in str(refusal.value)


def test_a_repeated_fault_is_said_once_with_its_count():
    with pytest.raises(lcs.InputError) as refusal:
        read(lines("age,onset", lambda a: f"{a},{a * 7}"))
    assert re.fullmatch(
        r"table.csv: row 2: onset is '350', but must be .* Likewise in 49 more rows\.", str(refusal.value)
    )


def test_a_rate_that_could_be_read_two_ways_is_refused():
    with pytest.raises(lcs.InputError, match="could mark decimals or thousands"):
        read("age;onset per 100,000\n50-64;300\n65+;1,200")
