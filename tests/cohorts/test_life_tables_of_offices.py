"""Layouts of statistics offices. Each made-up table has q of 0.004 and 0.001 for males, 0.003 and 0.002 for females."""

from math import exp

import pytest
from pytest import approx

from microsim.cohorts.life_tables.age_groups import AgeGroup, age_group
from microsim.cohorts.life_tables.published import read_life_table
from microsim.errors import InputError
from microsim.reading.options import ReadOptions

Q = {"male": [0.004, 0.001], "female": [0.003, 0.002]}


def stacked(header, row, sexes, ages, measures):
    """`measures` are the labels of q and of two others, whose figures are 0.5."""
    cells = (
        {"sex": sex, "age": age, "measure": measure, "value": 0.5 if position else q}
        for position, measure in reversed(list(enumerate(measures)))
        for sex, values in zip(sexes, Q.values(), strict=True)
        for age, q in zip(ages, values, strict=True)
    )
    return header + "\n" + "\n".join(row.format(**each) for each in cells)


OFFICES = {
    "Eurostat, as SDMX": stacked(
        "DATAFLOW,freq,indic_de,sex,age,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG",
        "ESTAT:DEMO_MLIFETABLE(1.0),A,{measure},{sex},{age},NL,2019,{value},",
        "MF",
        ["Y_LT1", "Y1"],
        ["PROBDEATH", "PROBSURV", "DEATHRATE"],
    ),
    "Eurostat, with labels": stacked(
        "indic_de,sex,age,TIME_PERIOD,OBS_VALUE",
        "{measure},{sex},{age},2019,{value}",
        ["M:Males", "F:Females"],
        ["Y_LT1:Less than 1 year", "Y1:1 year"],
        ["PROBDEATH:Probability of dying between exact ages (qx)", "PROBSURV:Probability of surviving (px)"],
    ),
    "Eurostat, in bulk": stacked(
        "freq,indic_de,sex,age,geo\\TIME_PERIOD\t2019 ",
        "A,{measure},{sex},{age},NL\t{value} ep",
        "MF",
        ["Y_LT1", "Y1"],
        ["PROBDEATH", "LIFEXP"],
    ),
    "Statistics Canada": stacked(
        "REF_DATE,GEO,Age group,Sex,Element,UOM,SCALAR_FACTOR,VALUE,STATUS,DECIMALS",
        "2020/2022,Canada,{age},{sex},{measure},Number,units,{value},,5",
        ["Males", "Females"],
        ["0 years", "1 year"],
        [
            "Death probability between age x and x+1 (qx)",
            "Margin of error of the death probability (m.e.(qx))",
            "Probability of survival between age x and x+1 (px)",
        ],
    ),
    "WHO's portal": stacked(
        "IndicatorCode,Indicator,Period,Dim1 type,Dim1,Dim2 type,Dim2,FactValueNumeric,Value",
        "LIFE,{measure},2019,Sex,{sex},Age Group,{age},{value},0",
        ["Male", "Female"],
        ["<1 year", "1 year"],
        ["nqx - probability of dying between ages x and x+n", "nMx - age-specific death rate"],
    ),
    "WHO's API": stacked(
        "IndicatorCode,SpatialDim,TimeDim,Dim1,Dim2,NumericValue",
        "{measure},NLD,2019,{sex},{age},{value}",
        ["SEX_MLE", "SEX_FMLE"],
        ["AGELT1", "AGE1"],
        ["LIFE_0000000030", "LIFE_0000000029"],
    ),
    "CBS": '"Geslacht";"Leeftijd (op 31 december)";"Perioden";"Sterftekans (kans)";"Levensverwachting (jaar)"\n'
    '"Totaal mannen en vrouwen";"0 jaar";"2019";"0,5";"1"\n"Totaal mannen en vrouwen";"1 jaar";"2019";"0,5";"1"\n'
    '"Mannen";"0 jaar";"2019";"0,004";"80"\n"Mannen";"1 jaar";"2019";"0,001";"79"\n'
    '"Vrouwen";"0 jaar";"2019";"0,003";"83"\n"Vrouwen";"1 jaar";"2019";"0,002";"82"\n"Bron: CBS"',
    "Destatis": "Tabelle: 12621-0001\nSterbetafel (Periodensterbetafel): Deutschland;;;;;;;;;\n"
    ";;männlich;;;;weiblich;;;\n"
    + ";;Sterbewahrscheinlichkeit [q(x)];;Überlebenswahrscheinlichkeit [p(x)]"
    * 2
    + ";\n2021/23;0 Jahre;0,004;e;0,996;e;0,003;e;0,997;e\n2021/23;1 Jahr;0,001;e;0,999;e;0,002;e;0,998;e\n"
    "__________\n© Statistisches Bundesamt\nStand: 01.01.2025 / 10:00:00",
    "INSEE": "Table de mortalité\n;Sexe masculin;;Sexe féminin;\n"
    "Âge x;Survivants S(x);Quotient de mortalité pour 100 000;Survivants S(x);Quotient de mortalité pour 100 000\n"
    "0;100 000;400;100 000;300\n1;99 600;100;99 700;200\nChamp : France.",
    "ISTAT": "Sesso;Età;Probabilità di morte (per mille)\nMaschi;0;4\nMaschi;1;1\nFemmine;0;3\nFemmine;1;2",
    "ONS, in its older form": "National Life Tables\nAge,Males,,,,Females,,\nx,mx,qx,lx,,mx,qx,lx\n"
    "0,0.5,0.004,100000,,0.5,0.003,100000\n1,0.5,0.001,99600,,0.5,0.002,99700",
    "SSA's page, with merged cells filled": "Exact age,Male,Male,Female,Female\nExact age"
    + ",Death probability,Life expectancy" * 2
    + "\n0,0.004,74,0.003,79\n1,0.001,73,0.002,78",
    "margins of error beside": "sex,age,qx,m.e.(qx)\nM,0,0.004,0\nM,1,0.001,0\nF,0,0.003,0\nF,1,0.002,0",
    "the UN": "SortOrder,Location,Time,SexID,Sex,AgeGrp,AgeGrpStart,AgeGrpSpan,mx,qx,px\n"
    "1,X,2019,1,Male,0,0,1,0.5,0.004,0.9\n1,X,2019,1,Male,1,1,1,0.5,0.001,0.9\n"
    "1,X,2019,2,Female,0,0,1,0.5,0.003,0.9\n1,X,2019,2,Female,1,1,1,0.5,0.002,0.9",
    "a sex on its first row only": "Sex,Age,qx\nTotal,0,.5\n,1,.5\nMale,0,0.004\n,1,0.001\nFemale,0,0.003\n,1,0.002",
    "a sex on a row of its own": "Age,qx,lx\nMales,,\n0,0.004,9\n1,0.001,8\nFemales,,\n0,0.003,9\n1,0.002,8",
    "rows for all ages": "sex,age,qx\nM,All ages,0.5\nM,0,0.004\nM,1,0.001\nF,0,0.003\nF,1,0.002\nF,Not stated,0",
}


