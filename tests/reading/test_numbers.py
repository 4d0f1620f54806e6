import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from microsim.errors import InputError


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("$1,027.50", 1027.5),
        ("$1,027", 1027),
        ("65.4%", 0.654),
        ("65,4 %", 0.654),
        ("1.027,5 €", 1027.5),
        ("1\u202f027,5", 1027.5),
        ("1'027.5", 1027.5),
        ("1,027,000", 1027000),
        ("1.027.000", 1027000),
        ("1,00,000", 100000),
        ("0,027", 0.027),
        ("−3.5", -3.5),
        ("($1,027.50)", -1027.5),
        ("-$5", -5),
        ("5-", -5),
        ("+.5", 0.5),
        ("1,5E-3", 0.0015),
        ("\uff11\uff12", 12),
        ("TRUE", 1),
    ],
)
def test_number_is_read_as_a_person_would(read, cell, value):
    assert read(f"name;x\na;{cell}\n").numbers("x").tolist() == [value]


@pytest.mark.parametrize(
    "cell", ["1-4", "12 5", "1,2,3", "1_000", "5²", "<5", "(5", "--5", "5%%", "inf", "1e999", "0x10", "5k", "#REF!"]
)
def test_what_is_not_a_number_is_never_read_as_one(read, cell):
    with pytest.raises(InputError, match=":3: Column 'x' on line 3 holds"):
        read(f"name;x\na;1\nb;{cell}\n").numbers("x", blanks=True)


@pytest.mark.parametrize("text", ['a,x\n1,"1,027"', "a;x\n1;1,027", "a;x\n1;1.027", "a;b;x\n0.5;0,5;1,027"])
def test_ambiguous_number_names_the_cell_and_the_option(read, text):
    with pytest.raises(InputError, match=r"'x' on line 2 holds '1[.,]027'.*`decimal:`"):
        read(text).numbers("x")
    assert {read(text, decimal=mark).numbers("x")[0] for mark in ".,"} == {1027, 1.027}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ('a,x\n0.5,"1,027"', 1027),
        ("a;x\n0,5;1,027", 1.027),
        ("a;x\n0,5;1.027", 1027),
        ("a;x\n$3.50;1.027", 1.027),
        ("a,x\n1,1.027", 1.027),
        ("a;x\n0.5;1,027\n0.5;2,5", 1.027),
    ],
)
def test_other_cells_settle_the_decimal_mark(read, text, value):
    assert read(text).numbers("x")[0] == value


def test_rows_left_out_still_count_as_evidence(read):
    assert read("a;x\nb;1,027\nc;2,5").where({"a": "b"}).numbers("x").tolist() == [1.027]


def test_mixed_decimal_marks_name_the_odd_cell(read):
    with pytest.raises(InputError, match="line 3 holds '1,02'"):
        read('a,x\n1,0.5\n2,"1,02"\n3,0.25').numbers("x")


@pytest.mark.parametrize("cell", ["", "NA", "n/a", ".", "NaN"])
def test_blank_is_an_error_unless_allowed(read, cell):
    table = read(f"a,x\n1,{cell}\n2,3")
    np.testing.assert_array_equal(table.numbers("x", blanks=True), [np.nan, 3])
    with pytest.raises(InputError, match="'x' on line 2"):
        table.numbers("x")


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=20))
def test_floats_come_back_to_the_last_bit(read, values):
    text = "a;x\n" + "".join(f"0.5;{value!r}\n" for value in values)
    assert read(text).numbers("x").tolist() == values
    assert read(text.replace(".", ",")).numbers("x").tolist() == values
