"""A table from a format that stores its own names and types, so that no header has to be looked for."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import metadata

import numpy as np
import pyarrow as pa

from microsim.errors import InputError, Location
from microsim.reading.grid import Column, trim

_OLDEST = {"pyreadstat": (1, 3, 3), "rdata": (1, 1)}  # The first releases that can read bytes, and be bounded.


@dataclass(frozen=True)
class Stored:
    kind: str  # For messages: "parquet", "a Stata file".
    headers: list[str]  # Empty for the names of the rows.
    columns: list[Column]
    notes: list[str] = field(default_factory=list)
    name: str | None = None  # Where the file holds several.


def stored_column(
    values: pa.Array | pa.ChunkedArray, position: int, labels: Mapping[float | str, str] | None = None
) -> Column:
    """`labels` are the words for its codes, such as {1: "male"}."""
    kind = values.type
    numeric = pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind)
    cells = values if numeric else trim(values.cast(pa.large_string()))
    cells = cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
    words = {
        code.strip() if isinstance(code, str) else pa.scalar(float(code)).cast(pa.string()).as_py(): label.strip()
        for code, label in (labels or {}).items()
        if label.strip()
    }
    return Column(cells, np.full(len(cells), numeric or pa.types.is_temporal(kind)), position, words)


def require(library: str, kind: str, file: str) -> None:
    try:
        installed = tuple(map(int, re.findall(r"\d+", metadata.version(library))))
    except metadata.PackageNotFoundError:
        installed = ()
    if installed < _OLDEST[library]:
        needed, flag = (f"a newer {library}", "--upgrade ") if installed else (library, "")
        message = f"This is {kind}, and reading it needs {needed}. Install it with: pip install {flag}{library}"
        raise InputError(message, Location(file))
