"""The values of the parameters in each draw of another tool's results."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from microsim.errors import InputError, Location
from microsim.reading.columns import Table
from microsim.reading.grid import Integers, first
from microsim.reading.numbers import looks_numeric
from microsim.reading.tool_results.figures import draw_column, draws_by_row
from microsim.reading.tool_results.long import strategy_column
from microsim.reading.tool_results.wide import headings_of
from microsim.reading.tool_results.words import EFFECTS, PARAMETERS, Choices, is_worked_out, kind_and_name, kind_of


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


def parameters_among(table: Table, spare: list[int], *, asked: bool) -> list[int]:
    """Those under a heading of Parameters. If `asked` for and there is none, all that are no outcomes."""
    headings = headings_of(table)
    headed = [at for at in spare if any(map(PARAMETERS.fullmatch, headings[at][:-1]))]
    others = [at for at in spare if not any(map(is_worked_out, headings[at])) and not _is_effect(table.headers[at])]
    return [at for at in headed or others * asked if looks_numeric(table.columns[at].cell(0))]


def _is_effect(header: str) -> bool:
    """Whether it is another measure of the results. A cost or an "effect" with no partner may well be a parameter."""
    return (kind_of(header) or (kind_and_name(header) or [""])[0]) in set(EFFECTS) - {"effect", "utility"}


def rows_by_draw(table: Table, positions: list[int], choices: Choices) -> Table:
    """Those columns, beside any that numbers the draws. A long table repeats them for each strategy."""
    strategy = strategy_column(table, choices)
    if strategy and (draw := draw_column(table, choices, distinct=False)):
        codes = table.labels(draw)[1]
        firsts = np.unique(codes, return_index=True)[1]
        for position in positions:
            values = table.columns[position].distinct()[1]
            if (differs := values != values[firsts][codes]).any():
                problem = "differs between the strategies of a draw, so it is no parameter. Give those their own file."
                raise table.at(position).error(int(differs.argmax()), table.headers[position], problem)
        table = table.take(firsts)
    draw = draw_column(table, choices, distinct=True)
    return only(table, [*([table.position(draw)] if draw else []), *positions])