@pytest.fixture
def life(saved):
    return lambda text, **arguments: read_life_table(saved(text), **arguments)


@pytest.mark.parametrize("text", OFFICES.values(), ids=OFFICES)
def test_an_offices_table_needs_no_options(life, text):
    table = life(text)
    assert (table.first_age, {sex: table.probabilities[sex].tolist() for sex in Q}) == (0, Q)


def test_japans_weeks_and_months_are_covered_by_its_first_year(life):
    table = life(
        "簡易生命表（男）\n年齢,死亡率,生存数,平均余命\nx,nqx,lx,ex\n0 週,0.0006,100000,81\n1,0.0001,99940,81\n"  # noqa: RUF001
        "2 月,0.0001,99900,81\n6,0.0003,99880,81\n0 年,0.004,100000,81\n1,0.001,99600,80\n2～,1.00000,99500,2\n"  # noqa: RUF001
    )
    assert table.probabilities == {"male": approx([0.004, 0.001, 1 - exp(-1 / 2)])}


def test_a_unit_that_the_file_leaves_out_can_be_stated(life):
    wonder = (
        '"Notes"\t"Single-Year Ages"\t"Single-Year Ages Code"\tDeaths\tCrude Rate\n\t"< 1 year"\t"0"\t20\t550.0\n'
        '\t"1 year"\t"1"\t2\t40.0\n"Total"\t\t\t22\t290.0\n"---"\n'
        '"Dataset: Underlying Cause of Death"\n"Group By: Ages"'
    )
    with pytest.raises(InputError, match="`per: 1000`"):
        life(wonder)
    assert life(wonder, per=100_000).probabilities["total"] == approx([1 - exp(-0.0055), 1 - exp(-0.0004)])


def test_eurostats_two_open_groups_give_way_to_whichever_a_year_has(life):
    rows = [("Y84", 0.1, 0.1), ("Y85", ":", 0.2), ("Y_GE85", 1, 1), ("Y_GE86", ":", 1)]
    text = "indic_de,age\\time\t2000 \t2019 \n" + "".join(f"PROBDEATH,{a}\t{b} \t{c} \n" for a, b, c in rows)
    text += "DEATHRATE,Y_GE85\t0.3 \t0.35 \nDEATHRATE,Y_GE86\t: \t0.4 \n"
    with pytest.raises(InputError, match=r"several years.*`where: \{year: 2000\}`"):
        life(text)
    assert life(text, where={"year": 2000}).probabilities["total"] == approx([0.1, 1 - exp(-0.3)])
    assert life(text, column="2019").probabilities["total"] == approx([0.1, 0.2, 1 - exp(-0.4)])


