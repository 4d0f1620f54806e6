"""What kind of file it is, as its contents tell, and the cells that it holds."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from microsim.errors import InputError, Location, suggest
from microsim.reading.compressed import decompressed, is_called, unzipped, zipped_files
from microsim.reading.dates import DAY_ZERO
from microsim.reading.grid import Grid
from microsim.reading.layout import expected_names
from microsim.reading.limits import MAX_TABLE_BYTES
from microsim.reading.names import listed
from microsim.reading.options import ReadOptions, option
from microsim.reading.r_data import is_r_data, read_r_data
from microsim.reading.statistical import program_of, read_statistical
from microsim.reading.stored import Stored
from microsim.reading.text import decode, read_bytes

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class Sheet:
    grid: Grid
    name: str
    day_zero: date = DAY_ZERO


def open_source(path: Path, options: ReadOptions, expect: Sequence[str], notes: list[str]) -> str | Sheet | Stored:
    """The text of the file, or else the sheet or the stored table that is wanted."""
    file, sheet, data = str(path), options.sheet, read_bytes(path, MAX_TABLE_BYTES)
    if (members := zipped_files(data, file)) is not None:
        named = [member for member in members if sheet is not None and is_called(member, sheet)]
        if len(named or members) != 1:
            message = f"The table could be in any of {listed(members)}. Set {option('sheet')} to one, or unzip it."
            raise InputError(message, Location(file))
        data, sheet = unzipped(data, (named or members)[0], file), None if named else sheet
    data = decompressed(data, file)
    if data.startswith(_WORKBOOK_SIGNATURES):
        from microsim.reading.workbooks import read_sheet

        return Sheet(*read_sheet(data, sheet, expect, file))
    if is_r_data(data):
        return _chosen(read_r_data(data, options.encoding, file), sheet, expect, file)
    if sheet is not None:
        raise InputError(f"This is not a workbook, so {option('sheet')} does not apply. Remove it.", Location(file))
    if data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\0" in data[:1000]):
        from microsim.reading.parquet import read_parquet

        return read_parquet(data, file)
    if program := program_of(data):
        return read_statistical(data, program, options.encoding, path)
    return decode(data, options.encoding, file, notes)


def table_names(path: Path, encoding: str | None) -> list[str]:
    """What `sheet` can name: the sheets of a workbook, the tables of an R file, or the files in a zip archive."""
    file, data = str(path), read_bytes(path, MAX_TABLE_BYTES)
    if (members := zipped_files(data, file)) is not None:
        return members
    data = decompressed(data, file)
    if data.startswith(_WORKBOOK_SIGNATURES):
        from microsim.reading.workbooks import sheet_names

        return sheet_names(data, file)
    return [table.name for table in read_r_data(data, encoding, file) if table.name] if is_r_data(data) else []


def _chosen(tables: list[Stored], sheet: str | None, expect: Sequence[str], file: str) -> Stored:
    """The table of that name, or else the one with the most of the expected columns."""
    names = [table.name or "" for table in tables]
    if sheet is None:
        scores = [expected_names(table.headers, expect) for table in tables]
        most = max(scores)
        found = [table for table, score in zip(tables, scores, strict=True) if score == most]
    else:
        found = [table for table in tables if table.name == sheet]
        found = found or [table for table, name in zip(tables, names, strict=True) if name.endswith(f"${sheet}")]
    if not found:
        mend = suggest(str(sheet), filter(None, names)) or f" It holds only one, so remove {option('sheet')}."
        raise InputError(f"There is no table '{sheet}' in this R file.{mend}", Location(file))
    if len(found) > 1:
        choices = listed([table.name or "" for table in found])
        raise InputError(f"The table could be any of {choices}. Set {option('sheet')} to one.", Location(file))
    return found[0]
