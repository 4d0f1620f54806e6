"""The layouts are the publishers'; the figures are made up."""

from math import exp

import pytest
from pytest import approx

from microsim.cohorts.life_tables.published import read_life_table
from microsim.errors import InputError

HMD_RATES = """Exland, Death rates (period 1x1), \tLast modified: 01 Jan 2020;  Methods Protocol: v6 (2017)

  Year          Age             Female            Male           Total
  2018         108             0.400000        0.500000        0.450000
  2018         109             0.500000        0.600000        0.550000
  2018         110+            0.700000        1.200000        0.800000
  2019         108             0.400000        0.500000        0.450000
  2019         109             0.500000        0.600000        0.550000
  2019         110+            0.700000               .        0.700000
"""


@pytest.fixture
def life(saved):
    return lambda text, **arguments: read_life_table(saved(text), **arguments)


@pytest.mark.parametrize("corner", [(None, "Age (years)"), ("Age (years)", None), ("Age", None)])
def test_nchs_workbook_takes_its_sex_from_the_title_and_its_open_group_from_life_expectancy(workbook, corner):
    rows = [
        ["Table 3. Life table for females: Exland, 2021"],
        [
            corner[0],
            "Probability of dying between ages x and x + 1",
            "Number surviving to age x",
            "Total number of person-years lived above age x",
            "Expectation of life at age x",
        ],
        [corner[1], "qx", "lx", "Tx", "ex"],
        ["98–99", 0.25, 1000, 2700, 2.7],
        ["99–100", 0.3, 750, 1700, 2.3],
        ["100 and over", 1, 525, 1050, 2.0],
        ["SOURCE: A statistics office, Mortality."],
    ]
    table = read_life_table(workbook(Table=rows))
    assert table.probabilities == {"female": approx([0.25, 0.3, 1 - exp(-1 / 2)])}
    assert (table.first_age, table.open_ended) == (98, True)


def test_abridged_probabilities_keep_survival_over_each_group(life):
    table = life('Age,qx,lx,ex\n0-1 . . .,0.01,"100,000",70\n1-5,0.3439,"99,000",69\n5 and over,1.0,"64,954",50\n')
    assert table.probabilities == {"total": approx([0.01, 0.1, 0.1, 0.1, 0.1, 1 - exp(-1 / 50)])}


def test_ssa_page_has_a_block_for_each_sex(life):
    table = life(
        "Period Life Table, 2020\nExact age,Male,,,Female,,\n"
        + ",Death probability a,Number of lives b,Life expectancy" * 2
        + '\n0,0.006,"100,000",74.1,0.005,"100,000",79.8\n1,0.0004,"99,400",73.6,0.0003,"99,500",79.2\n'
        "a Probability of dying within one year.\nb Number of survivors out of 100,000 born alive.\n"
    )
    assert table.probabilities == {"female": approx([0.005, 0.0003]), "male": approx([0.006, 0.0004])}
    assert not table.open_ended


def test_ssa_download_needs_a_year(life):
    text = (
        "Life table functions at 2.3 percent interest\nMales\n,,,,,o,\nYear,x,q(x),l(x),L(x),e(x),M(x)\n"
        "2019,0,0.006,100000,99500,76.1,18000\n2019,1,0.0004,99400,99380,75.6,17400\n"
        "2020,0,0.007,100000,99400,74.1,19000\n2020,1,0.0005,99300,99280,73.6,18400\n"
    )
    with pytest.raises(InputError, match=r"several years or groups.*`where:`, by Year \('2019', '2020'\)\.$"):
        life(text)
    assert life(text, where={"year": 2020}).probabilities == {"male": approx([0.007, 0.0005])}
    with pytest.raises(InputError, match="this table is for 'male'"):
        life(text, where={"year": 2020}, sex="F")


def test_hmd_life_table_uses_the_rate_in_its_open_group(life):
    text = """Exland, Life tables (period 5x1), Males\tLast modified: 01 Jan 2020;  Methods Protocol: v6 (2017)

  Year   Age       mx       qx    ax      lx     Lx     ex
  2019     0    0.011  0.01000  0.14  100000  99000  70.00
  2019   1-4    0.100  0.34390  1.60   99000 330000  69.00
  2019    5+    0.025  1.00000  50.0   64954 999999  50.00
"""
    assert life(text).probabilities == {"male": approx([0.01, 0.1, 0.1, 0.1, 0.1, 1 - exp(-0.025)])}
    assert life(text, holds="rate").probabilities["male"][1:5] == approx(1 - exp(-0.1))


