"""Tables for other tools: Excel, CSV, and the R packages BCEA and dampack."""

import datetime
import io
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .samples import Samples

# Excel's limits. A sheet's first row holds the header.
SHEET_ROWS = 1_048_575
SHEET_COLUMNS = 16_384
SHEET_NAME_LENGTH = 31


def workbook(tables: Mapping[str, pd.DataFrame]) -> bytes:
    """An Excel workbook with a sheet for each table. A table too long for one sheet continues on the next."""
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})  # The same tables give the same bytes.
        bold = book.add_format({"bold": True})
        for name, table in tables.items():
            if table.shape[1] > SHEET_COLUMNS:
                raise ValueError(f"'{name}' has {table.shape[1]:,} columns, and Excel allows {SHEET_COLUMNS:,}.")
            for start in range(0, max(len(table), 1), SHEET_ROWS):
                sheet = book.add_worksheet(_sheet_name(name, {taken.lower() for taken in book.sheetnames}))
                sheet.freeze_panes(1, 0)
                sheet.set_row(0, None, bold)
                for column, (header, cells) in enumerate(table.iloc[start : start + SHEET_ROWS].items()):
                    values = [str(header), *cells.astype(object).where(cells.notna(), None)]
                    longest = max(len(value) for value in values[:200] if isinstance(value, str))
                    sheet.set_column(column, column, min(max(longest + 2, 13), 60))
                    for row, value in enumerate(values):
                        if value is not None:
                            _write(sheet, row, column, value)
    return file.getvalue()


def csv_bytes(table: pd.DataFrame) -> bytes:
    """UTF-8, with the byte-order mark that Excel needs to see that. Numbers keep every digit."""
    return table.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig")


def for_r(psa: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Costs and effects with a row a draw and a column a strategy, for `BCEA::bcea` and `dampack::make_psa_obj`."""
    samples = Samples.of(psa)
    return {
        "cost": pd.DataFrame(samples.cost, columns=samples.strategies),
        "effect": pd.DataFrame(samples.effect, columns=samples.strategies),
    }


def _sheet_name(name: str, taken: set[str]) -> str:
    stem = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", "_", name) or "table"
    candidate, number = stem[:SHEET_NAME_LENGTH], 1
    while candidate.lower() in taken | {"history"}:  # Excel keeps that name for itself.
        number += 1
        suffix = f" ({number})"
        candidate = stem[: SHEET_NAME_LENGTH - len(suffix)] + suffix
    return candidate


def _write(sheet: Any, row: int, column: int, value: object) -> None:
    if isinstance(value, bool | np.bool_):
        sheet.write_boolean(row, column, bool(value))
    elif isinstance(value, float | int | np.number) and math.isfinite(value):
        sheet.write_number(row, column, value)
    elif isinstance(value, datetime.date):
        sheet.write_datetime(row, column, value)
    elif (text := str(value)).startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a string for its own markup, unless it comes in pieces.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text)
