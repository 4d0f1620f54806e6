import io
from contextlib import suppress
from datetime import date

import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from microsim.errors import InputError, Location
from microsim.reading.limits import MAX_CELLS, MAX_COLUMNS, MAX_TABLE_BYTES
from microsim.reading.options import ReadOptions
from microsim.reading.table import read_table

CLEAN = "strategy,cost,qalys\nNo screen,1027.5,0.5\nScreen,20,1.25\n"


@pytest.mark.parametrize("expect", [(), ("strategy", "cost")])
@pytest.mark.parametrize(
    ("text", "notes"),
    [
        (CLEAN, 0),
        (CLEAN.replace(",", "\t"), 0),
        (CLEAN.replace(",", " | "), 0),
        (CLEAN.replace(",", ", "), 0),
        (CLEAN.replace(",", ";").replace(".", ","), 0),
        ("sep=:\n" + CLEAN.replace(",", ":"), 0),
        (CLEAN.replace("\n", ",\n\n,,,\n"), 0),
        (CLEAN.replace("5\n", "5,\n"), 0),
        (" STRATEGY ,Cost\xa0,QALYs" + CLEAN[19:], 0),
        ("strategy     cost  qalys\n---------  ------  -----\nNo screen  1027.5    0.5\nScreen         20   1.25", 0),
        ('strategy cost qalys\n"No screen" 1027.5 0.5\nScreen 20 1.25', 0),
        (",strategy,cost,qalys\n1,No screen,1027.5,0.5\n2,Screen,20,1.25", 1),
        ("Table 1. Results, 2021\n\n" + CLEAN, 1),
        ("Results, by arm, 2021\n\n" + CLEAN, 1),
        ("Exported,2024-01-31\nCost,dollars\n" + CLEAN, 2),
        (",Per person,\n" + CLEAN, 1),
        (CLEAN.replace("qalys\n", "qalys\n,USD,years\n"), 1),
        (CLEAN.replace("qalys\n", "qalys\n-,$,-\n"), 1),
        (CLEAN.replace("qalys\n", "qalys\n(name),2021 USD,(discounted at 3%)\n"), 1),
        (CLEAN.replace("qalys\n", "qalys\n,£,\n"), 1),
        ('"strategy" "cost" "qalys"\n"1" "No screen" 1027.5 0.5\n"2" "Screen" 20 1.25', 1),
        ("Mean,523.75,0.875\n" + CLEAN, 1),
        (CLEAN + "Source: Smith, Jones, 2020\n* Discounted\n", 2),
        (CLEAN + "\nCosts are in dollars of 2020.,,\n", 1),
        (CLEAN + "Total,1047.5,1.75\n", 1),
    ],
)
def test_untidy_file_reads_as_the_clean_one(read, text, notes, expect):
    table = read(text, expect)
    assert table.texts("strategy") == ["No screen", "Screen"]
    assert table.numbers("cost").tolist() == [1027.5, 20]
    assert table.numbers("qalys").tolist() == [0.5, 1.25]
    assert len(table.notes) == notes


@pytest.mark.parametrize(
    "row",
    [
        "Treat",
        "\nTreat",
        "Treat,,",
        "Treat,30",
        "Screen every five years from 50",
        "* Treat,30",
        "* Treat,NA,NA",
        "Treat all of the patients,tbd,See the paper.",
        "Treat,1,027,2",
        "Treat,1,027,",
        '"Treat,30,2\n"Other",1,2',
    ],
)
def test_broken_last_row_is_an_error_not_a_footnote(read, row):
    with pytest.raises(InputError) as error:
        read(CLEAN + row).numbers("cost")
    assert error.value.location.line == 4 + row.startswith("\n")


@pytest.mark.parametrize("row", ["NA,NA,NA", "Treat,tbd,tbd", "Y,,", "-,-,-"])
def test_a_first_row_with_no_figures_is_not_taken_for_units(read, row):
    assert len(read(CLEAN.replace("qalys\n", f"qalys\n{row}\n"))) == 3


def test_row_named_total_stays_unless_it_is_a_sum(read):
    assert len(read(CLEAN + "Total,500,3\n")) == 3
    assert len(read("id,age\n1,50\n2,60\nMean,55\n")) == 2


def test_sparse_rows_do_not_move_the_header(read):
    table = read("name,value,low,high\na,b * 2,,\nb,1,0,2\nc,2,,\n")
    assert table.texts("name") == ["a", "b", "c"]


def test_headers_may_be_years_but_not_all_numbers(read):
    assert read("Costs\nage,2019,2020\n50,1,2\n").headers == ["age", "2019", "2020"]
    with pytest.raises(InputError, match="`header_row:`"):
        read("50,1\n60,2\n")
    assert read("x,y\n50,1\n60,2\n", header_row=2).headers == ["50", "1"]


def test_single_column_is_not_split_at_spaces(read):
    assert read("strategy\nNo screen\nScreen all\n").texts("strategy") == ["No screen", "Screen all"]


