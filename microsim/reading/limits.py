"""The largest files that are read. Each limit lies well above real use, and a file past one is refused at once."""

from microsim.errors import InputError, Location

MAX_TABLE_BYTES = 250_000_000  # As it is saved, and again once a compressed file is unpacked.
MAX_EXPANDED_BYTES = 500_000_000  # A workbook once unzipped, or a parquet file once decompressed.
MAX_CELLS = 25_000_000  # For a sheet, the rectangle from A1 to its furthest value.
MAX_PARQUET_CELLS = 100_000_000
MAX_R_TEXTS = 10_000_000  # In an R file, where each is parsed on its own, unlike numbers and factors.
MAX_R_ITEMS = 200_000  # Of its lists. A data frame has one for each column.
MAX_LINES = 5_000_000
MAX_COLUMNS = 20_000
MAX_WORKBOOK_PARTS = 5_000
MAX_TITLE_ROWS = 200  # How far down the header is looked for, and how far up the notes.
MAX_AGE = 150


def check_limit(amount: int, limit: int, what: str, file: str, mend: str = "Keep only the data needed.") -> None:
    if amount > limit:
        raise InputError(f"This file has {amount:,} {what}; the limit is {limit:,}. {mend}", Location(file))
