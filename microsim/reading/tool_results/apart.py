"""Costs and effects in two tables, as SAVI, BCEA, dampack and hesim keep them."""

import re
from dataclasses import replace

import numpy as np

from microsim.errors import InputError, Location
from microsim.reading.columns import Table
from microsim.reading.names import listed, name_key
from microsim.reading.numbers import looks_numeric
from microsim.reading.tool_results.figures import Figures, draws_by_row, numbers_at
from microsim.reading.tool_results.long import by_row, outcome_column, strategy_column
from microsim.reading.tool_results.words import (
    Choices,
    is_derived,
    kind_and_name,
    kind_of,
    named_position,
    refuse_scaled,
    spelled_out,
)

_NUMBERED = re.compile(r"[VX]?\d+|\.\.\.\d+")  # What R calls columns that have no names.


def _strategy_rows(table: Table, choices: Choices) -> str | None:
    """The column of strategies, if there is one. A column of figures that is headed Treatment is one strategy's."""
    strategy = strategy_column(table, choices)
    is_long = any(map(kind_of, table.headers)) or table.find("value") or choices.named("strategy")
    return strategy if strategy and (is_long or not looks_numeric(table.texts(strategy, blanks=True)[0])) else None


def one_outcome(table: Table, key: str, choices: Choices, kind: str | None) -> Figures:
    """The costs, or the effects, of a table that has only them. `kind` is what its name says that they are."""
    if strategy := _strategy_rows(table, choices):
        column = outcome_column(table, key, choices) or table.find("value")
        if column is None:
            raise InputError(
                f"There is no column '{key}' among {listed(table.headers)}. Name it, with --column {key}=NAME.",
                Location(table.file, table.header_line),
            )
        category = table.find("category")
        if category and "total" in table.labels(category, blanks=True)[0]:  # hesim's, beside its parts.
            table = table.where({category: "total"})
        refuse_scaled(table, table.position(column))
        values = {"cost" if key == "cost" else kind_of(column) or kind or key: table.numbers(column)}
        return by_row(table, strategy, values, [column, *filter(None, [category])], choices)
    draws, used = draws_by_row(table, choices)
    positions = [named_position(table, name) for name in choices.named(key)]
    positions = positions or [
        at for at, header in enumerate(table.headers) if at not in used and header not in map(table.find, choices.where)
    ]
    parts = [kind_and_name(table.headers[at], letters=True) for at in positions]
    kinds = {part and part[0] for part in parts}
    stated = kinds.pop() if len(kinds) == 1 else None
    if stated and (stated == "cost") != (key == "cost"):
        message = f"The {key}s were expected here, but the columns are {listed(table.headers)}. Give the costs first."
        raise InputError(message, Location(table.file, table.header_line))
    names = [part[1] if part and stated else table.headers[at] for part, at in zip(parts, positions, strict=True)]
    kept = {
        name: at for name, at in zip(names, positions, strict=True) if choices.named(key) or not is_derived(name, names)
    }
    if not kept or len(set(names)) < len(names):
        message = f"Each strategy needs one column of {key}s, but the columns are {listed(table.headers)}."
        raise InputError(message, Location(table.file, table.header_line))
    for name, position in kept.items():
        refuse_scaled(table, position, name)
    order = np.argsort(draws)
    figures = np.column_stack([numbers_at(table, position) for position in kept.values()])[order]
    return Figures(
        draws[order], list(kept), {"cost" if key == "cost" else stated or kind or key: figures}, used | {*kept.values()}
    )


def joined(costs: Figures, effects: Figures, tables: tuple[Table, Table], choices: Choices) -> Figures:
    """Strategies are matched by name, and draws by number or, if either table has none, row by row."""
    place, notes = Location(tables[1].file), []
    if len(costs.draws) != len(effects.draws):
        message = (
            f"There are {len(costs.draws):,} draws of costs but {len(effects.draws):,} of effects. Each needs both."
        )
        raise InputError(message, place)
    numbered = [
        len(draws_by_row(table, choices)[1]) > 0 if not _strategy_rows(table, choices) else True for table in tables
    ]
    if all(numbered) and len(lacking := np.setdiff1d(costs.draws, effects.draws)):
        raise InputError(f"Draw {lacking[0]} of the costs has no effects.", place)
    for table, has_numbers in zip(tables, numbered, strict=True):
        if (
            has_numbers
            and not all(numbered)
            and not _strategy_rows(table, choices)
            and (np.diff(draws_by_row(table, choices)[0]) < 0).any()
        ):
            raise InputError(
                "The draws here are not in order, and the other table does not number its own. Number both.",
                Location(table.file),
            )
    keys = [[name_key(name) for name in each.strategies] for each in (costs, effects)]
    keys = keys if len(set(keys[0])) == len(keys[0]) else [costs.strategies, effects.strategies]
    unnamed = [all(map(_NUMBERED.fullmatch, each.strategies)) for each in (costs, effects)]
    order = list(range(len(costs.strategies)))
    if sorted(keys[0]) == sorted(keys[1]):
        order = [keys[1].index(key) for key in keys[0]]
    elif len(keys[0]) != len(keys[1]) or not (any(unnamed) or choices.named("effect")):
        raise InputError(
            f"The costs are for {listed(costs.strategies)}, but the effects for {listed(effects.strategies)}. Name "
            "each strategy's columns, in the same order, as in --column cost=A,B --column effect=C,D.",
            place,
        )
    elif not choices.named("effect"):
        notes.append("The columns of costs and of effects were paired in their order, since their names differ.")
    values = costs.values | {kind: each[:, order] for kind, each in effects.values.items()}
    names = [effects.strategies[at] for at in order] if unnamed == [True, False] else costs.strategies
    names = list(map(spelled_out, names))
    return replace(costs, draws=(costs if numbered[0] else effects).draws, strategies=names, values=values, notes=notes)