def test_lines_are_counted_as_an_editor_does(read):
    table = read('Title\n\nname,x\n"two\nlines",1\n\nb,2\n')
    assert table.locate(1) == Location(table.file, 7)
    assert table.take([1]).cell_name(0, "X") == "column 'x' on line 7"


def test_names_stay_as_written(read):
    names = ["=1+1", "NA", "None", "1", "007", "1.50", "<b>x</b>", "No.screen", "#1"]
    assert read("name,x\n" + "".join(f"{name},1\n" for name in names)).texts("name") == names


def test_headers_match_loosely_but_never_by_guess(read):
    table = read("FIB-4,Survey Weight,lx,Lx,a,a\n1,2,3,4,5,6")
    assert (table.find("fib4"), table.find("w", "survey_weight"), table.find("w")) == ("FIB-4", "Survey Weight", None)
    assert table.numbers("Lx").tolist() == [4]
    for name in ("LX", "a"):
        with pytest.raises(InputError, match="could be any of"):
            table.numbers(table.find(name))
    with pytest.raises(InputError, match="Did you mean 'Survey Weight'"):
        table.numbers("survey wieght")


def test_categories_match_any_spelling_of_sex_and_aliases(read):
    table = read("sex,n\nF,1\n male ,1\nWoman,1\nMEN,1\n2.0,1")
    assert table.categories("sex", ["men", "women"], {"2": "female"}).tolist() == [1, 0, 1, 0, 1]
    with pytest.raises(InputError, match=r"line 6 holds '2\.0', which is not one of 'M', 'F'"):
        table.categories("sex", ["M", "F"])


def test_where_compares_loosely_and_lists_what_there_is(read):
    table = read("year,state,age,n\n2013.0,New York,1-4,1\n2013,Ohio,14,2\n2014,new york,-14,3")
    assert table.where({"Year": 2013, "state": "NEW_YORK"}).numbers("n").tolist() == [1]
    assert table.where({"age": 14}).numbers("n").tolist() == [2]
    with pytest.raises(InputError, match="'New York', 'Ohio'"):
        table.where({"state": "Utah"})


def parquet_bytes():
    frame = pd.DataFrame(
        {
            "x": [1.027, None],
            "small": pd.array([0.1, 0.2], "float32"),
            "sex": pd.Categorical(["F", "M"]),
            "day": pd.to_datetime(["2021-03-04 23:00", "2021-03-05 00:00"]).tz_localize("UTC"),
            "sick": [True, False],
            "visits": [[1], [2]],
        },
        index=[5, 3],
    )
    buffer = io.BytesIO()
    frame.to_parquet(buffer)
    return buffer.getvalue()


def test_parquet_keeps_its_own_types(read):
    table = read(parquet_bytes(), decimal=",")
    assert table.headers == ["x", "small", "sex", "day", "sick"]
    assert table.numbers("x", blanks=True)[0] == 1.027
    assert table.numbers("small").tolist() == [0.1, 0.2]
    assert table.numbers("sick").tolist() == [1, 0]
    assert table.categories("sex", ["male", "female"]).tolist() == [1, 0]
    assert table.dates("day").tolist() == [date(2021, 3, 4), date(2021, 3, 5)]
    with pytest.raises(InputError, match="'x' in row 2 is empty"):
        table.numbers("x")


def test_text_past_a_limit_is_refused(read, tmp_path):
    with pytest.raises(InputError, match="columns; the limit"):
        read("a," * MAX_COLUMNS + "a\n1")
    with pytest.raises(InputError, match="cells; the limit"):
        read("a,b\n" + ("," * 1000 + "\n") * (MAX_CELLS // 1000), delimiter=",")
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_TABLE_BYTES + 1)
    with pytest.raises(InputError, match="bytes; the limit"):
        read_table(tmp_path / "huge.csv")


@pytest.mark.parametrize("options", [{"decimal": ";"}, {"dates": "iso"}, {"header_row": 0}, {"delimiter": "ab"}])
def test_impossible_option_is_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        ReadOptions(**options)


PIECES = [*',,,;\t\n\n\n" .-%($#*', "1", "027", "a", "age", "Total", "Note:", "1/2/21", "é", "²", "NA", "e9", "\0"]


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.binary()
    | st.lists(st.sampled_from(PIECES), min_size=5, max_size=60).map("".join)
    | st.tuples(st.sampled_from([b"PK\x03\x04", b"PAR1", b"\xd0\xcf\x11\xe0", b"\xff\xfe"]), st.binary()).map(b"".join)
)
def test_any_bytes_give_a_table_or_an_input_error(read, content):
    with suppress(InputError):
        table = read(content, ["age"])
        for header in table.headers:
            for convert in (table.numbers, table.texts, table.dates):
                with suppress(InputError):
                    assert len(convert(header)) == len(table)