def test_an_open_group_takes_the_expectation_of_life_of_its_own_year(life):
    text = ",2018,,2019,\nage,qx,ex,qx,ex\n84,0.1,5,0.1,6\n85+,1,4,1,5"
    assert life(text, where={"year": 2019}).probabilities["total"][1] == approx(1 - exp(-1 / 5))
    assert life(text, column="2019 qx").probabilities["total"][1] == approx(1 - exp(-1 / 5))


def test_an_open_group_in_which_everyone_dies_at_once_is_pointed_out(life):
    assert "Everyone dies at 85" in life("age,qx\n84,0.1\n85+,1").notes[0]


def test_whos_first_code_is_for_one_year_and_the_next_for_four(life):
    rows = zip(["00-01", "01-04", "05-09"], [0.1, 0.3439, 0], strict=True)
    table = life("Dim2,nqx\n" + "".join(f"AGEGROUP_YEARS{age},{q}\n" for age, q in rows))
    assert table.probabilities["total"] == approx([0.1] * 5 + [0] * 5)


@pytest.mark.parametrize("remark", ["", "observed"])
def test_a_remark_on_a_rate_does_not_pick_rows(life, remark):
    table = life(f"age,male,remark\n0,0.004,{remark}\n1,0.001,rate imputed", holds="probability")
    assert table.probabilities["male"].tolist() == Q["male"]


def test_survivors_alone_give_the_probabilities(life):
    assert life("age,lx\n0,1000\n1,900\n2,720").probabilities == {"total": approx([0.1, 0.2])}
    table = life("Âge,Survivants,Espérance de vie\n0-1,1000,9\n2-3,810,8\n4+,405,5")
    assert table.probabilities["total"] == approx([0.1, 0.1, 1 - 0.5**0.5, 1 - 0.5**0.5, 1 - exp(-1 / 5)])
    with pytest.raises(InputError, match=r":3: .*falls from row to row"):
        life("age,lx\n0,1000\n1,1001")


def test_the_isle_of_man_is_no_sex(life):
    assert list(life("place,age,qx\nIsle of Man,0,0.1").probabilities) == ["total"]


def test_row_numbers_are_not_taken_for_ages(life):
    with pytest.raises(InputError, match="needs a column of ages"):
        life('"","qx"\n"1",0.004\n"2",0.001')


@pytest.mark.parametrize(
    ("group", "labels"),
    [
        (AgeGroup(0, None, False, 1), "&lt;1 year|AGELT1|unter 1 Jahr|Moins d'un an|Under one year"),
        (AgeGroup(5, 9, False), "Y5-9|AGE5-9|5 à 9 ans|5 bis unter 10 Jahre|5 tot 10 jaar|5 to 9 years|5～9歳"),  # noqa: RUF001
        (
            AgeGroup(85, None, True),
            "Y_GE85|AGE85PLUS|85 years or over|85 jaar of ouder|85 ans et plus|85歳以上|85 y más años",
        ),
        (None, "4-Jan|Y_OPEN|3 months|1.5|999"),
    ],
)
def test_ages_are_read_as_offices_write_them(group, labels):
    assert {label: age_group(label) for label in labels.split("|")} == dict.fromkeys(labels.split("|"), group)


@pytest.mark.parametrize(
    ("name", "sheet", "where", "q"),
    [
        ("abs_2011_2013.xls", "Table_1.9", {}, 0.00420),
        ("abs_2021_2023.xlsx", "Table 9", {}, 0.00343),
        ("ons_uk_2020_2022.xlsx", "2020-2022", {}, 0.004314),
        ("nchs_Table02.xlsx", None, {}, 0.006080),
        ("who_xmart.csv", None, {"year": 2019}, 0.049545802),
    ],
)
def test_a_table_as_it_was_published_gives_its_printed_value(reference_data, name, sheet, where, q):
    table = read_life_table(reference_data / "as-published" / name, ReadOptions(sheet=sheet), where=where)
    assert table.probabilities["male"][0] == approx(q, abs=5e-7) and table.probabilities["male"][-1] < 0.5


def test_a_workbook_of_states_is_not_read_at_its_first_sheet(reference_data):
    with pytest.raises(InputError, match=r"'Table 1' \(.*New South Wales.*'Table 9' \(.*Australia.*Set `sheet:`"):
        read_life_table(reference_data / "as-published" / "abs_2021_2023.xlsx")
