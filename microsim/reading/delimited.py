"""Text split into cells at commas, semicolons, tabs, bars or runs of spaces."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from microsim.errors import InputError, Location
from microsim.reading.grid import Grid
from microsim.reading.limits import MAX_CELLS, MAX_COLUMNS, MAX_LINES, MAX_TITLE_ROWS, check_limit
from microsim.reading.numbers import looks_numeric
from microsim.reading.options import option

# Two spaces stand for aligned columns whose names may hold single spaces.
_ALIGNED = {" ": re.compile(r'"[^"]*"|\S+'), "  ": re.compile(r"\S+(?: \S+)*")}
_RULE = re.compile(r"[\s=-]*[=-]{3}\s*")
_SAMPLE = 500_000  # Characters.


def split_text(text: str, delimiter: str | None, file: str) -> tuple[Grid, str]:
    """The cells, and the delimiter that parted them."""
    check_limit(text.count("\n"), MAX_LINES, "lines", file, "Save it as parquet.")
    if declared := re.match(r'"?sep=([^"\n])"?[,;\t]*(?=\n)', text, re.IGNORECASE):  # Excel's convention.
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    delimiter = delimiter or _detect_delimiter(text)
    if delimiter not in _ALIGNED:
        check_limit(text.count(delimiter) + text.count("\n"), MAX_CELLS, "cells", file, "Save it as parquet.")
    return Grid(_checked_rows(text, delimiter, file)), delimiter


def _lines(text: str) -> Iterator[str]:
    return (line[0] for line in re.finditer(r".*\n|.+", text))


def _split(lines: Iterable[str], delimiter: str, *, strict: bool) -> Iterator[tuple[int, list[str]]]:
    """Each row, after the number of the line on which it ends."""
    if delimiter in _ALIGNED:
        for number, line in enumerate(lines, 1):
            cells = () if _RULE.fullmatch(line[:500]) else islice(_ALIGNED[delimiter].finditer(line), MAX_COLUMNS + 1)
            yield number, [cell[0].strip('"') for cell in cells]
    else:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
        for row in reader:
            yield reader.line_num, row


def _checked_rows(text: str, delimiter: str, file: str) -> Iterator[tuple[int, list[str]]]:
    line, cells = 1, 0
    try:
        # Strict, because a quote left open would swallow the rows after it.
        for end, row in _split(_lines(text), delimiter, strict=True):
            cells += len(row)
            if len(row) > MAX_COLUMNS or cells > MAX_CELLS:
                check_limit(len(row), MAX_COLUMNS, "or more columns", file)
                check_limit(cells, MAX_CELLS, "or more cells", file)
            yield line, row
            line = end + 1
    except csv.Error as error:
        raise InputError(
            f"This row cannot be split into cells ({error}). Look for a stray quote, or set {option('delimiter')}.",
            Location(file, line),
        ) from None


def _detect_delimiter(text: str) -> str:
    """The one that cuts out the most whole numbers: in '1,5;2,5' the comma leaves a broken piece."""
    lines = list(islice((line for line in _lines(text[:_SAMPLE]) if line.strip()), 2 * MAX_TITLE_ROWS))
    fits = {delimiter: _fit(lines, delimiter) for delimiter in (",", "\t", ";", "|", *_ALIGNED)}
    best = max(("\t", ";", ",", "|"), key=lambda delimiter: fits[delimiter])
    aligned = max(_ALIGNED, key=lambda delimiter: fits[delimiter][::-1])
    if fits[aligned][0] > 2 * fits[best][0] and fits[aligned][1] >= max(2, fits[best][1]):
        return aligned
    return best if fits[best][1] else ","


def _fit(lines: list[str], delimiter: str) -> tuple[int, int]:
    """Among the rows of the usual length: how many characters lie in numbers, and how many rows there are."""
    try:
        rows = [row for _, row in _split(lines, delimiter, strict=False) if len(row) > 1]
    except csv.Error:
        return 0, 0
    if not rows:
        return 0, 0
    counts = Counter(map(len, rows))
    usual = max(counts, key=lambda length: (counts[length], length))
    cells = (cell.strip() for row in rows if len(row) == usual for cell in row[:50])
    return sum(len(cell) for cell in cells if "  " not in cell and looks_numeric(cell)), counts[usual]
