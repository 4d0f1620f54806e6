"""One way in for every table: delimited or aligned text, a workbook or parquet."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from microsim.errors import InputError, Location
from microsim.reading.columns import Table
from microsim.reading.dates import DAY_ZERO
from microsim.reading.delimited import split_text
from microsim.reading.grid import Column, Grid, column_letters, first, matches
from microsim.reading.layout import Layout, find_layout
from microsim.reading.limits import MAX_CELLS, MAX_TABLE_BYTES, check_limit
from microsim.reading.numbers import Convention, looks_numeric, marks_shown
from microsim.reading.options import DEFAULT_OPTIONS, ReadOptions, option
from microsim.reading.text import decode, read_bytes

__all__ = ["Table", "read_table"]

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SUMMARY = re.compile(r"(?P<sum>(?:grand )?totals?|sum):?|mean|average", re.IGNORECASE)


def read_table(
    path: Path, options: ReadOptions = DEFAULT_OPTIONS, expect: Sequence[str] = (), row_names: str = ""
) -> Table:
    """The format is told from the contents. `expect` names columns that help to find the header and the sheet.

    `row_names` is the header for a first column that has none, which is otherwise set aside.
    """
    file = str(path)
    data = read_bytes(path, MAX_TABLE_BYTES)
    if data.startswith(_WORKBOOK_SIGNATURES):
        from microsim.reading.workbooks import read_sheet

        grid, sheet, day_zero = read_sheet(data, options.sheet, expect, file)
        delimiter = None
    elif options.sheet is not None:
        raise InputError(f"This is not a workbook, so {option('sheet')} does not apply.", Location(file))
    elif data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\0" in data[:1000]):
        return _noting(_from_parquet(data, options, file), options, "parquet", "encoding", "delimiter", "header_row")
    else:
        grid, delimiter = split_text(decode(data, options.encoding, file), options.separator, file)
        sheet, day_zero = None, DAY_ZERO
    layout = find_layout(grid, expect, options.header_row, file)
    if not layout.headers[0] and not matches(grid.column(0, layout.body).cells, "").all():
        layout = replace(layout, headers=[row_names, *layout.headers[1:]])
    table = _from_grid(grid, layout, delimiter, options, file)
    table = table if sheet is None else _noting(table, options, "a workbook", "encoding", "delimiter")
    return _without_summary(replace(table, sheet=sheet, day_zero=day_zero))


def _noting(table: Table, options: ReadOptions, kind: str, *idle: str) -> Table:
    """With a note for each of these options that was given, since this kind of file has no use for them."""
    notes = [f"{option(name)} has no effect on {kind}." for name in idle if getattr(options, name) is not None]
    return replace(table, notes=[*table.notes, *notes])


def _convention(columns: list[Column], options: ReadOptions, points_are_decimal: bool) -> Convention:
    return Convention(options.decimal, points_are_decimal, cache(lambda: set().union(*map(marks_shown, columns))))


def _from_parquet(data: bytes, options: ReadOptions, file: str) -> Table:
    from microsim.reading.parquet import read_parquet

    headers, columns, notes = read_parquet(data, file)
    if not columns or not len(columns[0].cells):
        raise InputError("The table has no rows.", Location(file))
    lines = np.arange(1, len(columns[0].cells) + 1)
    return Table(file, headers, columns, lines, notes, _convention(columns, options, True), options.dates)


def _from_grid(grid: Grid, layout: Layout, delimiter: str | None, options: ReadOptions, file: str) -> Table:
    header_line = int(grid.lines[layout.header])
    location = Location(file, header_line)
    if options.header_row is None and all(map(looks_numeric, filter(None, layout.headers))):
        raise InputError(f"The table starts with numbers. Add a header, or set {option('header_row')}.", location)
    lines = grid.lines[layout.body]
    if not len(lines):
        raise InputError("The table has a header but no rows.", location)
    if delimiter is not None:
        _check_lengths(grid, layout, delimiter, file)
    check_limit(len(lines) * len(layout.headers), MAX_CELLS, "cells", file)

    def text(row: int) -> str:
        return (", " if delimiter == "," else " ").join(filter(None, grid.row(row)))

    aside = [*layout.titles, *range(layout.body.stop, len(grid))]
    notes = [f"Line {grid.lines[row]} was set aside: {text(row)}" for row in aside]
    headers, columns = [], []
    for position, header in enumerate(layout.headers):
        column = grid.column(position, layout.body)
        if header:
            headers.append(header)
            columns.append(column)
        elif not matches(column.cells, "").all():
            notes.append(f"Column {column_letters(column.position)} was set aside: it has no header.")
    # Spreadsheets that write 1.027 for a thousand part their cells with semicolons or tabs.
    convention = _convention(columns, options, delimiter not in (None, ";", "\t"))
    title = "\n".join(map(text, layout.titles))
    return Table(file, headers, columns, lines, notes, convention, options.dates, title, header_line)


def _check_lengths(grid: Grid, layout: Layout, delimiter: str, file: str) -> None:
    """A row with a cell too many or too few has values under the wrong headers."""
    lengths, width = grid.lengths[layout.body], len(layout.headers)
    named = max(position for position, header in enumerate(layout.headers, 1) if header)
    wrong = (lengths < named) | (lengths > width)
    # Every row may end in a delimiter that the header lacks.
    if (lengths == width + 1).all():
        wrong = ~matches(grid.column(width, layout.body).cells, "")
    if wrong.any():
        length = lengths[first(wrong)]
        mend = "Give it a cell for every column"
        if length > width:
            mend = f"Put quotes around any cell that holds {'a space' if ' ' in delimiter else repr(delimiter)}"
        raise InputError(
            f"This row has {length} {'cell' if length == 1 else 'cells'}, but the header on line "
            f"{grid.lines[layout.header]} has {width}. {mend}, or set {option('delimiter')} or {option('header_row')}.",
            Location(file, int(grid.lines[layout.body][first(wrong)])),
        )


def _without_summary(table: Table) -> Table:
    """Set aside a last row of totals or means, which would otherwise pass for one more patient or draw."""
    if len(table) < 3:
        return table
    last = [column.cells[-1].as_py() for column in table.columns]
    position = next((position for position, text in enumerate(last) if text), 0)
    label = _SUMMARY.fullmatch(last[position])
    above = table.columns[position].cells[:-1]
    if not label or matches(above, f"(?i){re.escape(label[0])}").any():
        return table
    summary = bool(matches(above, r"[-\d.,/: ]+").all())
    if label["sum"] and not summary:
        for header in table.headers:
            with suppress(InputError):
                values = table.numbers(header, blanks=True)
                summary |= bool(values[-1] != 0 and np.isclose(np.nansum(values[:-1]), values[-1], rtol=1e-4, atol=0))
    if not summary:
        return table
    note = f"Line {table.lines[-1]} was set aside as a summary of the rows above: {', '.join(filter(None, last))}"
    return _without_summary(replace(table.take(np.arange(len(table) - 1)), notes=[*table.notes, note]))
