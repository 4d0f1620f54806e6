"""Results with a row for each draw and strategy."""

from dataclasses import replace

import numpy as np
import pandas as pd

from microsim.errors import InputError, Location
from microsim.reading.columns import Table
from microsim.reading.grid import Floats, first
from microsim.reading.names import listed, shown
from microsim.reading.tool_results.figures import Figures, draw_column, telling_apart, whole_draws
from microsim.reading.tool_results.words import EFFECTS, NAMES, Choices, is_comparison, kind_of, refuse_scaled

_MOST_COMPARED = 200  # Strategies, among which each pair is tried.
_OWN_TABLE = {"incremental_covariance", "incremental_effect_se"}  # Only microsim writes these.


def strategy_column(table: Table, choices: Choices) -> str | None:
    for name in choices.named("strategy"):
        return table.headers[table.position(name)]
    return table.find(*NAMES["strategy"])


def outcome_column(table: Table, key: str, choices: Choices) -> str | None:
    """The one column of costs, or of effects. A unit or a word such as Total may go with the name: "Cost (USD)"."""
    if named := choices.named(key):
        return table.headers[table.position(named[0])] if len(named) == 1 and table.find(named[0]) else None
    if found := table.find(*NAMES[key]):
        return found
    for kind in [key] if key == "cost" else EFFECTS:
        if headers := [header for header in table.headers if kind_of(header) == kind]:
            return headers[0] if len(headers) == 1 else None
    return None


def read_long(table: Table, strategy: str, choices: Choices) -> Figures:
    cost, effect = (outcome_column(table, key, choices) for key in ("cost", "effect"))
    if cost is None or effect is None:
        missing = "cost" if cost is None else "effect"
        for name in choices.named(missing):
            table.position(name)
        raise InputError(
            f"There is no column '{missing}' among {listed(table.headers)}. Name it, with --column {missing}=NAME"
            + (", or give the file of effects too." if cost else "."),
            Location(table.file, table.header_line),
        )
    refuse_scaled(table, table.position(cost))
    is_own = bool(_OWN_TABLE.intersection(table.headers)) or {"life_years", "draw"} <= set(table.headers)
    table, notes = (table, []) if is_own else _without_comparisons(table, strategy, cost, effect)
    values = {"cost": table.numbers(cost), **_benefits(table, effect, choices)}
    return replace(by_row(table, strategy, values, table.headers if is_own else [cost, effect], choices), notes=notes)


def _without_comparisons(table: Table, strategy: str, cost: str, effect: str) -> tuple[Table, list[str]]:
    """Without rows such as Incremental or ICER, if their figures bear out that they are no strategy's."""
    names, codes = table.labels(strategy)
    suspects = [code for code, name in enumerate(names) if is_comparison(name, names)]
    if not suspects or len(names) - len(suspects) < 2 or len(names) > _MOST_COMPARED:
        return table, []
    figures = np.column_stack([table.numbers(column, blanks=True) for column in (cost, effect)])
    means = np.array([figures[codes == code].mean(axis=0) for code in range(len(names))])
    real = np.delete(means, suspects, axis=0)
    differences = (real[:, None] - real)[~np.eye(len(real), dtype=bool)]
    rounding = 0.002 * abs(real).max(axis=0)
    gone = [
        code
        for code in suspects
        if np.isnan(means[code]).any()
        or np.isclose(differences, means[code], rtol=0.02, atol=rounding).all(axis=1).any()
    ]
    notes = [
        f"{shown(names[code])} was set aside: it compares the strategies."
        if code in gone
        else f"{shown(names[code])} was read as a strategy. If it compares the others, remove it."
        for code in suspects
    ]
    return table.take(~np.isin(codes, gone)), notes


def _benefits(table: Table, effect: str, choices: Choices) -> dict[str, Floats]:
    """By their kind. In a table that microsim wrote, qalys and also effect, if the measure is not QALYs.

    There `effect` may be the name of the model's own outcome. The measure is then set apart, or in 0.1.0 is QALYs.
    """
    headers = set(table.headers)
    if "qalys" not in headers or not headers & _OWN_TABLE or choices.named("effect"):
        return {kind_of(effect) or "effect": table.numbers(effect)}
    column = "effect" if "incremental_effect_se" in headers else "qalys"
    values = table.numbers("effect (measure)" if "effect (measure)" in headers else column)
    qalys = table.numbers("qalys", blanks=True)
    return {"qalys": qalys} | ({} if np.array_equal(qalys, values) else {"measure": values})


def by_row(table: Table, strategy: str, values: dict[str, Floats], used: list[str], choices: Choices) -> Figures:
    """From a figure for each row of the table. The strategies keep the file's order."""
    names, codes = table.labels(strategy)
    column = draw_column(table, choices, distinct=False)
    if column and len(names) == len(table) and not table.find(*NAMES["draw"]) and not choices.named("draw"):
        column = None  # It numbers the strategies.
    draws = whole_draws(table, column) if column else np.zeros(len(table), np.int64)
    numbers, ranks = np.unique(draws, return_inverse=True)
    pairs = ranks * len(names) + codes
    keys = [strategy, *filter(None, [column])]
    if (repeated := pd.Index(pairs).duplicated()).any():
        row = first(repeated)
        numbering = ". If the rows are draws, name the column that numbers them, with --column draw=NAME."
        detail = (f" in draw {draws[row]}." if column else numbering) + telling_apart(table, keys, repeated)
        raise table.error(row, strategy, f"repeats {shown(names[codes[row]])}{detail}")
    order = np.argsort(pairs)
    if len(pairs) < len(numbers) * len(names):
        rank, code = divmod(first(np.append(pairs[order], -1) != np.arange(len(pairs) + 1)), len(names))
        raise InputError(
            f"Draw {numbers[rank]} has no row for {shown(names[code])}. Every draw needs all of {listed(names)}.",
            Location(table.file),
        )
    shaped = {kind: each[order].reshape(len(numbers), len(names)) for kind, each in values.items()}
    return Figures(numbers, names, shaped, {at for at, header in enumerate(table.headers) if header in (*keys, *used)})
