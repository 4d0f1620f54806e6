"""The values of the parameters in each draw of another tool's results."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from microsim.errors import InputError, Location
from microsim.reading.columns import Table
from microsim.reading.grid import Integers, first
from microsim.reading.tool_results.figures import draws_by_row
from microsim.reading.tool_results.words import Choices


def only(table: Table, positions: Sequence[int]) -> Table:
    return replace(
        table, headers=[table.headers[at] for at in positions], columns=[table.columns[at] for at in positions]
    )


def parameter_draws(table: Table, wanted: Integers, choices: Choices) -> pd.DataFrame:
    """A row for each of the draws `wanted`, in order: matched by the table's draw column, or else row by row."""
    if len(table) != len(wanted):
        raise InputError(
            f"There are {len(table):,} rows of parameters but {len(wanted):,} draws of results. "
            "Each draw needs one row.",
            Location(table.file),
        )
    named = {"draw": own} if (own := [name for name in choices.named("draw") if table.find(name)]) else {}
    numbers, used = draws_by_row(table, Choices(named))
    rows = pd.Index(numbers).get_indexer(pd.Index(wanted))
    # Results that do not number their draws count from 0, and most tools count from 1.
    in_step = np.array_equal(wanted, np.arange(len(wanted))) and np.array_equal(numbers, wanted + 1)
    if used and not in_step:
        if (rows < 0).any():
            raise InputError(f"Draw {wanted[first(rows < 0)]} of the results has no row here.", Location(table.file))
        table = table.take(rows)
    parameters = {header: table.numbers(header) for at, header in enumerate(table.headers) if at not in used}
    if not parameters:
        raise InputError("There are no columns of parameters.", Location(table.file, table.header_line))
    return pd.DataFrame({"draw": wanted, **parameters})
