"""Another tool's costs and effects, and the parameter draws behind them."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from microsim.errors import InputError, Location
from microsim.reading.columns import Table
from microsim.reading.grid import Floats, Integers, first
from microsim.reading.names import listed, name_key, shown
from microsim.reading.options import ReadOptions
from microsim.reading.table import read_table

_NAMES = {
    "strategy": ("strategy", "strategies", "intervention", "treatment", "arm"),
    "cost": ("cost", "costs", "total cost", "total costs"),
    "effect": ("effect", "effects", "qalys", "qaly", "effectiveness", "total qalys"),
}
_DRAW = ("draw", "simulation", "sim", "iteration")
_WIDE = re.compile(r"([^:]+?) ?: ?(.+)")


def read_results(path: Path, options: ReadOptions) -> pd.DataFrame:
    """Columns draw, strategy, cost, qalys and perhaps effect, by draw and then in the file's order of strategies.

    What the reader set aside is listed in `attrs["notes"]`.
    """
    table = read_table(path, options, [*_DRAW, *(name for names in _NAMES.values() for name in names)])
    wide = _wide_columns(table)
    results = _read_wide(table, wide) if wide and not table.find(*_NAMES["cost"]) else _read_long(table)
    results.attrs["notes"] = table.notes
    return results


def read_parameter_draws(path: Path, options: ReadOptions, draws: Sequence[int]) -> pd.DataFrame:
    """A row for each of `draws`, in their order: matched by the file's draw column, or else row by row."""
    table = read_table(path, options, _DRAW[:1])
    wanted = pd.unique(np.asarray(draws, np.int64))
    if len(table) != len(wanted):
        raise InputError(
            f"There are {len(table):,} rows of parameters but {len(wanted):,} draws of results. "
            "Each draw needs one row.",
            Location(table.file),
        )
    draw_column = table.find(*_DRAW)
    if draw_column:
        rows = pd.Index(_distinct_draws(table, draw_column)).get_indexer(pd.Index(wanted))
        if (rows < 0).any():
            raise InputError(f"Draw {wanted[first(rows < 0)]} of the results has no row here.", Location(table.file))
        table = table.take(rows)
    parameters = {header: table.numbers(header) for header in table.headers if header != draw_column}
    if not parameters:
        raise InputError("There are no columns of parameters.", Location(table.file, table.header_line))
    frame = pd.DataFrame({"draw": wanted, **parameters})
    frame.attrs["notes"] = table.notes
    return frame


def _column(table: Table, kind: str) -> str:
    found = table.find(*_NAMES[kind])
    if found is None:
        # A unit may follow the name: "Cost (USD)".
        keys = set(map(name_key, _NAMES[kind]))
        with_units = [header for header in table.headers if name_key(re.split(r"[(\[]", header)[0]) in keys]
        if len(with_units) != 1 or re.search(r"\d|thousand|illion|\b[km]\b", with_units[0], re.IGNORECASE):
            raise InputError(
                f"There is no column '{kind}' among {listed(table.headers)}. Results need the columns strategy, cost "
                "and effect (or qalys), or else cost:<strategy> and effect:<strategy>.",
                Location(table.file, table.header_line),
            )
        found = with_units[0]
    return found


def _draws(table: Table, column: str) -> Integers:
    numbers = table.numbers(column)
    wrong = (numbers != np.round(numbers)) | (np.abs(numbers) > 2**53)
    if wrong.any():
        raise table.error(first(wrong), column, f"holds {numbers[first(wrong)]:g}, but draws are whole numbers.")
    return numbers.astype(np.int64)


def _distinct_draws(table: Table, column: str) -> Integers:
    draws = _draws(table, column)
    repeated = pd.Index(draws).duplicated()
    if repeated.any():
        raise table.error(first(repeated), column, f"repeats draw {draws[first(repeated)]}.")
    return draws


