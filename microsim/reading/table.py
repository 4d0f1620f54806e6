"""One way in for every table: text, a workbook, parquet, or a data file of Stata, SPSS, SAS or R."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from microsim.errors import InputError, Location
from microsim.reading.columns import Table
from microsim.reading.delimited import split_text
from microsim.reading.dialects import plain_text
from microsim.reading.grid import Column, Grid, Integers, column_letters, first, matches
from microsim.reading.layout import Layout, find_layout
from microsim.reading.limits import MAX_CELLS, check_limit
from microsim.reading.numbers import Convention, looks_numeric, marks_shown
from microsim.reading.options import DEFAULT_OPTIONS, ReadOptions, option
from microsim.reading.sources import Sheet, open_source
from microsim.reading.stored import Stored
from microsim.reading.summaries import without_summaries

__all__ = ["Table", "read_table"]


def read_table(
    path: Path,
    options: ReadOptions = DEFAULT_OPTIONS,
    expect: Sequence[str] = (),
    row_names: str = "",
    is_data: Callable[[str], bool] = lambda label: False,
) -> Table:
    """The format is told from the contents. `expect` names columns that help to find the header and the sheet.

    `row_names` is the header for leading columns that have none, which are otherwise set aside. `is_data` knows the
    labels of rows that are no summaries, whatever they sound like.
    """
    file, notes = str(path), list[str]()
    source = open_source(path, options, expect, notes)
    if isinstance(source, Stored):
        table = without_summaries(_from_stored(source, options, file), is_data)
        idle = ["encoding"] * (source.kind == "parquet")
        table = _noting(table, options, source.kind, *idle, "delimiter", "header_row")
    elif isinstance(source, Sheet):
        table = _from_grid(source.grid, None, options, expect, is_data, file)
        table = replace(table, sheet=source.name, day_zero=source.day_zero)
        table = _noting(table, options, "a workbook", "encoding", "delimiter")
    else:
        grid, delimiter = split_text(plain_text(source, notes), options.separator, file)
        table = _from_grid(grid, delimiter, options, expect, is_data, file)
    return _named_columns(replace(table, notes=[*notes, *table.notes]), row_names)


def _noting(table: Table, options: ReadOptions, kind: str, *idle: str) -> Table:
    """With a note for each of these options that was given, since this kind of file has no use for them."""
    notes = [f"{option(name)} has no effect on {kind}." for name in idle if getattr(options, name) is not None]
    return replace(table, notes=[*table.notes, *notes])


def _convention(columns: list[Column], options: ReadOptions, points_are_decimal: bool) -> Convention:
    return Convention(options.decimal, points_are_decimal, cache(lambda: set().union(*map(marks_shown, columns))))


def _from_stored(stored: Stored, options: ReadOptions, file: str) -> Table:
    columns = stored.columns
    if not columns or not len(columns[0].cells):
        raise InputError("The table has no rows.", Location(file))
    lines, convention = np.arange(1, len(columns[0].cells) + 1), _convention(columns, options, True)
    return Table(file, stored.headers, columns, lines, stored.notes, convention, options.dates, sheet=stored.name)


def _from_grid(
    grid: Grid,
    delimiter: str | None,
    options: ReadOptions,
    expect: Sequence[str],
    is_data: Callable[[str], bool],
    file: str,
) -> Table:
    layout = find_layout(grid, expect, options.header_row, file)
    header_line = int(grid.lines[layout.header])
    location = Location(file, header_line)
    if options.header_row is None and all(map(looks_numeric, filter(None, layout.headers))):
        raise InputError(f"The table starts with numbers. Add a header, or set {option('header_row')}.", location)
    lines = grid.lines[layout.body]
    if not len(lines):
        raise InputError("The table has a header but no rows.", location)
    check_limit(len(lines) * len(layout.headers), MAX_CELLS, "cells", file)

    def text(row: int) -> str:
        return (", " if delimiter == "," else " ").join(filter(None, grid.row(row)))

    aside = [*layout.titles, *range(layout.body.stop, len(grid))]
    notes = [f"Line {grid.lines[row]} was set aside: {text(row)}" for row in aside if row not in layout.groups]
    columns = [replace(grid.column(at, layout.body), heading=heading) for at, heading in enumerate(layout.headings)]
    # Spreadsheets that write 1.027 for a thousand part their cells with semicolons or tabs.
    named = [column for column, header in zip(columns, layout.headers, strict=True) if header]
    convention = _convention(named, options, delimiter not in (None, ";", "\t"))
    title = "\n".join(map(text, layout.titles))
    table = Table(file, layout.headers, columns, lines, notes, convention, options.dates, title, header_line)
    table = without_summaries(table, is_data)
    if delimiter is not None:
        _check_lengths(grid, layout, np.searchsorted(lines, table.lines), delimiter, file)
    return table


def _named_columns(table: Table, row_names: str) -> Table:
    """Without those that have no header. `row_names` heads the first, and is numbered for any right after it."""
    headers, columns, notes = list[str](), [], []
    for position, (header, column) in enumerate(zip(table.headers, table.columns, strict=True)):
        if not header and matches(column.text, "").all():
            continue
        if not header and row_names and not any(table.headers[:position]):
            header = f"{row_names} {position + 1}" if headers else row_names
        if header:
            headers.append(header)
            columns.append(column)
        else:
            notes.append(f"Column {column_letters(column.position)} was set aside: it has no header.")
    return replace(table, headers=headers, columns=columns, notes=[*table.notes, *notes])


def _check_lengths(grid: Grid, layout: Layout, rows: Integers, delimiter: str, file: str) -> None:
    """A row with a cell too many or too few has values under the wrong headers. `rows` count from the body's first."""
    lengths, width = grid.lengths[layout.body][rows], len(layout.headers)
    named = max(position for position, header in enumerate(layout.headers, 1) if header)
    wrong = (lengths < named) | (lengths > width)
    # Every row may end in a delimiter that the header lacks.
    if (lengths == width + 1).all():
        wrong = ~matches(grid.column(width, layout.body).cells, "")[rows]
    if wrong.any():
        length = lengths[first(wrong)]
        mend = "Give it a cell for every column"
        if length > width:
            mend = f"Put quotes around any cell that holds {'a space' if ' ' in delimiter else repr(delimiter)}"
        raise InputError(
            f"This row has {length} {'cell' if length == 1 else 'cells'}, but the header on line "
            f"{grid.lines[layout.header]} has {width}. {mend}, or set {option('delimiter')} or {option('header_row')}.",
            Location(file, int(grid.lines[layout.body][rows[first(wrong)]])),
        )
