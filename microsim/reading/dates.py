"""Dates as people write them, and the evidence for whether the day or the month comes first."""

import re
import unicodedata
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from microsim.reading.grid import CellError, Column
from microsim.reading.names import shown
from microsim.reading.numbers import refuse_spreadsheet_error
from microsim.reading.options import option

_MONTHS = "january february march april may june july august september october november december"
_MONTH_OF = {name[:n]: number for number, name in enumerate(_MONTHS.split(), 1) for n in (3, 4, len(name))}
_TIME = re.compile(r"(?:t|,? +)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_DAY, _NAME, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<month>[a-z]+)", r"(?P<year>\d{4}|\d\d)"
_CLEAR = [
    re.compile(r"(?P<year>\d{4})[-/. ]+(?P<month>\d\d?|[a-z]+)[-/. ]+(?P<day>\d\d?)\.?"),
    re.compile(r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)"),
    re.compile(rf"{_DAY}[-/. ]*{_NAME}[-/., ]*{_YEAR}"),
    re.compile(rf"{_NAME}[-/. ]*{_DAY}[-/., ]+{_YEAR}"),
]
# 21-03-04 is left out: its year could stand at either end.
_YEAR_LAST = re.compile(r"(\d\d?)[-/.] ?(\d\d?)(?:[-/.] ?(?=\d{4})|[/.])(\d{4}|\d\d)")
_SERIAL = re.compile(r"([2-6]\d{4})(?:[.,]\d+)?")  # A spreadsheet's day numbers for 1954 to 2091.
DAY_ZERO = date(1899, 12, 30)


def parse_dates(column: Column, order: str | None, day_zero: date) -> NDArray[np.datetime64]:
    texts, codes = column.distinct()
    rows = np.unique(codes, return_index=True)[1].tolist()
    bare = [_WEEKDAY.sub("", _TIME.sub("", unicodedata.normalize("NFKC", text[:100]).lower())) for text in texts]
    year_last = {row: parts for row, text in zip(rows, bare, strict=True) if (parts := _YEAR_LAST.fullmatch(text))}
    order = order or _decide_order(year_last)
    days = []
    for row, text, cleaned in zip(rows, texts, bare, strict=True):
        refuse_spreadsheet_error(text, row)
        try:
            days.append(_parse(cleaned, order, day_zero))
        except (ValueError, KeyError):
            problem = f"holds {shown(text)}, which is not a date" if text else "is empty"
            reading = f" with the {order}" if row in year_last else ""
            raise CellError(row, f"{problem}{reading}. Write a date such as 2021-03-14.") from None
    stored = [day for day, row in zip(days, rows, strict=True) if column.typed[row]]
    if year_last and stored and all(day.day <= 12 for day in stored) and any(day.day != day.month for day in stored):
        raise CellError(
            min(year_last),
            "is text among stored dates, none of them past the 12th: the spreadsheet may have swapped their days "
            "and months. Import the dates again.",
        )
    return np.array(days, "datetime64[D]")[codes]


def _decide_order(dates: dict[int, re.Match[str]]) -> str:
    for parts in dates.values():
        if max(int(parts[1]), int(parts[2])) > 12:
            return "day first" if int(parts[1]) > 12 else "month first"
    for row, parts in dates.items():
        if int(parts[1]) != int(parts[2]):
            raise CellError(
                row,
                f"holds {shown(parts[0])}, and no date in the column shows which number is the month. "
                f"Set {option('dates')} to 'day first' or 'month first'.",
            )
    return "day first"


def _parse(text: str, order: str, day_zero: date) -> date:
    if parts := _SERIAL.fullmatch(text):
        return day_zero + timedelta(int(parts[1]))
    if parts := _YEAR_LAST.fullmatch(text):
        day, month, year = parts.group(1, 2, 3) if order == "day first" else parts.group(2, 1, 3)
    elif parts := next(filter(None, (pattern.fullmatch(text) for pattern in _CLEAR)), None):
        day, month, year = parts.group("day", "month", "year")
    else:
        raise ValueError(text)
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000  # As POSIX has it.
    return date(century + int(year), int(month) if month.isdigit() else _MONTH_OF[month], int(day))
