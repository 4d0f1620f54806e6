"""Estimates and their covariance matrices, as R, pandas and Stata write them.

These are not tables as `table` reads them: the column of names has no header, a name may take two cells or two lines,
and a matrix may be a triangle.
"""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass, field
from pathlib import Path

from microsim.errors import InputError, Location
from microsim.reading.delimited import split_text
from microsim.reading.grid import Grid
from microsim.reading.options import ReadOptions
from microsim.reading.sources import Sheet, open_source
from microsim.reading.stored import Stored

_NUMBER = re.compile(r"[-+]?(\d+|\d*\.\d+)(e[-+]?\d+)?|na|nan|-?inf|\.", re.IGNORECASE)
# R heads a bare vector with x, pandas with 0, and Stata with y1.
_ESTIMATE = {"value", "est", "estimate", "coef", "coef.", "coefficient", "b", "x", "0", "y1"}
_OTHER_COLUMNS = {
    "se": ("se", "std. error", "std.error", "se(coef)", "std. err."),
    "low": ("l95%",),
    "high": ("u95%",),
}


@dataclass
class Row:
    """A name, whose parts are joined by colons, and its figures as they were printed."""

    name: str
    figures: list[str]
    location: Location


@dataclass
class Estimates:
    """rows: one figure each. heading: that of their column. beside: any `se`, `low` and `high`, for each row."""

    rows: list[Row]
    heading: str = ""
    beside: dict[str, list[str]] = field(default_factory=dict)


_Line = tuple[Location, list[str]]


def _lines(path: Path, sheet: str | None) -> list[_Line]:
    file, delimiter = str(path), None
    source = open_source(path, ReadOptions(sheet=sheet), (), [])
    if isinstance(source, Stored):
        rows = zip(*(column.text.to_pylist() for column in source.columns), strict=True)
        grid = Grid(enumerate([source.headers, *rows], 1))
    elif isinstance(source, Sheet):
        grid = source.grid
    else:
        bare = re.sub(r'"[^"\n]*"|\[[^]\n]*]|\([^)\n]*\)', "", source)
        delimiter = next((mark for mark in "\t;," if mark in bare), " ")
        grid = split_text(source, delimiter, file)[0]
    lines = []
    for index, line in enumerate(grid.lines.tolist()):
        cells = grid.row(index)
        if delimiter == ";":  # R's write.csv2.
            cells = [cell.replace(",", ".") if _NUMBER.fullmatch(cell.replace(",", ".")) else cell for cell in cells]
        while not cells[-1]:
            cells.pop()
        lines.append((Location(file, line), cells))
    return lines


def _row(line: _Line) -> Row:
    location, cells = line
    labels = list(itertools.takewhile(lambda cell: not _NUMBER.fullmatch(cell), cells))
    return Row(_joined(labels), cells[len(labels) :], location)


def _joined(labels: list[str]) -> str:
    return ":".join(label.removesuffix(":") for label in labels if label)


def _column_names(headers: list[_Line], count: int) -> list[str]:
    """From the lines above the figures, read from the right, since the column of row names may have no cell there."""
    levels = [cells[-count:] for _, cells in headers[-3:] if len(cells) >= count and not _is_title(cells)]
    return [_joined(list(parts)) for parts in zip(*levels, strict=True)]


def _is_title(cells: list[str]) -> bool:
    """Stata's 'symmetric e(V)[3,3]', and the line on which pandas names the levels of its index."""
    return bool(re.search(r"\[\d+,\d+]$", cells[-1])) or cells == ["param", "covariate"]