def _benefits(table: Table, effect: str) -> dict[str, Floats]:
    """The column qalys. In a table that microsim wrote, also effect, if the measure is not QALYs.

    There `effect` may be the name of the model's own outcome. The measure is then set apart, or in 0.1.0 is QALYs.
    """
    headers = set(table.headers)
    if "qalys" not in headers or not headers & {"incremental_covariance", "incremental_effect_se"}:
        return {"qalys": table.numbers(effect)}
    column = "effect" if "incremental_effect_se" in headers else "qalys"
    values = table.numbers("effect (measure)" if "effect (measure)" in headers else column)
    qalys = table.numbers("qalys", blanks=True)
    return {"qalys": qalys} | ({} if np.array_equal(qalys, values) else {"effect": values})


def _read_long(table: Table) -> pd.DataFrame:
    strategy, cost, effect = (_column(table, kind) for kind in _NAMES)
    benefits = _benefits(table, effect)
    names, codes = table.labels(strategy)
    draw_column = table.find(*_DRAW)
    draws = _draws(table, draw_column) if draw_column else np.zeros(len(table), np.int64)
    numbers, ranks = np.unique(draws, return_inverse=True)
    pairs = ranks * len(names) + codes
    repeated = pd.Index(pairs).duplicated()
    if repeated.any():
        row = first(repeated)
        detail = (
            f" in draw {draws[row]}." if draw_column else ". If the rows are draws, number them in a column 'draw'."
        )
        raise table.error(row, strategy, f"repeats {shown(names[codes[row]])}{detail}")
    order = np.argsort(pairs)
    if len(pairs) < len(numbers) * len(names):
        rank, code = divmod(first(np.append(pairs[order], -1) != np.arange(len(pairs) + 1)), len(names))
        raise InputError(
            f"Draw {numbers[rank]} has no row for {shown(names[code])}. Every draw needs all of {listed(names)}.",
            Location(table.file),
        )
    return pd.DataFrame(
        {
            "draw": draws[order],
            "strategy": np.array(names, object)[codes[order]],
            "cost": table.numbers(cost)[order],
            **{name: values[order] for name, values in benefits.items()},
        }
    )


def _wide_columns(table: Table) -> dict[str, dict[str, str]]:
    """For each strategy, its header for cost and its header for effect."""
    kinds = {name_key(name): kind for kind in ("cost", "effect") for name in _NAMES[kind]}
    strategies: dict[str, dict[str, str]] = {}
    for header in table.headers:
        parts = _WIDE.fullmatch(header)
        if not parts or not (kind := kinds.get(name_key(parts[1]))):
            continue
        # "effect:novel" goes with "cost:Novel", unless there is a strategy of that very spelling.
        unpaired = (n for n, pair in strategies.items() if kind not in pair and name_key(n) == name_key(parts[2]))
        name = parts[2] if parts[2] in strategies else next(unpaired, parts[2])
        if kind in strategies.setdefault(name, {}):
            raise InputError(f"{shown(name)} has two columns of {kind}.", Location(table.file, table.header_line))
        strategies[name][kind] = header
    return strategies


def _read_wide(table: Table, strategies: dict[str, dict[str, str]]) -> pd.DataFrame:
    for name, pair in strategies.items():
        for kind in {"cost", "effect"} - pair.keys():
            raise InputError(f"There is no column '{kind}:{name}'.", Location(table.file, table.header_line))
    draw_column = table.find(*_DRAW)
    draws = _distinct_draws(table, draw_column) if draw_column else np.arange(len(table))
    order = np.argsort(draws)
    cost, effect = (
        np.column_stack([table.numbers(pair[kind]) for pair in strategies.values()])[order].ravel()
        for kind in ("cost", "effect")
    )
    names = np.tile(np.array(list(strategies), object), len(table))
    return pd.DataFrame(
        {"draw": draws[order].repeat(len(strategies)), "strategy": names, "cost": cost, "qalys": effect}
    )
