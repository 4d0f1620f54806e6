"""The sheet of a workbook that holds the table."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from microsim.errors import InputError, Location, suggest
from microsim.reading.archives import checked_archive
from microsim.reading.dates import DAY_ZERO
from microsim.reading.grid import Grid
from microsim.reading.layout import expected_names
from microsim.reading.limits import MAX_CELLS, MAX_TITLE_ROWS, check_limit
from microsim.reading.names import listed, name_key, shown
from microsim.reading.numbers import looks_numeric
from microsim.reading.options import option


def read_sheet(data: bytes, sheet: str | None, expect: Sequence[str], file: str) -> tuple[Grid, str, date]:
    """The cells, the sheet's name, and the day from which the workbook counts dates."""
    with _naming_damage(file):
        book, from_1904 = _opened(data, file)
        chosen = _best_sheet(book, expect, file) if sheet is None else _named_sheet(book, sheet, file)
        rows = _rows(chosen, None, file)
    typed = np.fromiter((not isinstance(cell, str) for row in rows for cell in row), bool)
    grid = Grid(((line, list(map(_text, row))) for line, row in enumerate(rows, 1)), typed)
    return grid, chosen.name, date(1904, 1, 1) if from_1904 else DAY_ZERO


def sheet_names(data: bytes, file: str) -> list[str]:
    with _naming_damage(file):
        return _visible(_opened(data, file)[0])


def _opened(data: bytes, file: str) -> tuple[CalamineWorkbook, bool]:
    data, from_1904 = checked_archive(data, file) if data.startswith(b"PK") else (data, False)
    return CalamineWorkbook.from_filelike(io.BytesIO(data)), from_1904


def _visible(book: CalamineWorkbook) -> list[str]:
    return [
        sheet.name
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
    ]


@contextmanager
def _naming_damage(file: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A damaged file fails in many ways, and a panic in calamine is no Exception.
        raise InputError(
            f"The workbook cannot be read ({error}). If it opens in a spreadsheet, save it again with no password.",
            Location(file),
        ) from None


def _rows(sheet: CalamineSheet, count: int | None, file: str) -> Sequence[Sequence[object]]:
    last_row, last_column = sheet.end or (0, 0)
    check_limit((last_row + 1) * (last_column + 1), MAX_CELLS, f"cells in sheet '{sheet.name}'", file)
    return sheet.to_python(skip_empty_area=False, nrows=count)


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return str(cell).upper() if isinstance(cell, bool) else str(cell)


def _named_sheet(book: CalamineWorkbook, sheet: str, file: str) -> CalamineSheet:
    names = [sheet] if sheet in book.sheet_names else [n for n in book.sheet_names if name_key(n) == name_key(sheet)]
    if len(names) != 1:
        raise InputError(f"There is no sheet '{sheet}'.{suggest(sheet, book.sheet_names)}", Location(file))
    return book.get_sheet_by_name(names[0])


def _best_sheet(book: CalamineWorkbook, expect: Sequence[str], file: str) -> CalamineSheet:
    """The visible sheet with the most of the expected columns; failing that, the only one with rows of figures."""
    names = _visible(book)
    if len(names) > 1:
        scores = {name: _score(book.get_sheet_by_name(name), expect, file) for name in names}
        best = max(scores.values())
        names = [name for name in names if scores[name] == best]
    if len(names) != 1:
        choices = _with_titles(book, names, file) if names else listed(book.sheet_names)
        raise InputError(f"The table could be on any of the sheets {choices}. Set {option('sheet')}.", Location(file))
    return book.get_sheet_by_name(names[0])


def _with_titles(book: CalamineWorkbook, names: list[str], file: str) -> str:
    """Names such as 'Table 9' do not say what a sheet holds, so each gets the line of its title that is its own."""
    if len(names) > 12:
        return listed(names)
    tops = [
        [list(filter(None, map(_text, row))) for row in _rows(book.get_sheet_by_name(name), 6, file)] for name in names
    ]
    for rows in zip(*tops, strict=False):
        if all(len(row) == 1 for row in rows) and len({row[0] for row in rows}) == len(names):
            return ", ".join(f"{shown(name)} ({row[0][:90]})" for name, row in zip(names, rows, strict=True))
    return listed(names)


def _score(sheet: CalamineSheet, expect: Sequence[str], file: str) -> tuple[int, bool, bool]:
    rows = [[_text(cell).strip() for cell in row if cell != ""] for row in _rows(sheet, MAX_TITLE_ROWS, file)]
    figures = any(len(row) > 1 and any(map(looks_numeric, row)) for row in rows[1:])
    return max((expected_names(row, expect) for row in rows), default=0), figures, any(rows)