def test_hmd_rates_are_known_by_their_title(life):
    table = life(HMD_RATES, where={"Year": 2018})
    assert list(table.probabilities) == ["female", "male", "total"]
    assert table.probabilities["male"] == approx([1 - exp(-0.5), 1 - exp(-0.6), 1 - exp(-1.2)])
    assert table.open_ended


def test_missing_rate_among_the_very_old_ends_the_table_with_a_note(life):
    table = life(HMD_RATES, where={"Year": 2019})
    assert (table.last_age, table.open_ended) == (109, False)
    assert any("'Male' ends before age 110" in note for note in table.notes)
    assert life(HMD_RATES, where={"Year": 2019}, sex="women").open_ended


def test_long_table_may_come_in_any_order(life):
    table = life("Sex,Age,qx\nM,51,0.4\nF,50,0.1\nM,50,0.3\nF,51,0.2")
    assert table.probabilities == {"female": approx([0.1, 0.2]), "male": approx([0.3, 0.4])}


def test_symbol_for_a_rate_is_not_taken_for_male(life):
    assert life("age,m_x\n50,0.1").probabilities == {"total": approx([1 - exp(-0.1)])}


def test_unlabelled_values_need_holds(life):
    text = "age,women,men\n50,0.1,0.2"
    with pytest.raises(InputError, match="`holds:`"):
        life(text)
    assert life(text, holds="probability", column="MEN").probabilities == {"male": approx([0.2])}
    assert life("age,value\n50,0.1", holds="rate", sex="m").probabilities == {"male": approx([1 - exp(-0.1)])}


def test_grouped_probability_is_not_guessed_to_be_annual_or_not(life):
    rows = "\n50-51,0.19\n52-53,0.36"
    with pytest.raises(InputError, match="whole group"):
        life("age,probability" + rows)
    assert life("age,probability" + rows, holds="probability").probabilities["total"] == approx([0.1, 0.1, 0.2, 0.2])
    assert life("age,annual probability" + rows).probabilities["total"] == approx([0.19, 0.19, 0.36, 0.36])


def test_rates_per_thousand_in_groups_named_by_first_age(life):
    table = life('age,"Death rate per 1,000"\n0,6\n1,0.5\n5,0.1\n10,0.2')
    rates = [0.006] + [0.0005] * 4 + [0.0001] * 5 + [0.0002] * 5
    assert table.probabilities["total"] == approx([1 - exp(-rate) for rate in rates])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,qx\n50,0.1\n51,0.1\n53,0.1", ":4: .*comes next is 52"),
        ("age,mx\n50-54,0.1\n60-64,0.1", ":3: .*comes next is 55"),
        ("age,qx\n50,0.1\n50,0.1", ":3: .*repeats age 50"),
        ("age,qx\n50,0.1\n51,\n52,0.1", ":3: .*is empty"),
        ("age,qx\n50,0.1\n51,1.1", ":3: .*cannot be a probability"),
        ("age,rate\n50,4.1", ":2: .*per 1,000"),
        ("age,qx (%)\n50,0.4", "unit"),
        ("age,qx\n50+,0.1\n51,0.1", ":2: "),
        ("age,qx\n0,0.1\n4-Jan,0.1", ":3: .*not an age"),
        ("age,survival probability\n50,0.9", "`column:`"),
        ("age,qx low,qx high\n50,0.1,0.2", "`column:`"),
        ("sex,age,qx\nF,50,0.1\nF,51,0.1\nM,50,0.1", "same ages"),
    ],
)
def test_faulty_life_table_is_an_error(life, text, message):
    with pytest.raises(InputError, match=message):
        life(text)


def test_published_tables_are_read(reference_data):
    wide = read_life_table(reference_data / "us_life_table_2015.csv", holds="rate")
    assert wide.probabilities["total"][0] == approx(1 - exp(-0.005907))
    path = reference_data / "us_life_table_nchs_2010_2020_by_race.csv"
    long = read_life_table(path, where={"year": 2010, "race": "all"})
    assert (long.probabilities["female"][0], long.last_age) == (0.005553, 99)
