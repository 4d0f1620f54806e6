"""The cells of a file before anything is known about its header, and the columns that are cut from them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

_PADDING = " \t\n\r\f\v\0\xa0\u2007\u2009\u200b\u202f\u3000\ufeff"
_BATCH = 500_000  # Cells held as Python strings at any one time.


class CellError(Exception):
    """What is wrong with one cell of a column. The table adds where the cell is."""

    def __init__(self, row: int, problem: str) -> None:
        super().__init__(row, problem)
        self.row = row
        self.problem = problem


@dataclass(frozen=True)
class Column:
    cells: pa.Array  # Trimmed text, or a parquet file's own type.
    typed: Flags  # Stored as a number or a date, so that no local convention applies.
    position: int  # In the file, from 0.
    labels: Mapping[str, str] = field(default_factory=dict)  # Value labels: the word for each code that has one.
    heading: tuple[str, ...] = ()  # What each row of the header says of it, from the top: ("Males", "qx", "rate").

    @cached_property
    def text(self) -> pa.Array:
        return pc.fill_null(self.cells.cast(pa.large_string()), "")

    def cell(self, row: int) -> str:
        return self.cells.slice(row, 1).cast(pa.large_string())[0].as_py() or ""

    def distinct(self) -> tuple[list[str], Integers]:
        """The different texts in order of appearance, and which of them each row holds."""
        encoded = self.text.dictionary_encode()
        return encoded.dictionary.to_pylist(), encoded.indices.to_numpy().astype(np.int64)

    def take(self, rows: Integers) -> "Column":
        return replace(self, cells=self.cells.take(rows), typed=self.typed[rows])


class Grid:
    """Rows of any length, held as one array of text. Empty rows are left out; `lines` shows where they were."""

    def __init__(self, rows: Iterable[tuple[int, Sequence[str]]], typed: Flags | None = None) -> None:
        lines, lengths, batches = [], [], []
        batch: list[str] = []
        for line, row in rows:
            lines.append(line)
            lengths.append(len(row))
            batch.extend(row)
            if len(batch) > _BATCH:
                batches.append(pa.array(batch, pa.large_string()))
                batch = []
        self._cells = trim(pa.concat_arrays([*batches, pa.array(batch, pa.large_string())]))
        self._typed = np.zeros(len(self._cells), bool) if typed is None else typed
        sizes = np.array(lengths, np.int64)
        starts = np.cumsum(sizes) - sizes
        running = np.append(np.int32(0), np.cumsum(flags(pc.not_equal(self._cells, "")), dtype=np.int32))
        filled = running[starts + sizes] - running[starts]
        used = filled > 0
        indents = np.searchsorted(running, running[starts[used]] + 1) - 1 - starts[used]
        self.margin = int(indents.min()) if used.any() else 0  # Empty columns to the left of everything.
        self._starts = starts[used] + self.margin
        self.lines: Integers = np.array(lines, np.int64)[used]
        self.lengths: Integers = sizes[used] - self.margin
        self.filled: Integers = filled[used].astype(np.int64)

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, index: int) -> list[str]:
        return list(self._cells.slice(self._starts[index], self.lengths[index]).to_pylist())

    def column(self, position: int, rows: slice) -> Column:
        absent = self.lengths[rows] <= position
        indices = np.where(absent, 0, self._starts[rows] + position)
        cells = pc.fill_null(self._cells.take(pa.array(indices, mask=absent)), "")
        return Column(cells, self._typed[indices] & ~absent, position + self.margin)


def trim(cells: pa.Array) -> pa.Array:
    return pc.utf8_trim(cells, _PADDING)


def flags(booleans: pa.Array) -> Flags:
    return np.asarray(booleans.to_numpy(zero_copy_only=False), bool)


def matches(cells: pa.Array, pattern: str) -> Flags:
    return flags(pc.match_substring_regex(cells, f"^(?:{pattern})$"))


def first(mask: Flags) -> int:
    return int(np.argmax(mask))


def column_letters(position: int) -> str:
    return (column_letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)