def read_estimates(path: Path, sheet: str | None) -> Estimates:
    """A column of estimates with their names to the left, or one row of them with their names above."""
    lines = _lines(path, sheet)
    rows = list(map(_row, lines))
    for position, (location, cells) in enumerate(lines):
        headings = [cell.lower() for cell in cells]
        if "exp(est)" in headings:
            raise InputError(
                "This is the table that flexsurv prints, which is on the natural scale. Write coef(f) instead.",
                location,
            )
        column = next((i for i, heading in enumerate(headings) if heading in _ESTIMATE), None)
        last = rows[-1]  # If it is the only row of figures, a coefficient above it may be called b or x.
        wide = len(lines) == position + 2 and len(last.figures) == len(cells) > 1 and last.name in ("", "y1")
        is_header = not rows[position].figures or (rows[position].figures == ["0"] and cells[0] in ("", "param"))
        if column is not None and lines[position + 1 :] and not wide and is_header:
            return _column(headings, column, lines[position + 1 :])
        if rows[position].figures:
            break
    body = [row for row in rows if row.figures]
    if body and len(body) == len(rows) and all(row.name and len(row.figures) == 1 for row in body):
        return Estimates(body)
    # Stata puts a factor's level on a line of its own, above only some of the names.
    whole = all(_is_title(cells) or len(cells) >= len(rows[-1].figures) for _, cells in lines)
    if len(body) == 1 and body[0] is rows[-1] and whole and (names := _column_names(lines[:-1], len(body[0].figures))):
        return Estimates([Row(n, [x], body[0].location) for n, x in zip(names, body[0].figures, strict=True)])
    raise InputError(
        "No column here holds the estimates. Give each row a name, and head their column 'estimate'. From Stata, "
        "list the column e(b)', since the table that it prints may hold hazard ratios.",
        Location(str(path), 1),
    )


def _column(headings: list[str], column: int, body: list[_Line]) -> Estimates:
    at = max(column, 1)  # R's write.table has no heading for the names.
    found = Estimates([], headings[column])
    for location, cells in body:
        if len(cells) <= at or not _NUMBER.fullmatch(cells[at]):
            raise InputError("This line is not a name and its estimate. Keep only the table in the file.", location)
        labels = [cell for cell in cells[:at] if not _NUMBER.fullmatch(cell)] or cells[:1]  # Rows may be numbered too.
        found.rows.append(Row(_joined(labels), [cells[at]], location))
    if all(len(cells) == len(headings) + at - column for _, cells in body):
        for key, names in _OTHER_COLUMNS.items():
            for position in (i for i, heading in enumerate(headings) if heading in names):
                found.beside[key] = [cells[position + at - column] for _, cells in body]
    return found


def read_matrix(path: Path, sheet: str | None) -> list[Row]:
    """The rows, with the columns in the same order as they are. Their names are empty if the file has none."""
    lines = _lines(path, sheet)
    if lines and lines[0][1] == ["", *map(str, range(len(lines) - 1))]:  # How pandas heads unnamed columns.
        lines = lines[1:]
    rows: list[Row] = []
    headers: list[_Line] = []
    earlier: dict[str, Row] = {}  # A wide matrix is printed in blocks of columns, each under its own header.
    for line in lines:
        row = _row(line)
        if not row.figures:
            headers += [] if rows else [line]
            earlier = {each.name: each for each in rows if each.name}
        elif row.name in earlier:
            earlier[row.name].figures += row.figures
        else:
            rows.append(row)
    if not rows:
        raise InputError("There is no matrix of numbers in this file.", Location(str(path)))
    if all(len(row.figures) == len(rows) + 1 for row in rows) and any(
        [row.figures[0] for row in rows] == [str(start + i) for i in range(len(rows))] for start in (0, 1)
    ):
        rows = [Row("", row.figures[1:], row.location) for row in rows]
    columns = [] if earlier else _column_names(headers, len(rows))
    if all(re.fullmatch(r"|[Vrc]\d+|\[\d*,\d*]", row.name) for row in rows):
        named = columns and not all(re.fullmatch(r"[Vc]\d+|\[,\d+]", name) for name in columns)
        return [Row(columns[i] if named else "", row.figures, row.location) for i, row in enumerate(rows)]
    names = [row.name for row in rows]
    if sorted(columns) == sorted(names) and all(len(row.figures) == len(rows) for row in rows):
        return [Row(row.name, [row.figures[columns.index(name)] for name in names], row.location) for row in rows]
    return rows
