from datetime import date, datetime

import pytest

from microsim.errors import InputError
from microsim.reading.table import read_table


@pytest.mark.parametrize(
    "cell",
    [
        "2021-03-14",
        "2021/3/14",
        "20210314",
        "14/03/2021",
        "3/14/21",
        "14.03.2021",
        "14-Mar-21",
        "14MAR2021",
        "Sunday, March 14th, 2021",
        "2021-03-14T23:30:00-05:00",
        "3/14/2021 12:00:00 AM",
        "44269",
    ],
)
def test_spellings_of_a_date_agree(read, cell):
    assert read(f"day;n\n{cell};1").dates("day").tolist() == [date(2021, 3, 14)]


def test_one_clear_date_settles_the_column(read):
    assert read("day,n\n01/02/2021,1\n13/02/2021,2").dates("day")[0] == date(2021, 2, 1)
    assert read("day,n\n01/02/2021,1\n01/13/2021,2").dates("day")[0] == date(2021, 1, 2)


def test_ambiguous_dates_name_the_option(read):
    text = "day,n\n01/01/2021,1\n01/02/2021,2"
    with pytest.raises(InputError, match=r"line 3 .*`dates:`"):
        read(text).dates("day")
    assert read(text, dates="month first").dates("day")[1] == date(2021, 1, 2)


@pytest.mark.parametrize("cell", ["02/14/2021", "2021-02-30", "2021", "March 2021", "Mar 21", "21-03-04", ""])
def test_impossible_or_partial_date_is_an_error(read, cell):
    with pytest.raises(InputError, match="'day' on line 3"):
        read(f"day,n\n13/02/2021,1\n{cell},2").dates("day")


def test_dates_that_a_spreadsheet_half_converted_are_refused(workbook):
    path = workbook(Deaths=[["day", "n"], [datetime(2021, 12, 3), 1], ["13/03/2021", 2]])
    with pytest.raises(InputError, match=r"A3 .*swapped"):
        read_table(path).dates("day")
