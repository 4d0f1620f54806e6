"""What every layout of results is read into: each outcome by draw and strategy."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from microsim.reading.columns import Table
from microsim.reading.grid import Floats, Integers, first, matches
from microsim.reading.tool_results.words import NAMES, OTHER_DRAWS, Choices


@dataclass(frozen=True)
class Figures:
    draws: Integers  # Rising.
    strategies: list[str]
    values: dict[str, Floats]  # A row for each draw and a column for each strategy, for cost and for a kind of effect.
    used: set[int]  # The positions of the table's columns that they came from.
    notes: list[str] = field(default_factory=list)

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "draw": self.draws.repeat(len(self.strategies)),
                "strategy": np.tile(np.array(self.strategies, object), len(self.draws)),
                **{name: values.ravel() for name, values in self.values.items()},
            }
        )


def numbers_at(table: Table, position: int) -> Floats:
    return table.at(position).numbers(table.headers[position])


def whole_draws(table: Table, column: str) -> Integers:
    numbers = table.numbers(column)
    wrong = (numbers != np.round(numbers)) | (np.abs(numbers) > 2**53)
    if wrong.any():
        raise table.error(first(wrong), column, f"holds {numbers[first(wrong)]:g}, but draws are whole numbers.")
    return numbers.astype(np.int64)


def draw_column(table: Table, choices: Choices, *, distinct: bool) -> str | None:
    """With `distinct`, a column such as Run or Sample counts only if each row has a number of its own."""
    for name in choices.named("draw"):
        return table.headers[table.position(name)]
    if found := table.find(*NAMES["draw"]):
        return found
    for position, (header, column) in enumerate(zip(table.headers, table.columns, strict=True)):
        # One row with a word among numbered ones is no draw, and is then refused by its line.
        if OTHER_DRAWS.fullmatch(header) and matches(column.text, r"\d+(?:\.0+)?").mean() > 0.5:
            if not distinct or len(column.distinct()[0]) == len(table):
                return header
        elif distinct and position == 0 and _counts_rows(table):
            return header
    return None


def _counts_rows(table: Table) -> bool:
    """Whether the first column runs 1, 2, 3 or 0, 1, 2, as row names do that R or pandas has saved and read again."""
    cells = table.columns[0].text.to_pylist()
    in_order = cells[0] in ("0", "1") and cells == [str(int(cells[0]) + row) for row in range(len(cells))]
    return in_order and (len(cells) >= 10 or table.headers[0] in ("X", "...1", "Unnamed: 0"))


def draws_by_row(table: Table, choices: Choices) -> tuple[Integers, set[int]]:
    """Where each row is a draw: their numbers, and the position of any column that gave them."""
    column = draw_column(table, choices, distinct=True)
    if column is None:
        return np.arange(len(table)), set()
    draws = whole_draws(table, column)
    if (repeated := pd.Index(draws).duplicated()).any():
        raise table.error(
            first(repeated), column, f"repeats draw {draws[first(repeated)]}.{telling_apart(table, [column], repeated)}"
        )
    return draws, {table.position(column)}


def telling_apart(table: Table, keys: list[str], repeated: np.ndarray) -> str:
    """A sentence, with its leading space, on the column that tells repeated rows apart, such as a discount rate."""
    same = np.all([(codes := table.labels(key)[1]) == codes[first(repeated)] for key in keys], axis=0)
    for position, header in enumerate(table.headers):
        labels, own = (rows.columns[position].distinct()[0] for rows in (table, table.take(same)))
        if 1 < len(own) == len(labels) <= min(20, len(table) // 2):
            return f' To pick rows by {header} ({", ".join(labels)}), add --where "{header}={labels[0]}".'
    return ""
