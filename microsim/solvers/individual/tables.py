"""The two kinds of table that the individual solver's inner loops read: limits, and amounts in fours."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from microsim.form.evaluation import Evaluation, Grid
from microsim.form.nodes import CYCLE, ROUNDING, Node
from microsim.form.stages import Entry
from microsim.solvers.individual.kernel.choosing import FACTOR, FLAWED, GROUPS, HIGHEST, IMPOSSIBLE
from microsim.solvers.individual.kernel.counting import HOLDS, HOLDS_NAN, HOLDS_NUMBERS, HOLDS_ZEROS, PERIOD
from microsim.solvers.machine.lowering import Array, Cells, Maker, Shape, aligned
from microsim.solvers.machine.random_numbers import SCALE

_CACHED = 12_000  # Rows of amounts that stay in the processor's cache while their four columns are written.


def possible_rows(chances: Sequence[Node], shape: Shape) -> Array:
    """For each branch, the rows from which it can be taken, whatever is not known of its chance."""
    return np.array([Evaluation(None).table(chance, shape.variables, False)[0, :, 0] != 0 for chance in chances])


def sieve_factor(shape: Shape) -> int:
    """Rows are grouped by their first variable, which has the most levels."""
    together = 1 if shape.rows <= GROUPS else shape.strides[0] * -(-shape.variables[0].size // GROUPS)
    return min(-(-(2**28) // together), (GROUPS * 2**28 - 1) // max(shape.rows - 1, 1))


def slots_of(possible: Array) -> tuple[Array, int]:
    """Where each branch stands among those that are possible from a row, and the room that a row needs."""
    most = max(1, int(possible.sum(axis=0).max()))
    return np.cumsum(possible, axis=0) - 1, 1 if len(possible) == 1 else -(-most // 4) * 4


def highest_taking(totals: Array) -> Array:
    """The highest random number n for which n + 0.5 is below each running total of probability, as for a weighed
    branch. The totals are overwritten, since a PSA's tables are too large to copy at each step.
    """
    np.fmax(totals, 0, out=totals)
    np.minimum(totals, 1, out=totals)
    totals *= SCALE
    totals -= 1.5
    return np.ceil(totals, out=totals).astype(np.int32)


def limit_tables(chances: Sequence[Node], shape: Shape, possible: Array) -> Maker:
    """Makes a choice's sieve and its limits: see `kernel.choosing`. `possible` says which branch can be taken from a
    row.
    """
    slots, width = slots_of(possible)
    rows, factor = [np.flatnonzero(each) for each in possible], sieve_factor(shape)
    groups, firsts = np.unique(np.arange(shape.rows) * factor >> 28, return_index=True)

    def make(evaluation: Evaluation) -> list[Array]:
        tables = [evaluation.rows(x, shape.variables, shape.timed, own) for x, own in zip(chances, rows, strict=True)]
        running = np.zeros((width, max(map(len, tables)), shape.rows, max(table.shape[2] for table in tables)))
        for table, own, slot in zip(tables, rows, slots, strict=True):
            running[slot[own], :, own] = table.swapaxes(0, 1)
        for slot in range(1, width):
            running[slot] += running[slot - 1]
        flawed = ~(running[-1] <= 1 + ROUNDING)
        limits = highest_taking(running)
        if flawed.any():
            limits[:, flawed] = IMPOSSIBLE
        sieve = np.full((running.shape[1], HIGHEST + 1, running.shape[3]), -1, np.int32)
        sieve[:, groups] = np.maximum.reduceat(limits[-1], firsts, axis=1)
        sieve[:, FACTOR], sieve[:, FLAWED], sieve[:, HIGHEST] = (
            factor,
            flawed.any(axis=1),
            sieve[:, :GROUPS].max(axis=1),
        )
        return [sieve.transpose(2, 0, 1), limits.transpose(3, 1, 2, 0)]

    return make


def by_period(evaluation: Evaluation, roots: Sequence[Node]) -> tuple[Evaluation, Array]:
    """An evaluation that has one cycle for each period in which the roots stay the same, such as an age band; and the
    period of each real cycle.
    """
    given: dict[Node, Grid] = {}
    waiting, seen = list(roots), set(roots)
    while waiting:
        node = waiting.pop()
        if CYCLE in node.leaves and "variable" in node.kinds:
            waiting += set(node.parts) - seen
            seen.update(node.parts)
        else:
            given[node] = evaluation(node)
    timed = {node: grid for node, grid in given.items() if CYCLE in node.leaves}
    begins = np.arange(evaluation.cycles if timed else 1) == 0
    for _, values in timed.values():
        begins[1:] |= (values[1:] != values[:-1]).any(axis=tuple(range(1, values.ndim)))
    if not begins.all():
        given |= {node: Grid(axes, values[begins]) for node, (axes, values) in timed.items()}
        evaluation = Evaluation(evaluation.values, int(begins.sum()), given)
    return evaluation, begins.cumsum() - 1


def amount_cells(group: Mapping[int, Entry], shape: Shape) -> Cells:
    def count(evaluation: Evaluation) -> int:
        _, periods = by_period(evaluation, [entry.amount for entry in group.values()])
        return 4 * shape.rows * int(periods[-1] + 1) + 2 * len(periods)

    return count


def amount_tables(group: Mapping[int, Entry], shape: Shape) -> Maker:
    """Makes three tables for a group of four channels: the amounts by period and row, the weight of each cycle, and its
    contents. Those say whether its amounts are all zeros, are ordinary numbers or include an impossible one; and then
    which period it is in.
    """
    weighted = Shape.of(entry.weight for entry in group.values())

    def side_by_side(columns: Mapping[int, Array]) -> Array:
        cycles, rows, sets = np.broadcast_shapes(*(column.shape for column in columns.values()))
        table, step = aligned((sets, cycles, rows, 4), float), max(1, _CACHED // (cycles * rows))
        for first in range(0, sets, step):
            for slot, column in columns.items():
                own = column[..., first : first + step] if column.shape[2] > 1 else column
                table[first : first + step, ..., slot % 4] = own.transpose(2, 0, 1)
        return table

    def make(evaluation: Evaluation) -> list[Array]:
        fewer, periods = by_period(evaluation, [entry.amount for entry in group.values()])
        columns = {i: fewer.table(e.amount, shape.variables, CYCLE in e.amount.leaves) for i, e in group.items()}
        amounts = side_by_side(columns)
        weights = side_by_side({i: evaluation.table(e.weight, (), weighted.timed) for i, e in group.items()})
        size: Any = sum(np.einsum("ijk,ijk->ki", each, each) for each in columns.values())
        contents = np.empty((len(size), len(periods), 2), np.int64)
        holds = np.where(np.isfinite(size), np.where(size > 0, HOLDS_NUMBERS, HOLDS_ZEROS), HOLDS_NAN)
        contents[..., HOLDS], contents[..., PERIOD] = holds[:, periods], periods
        return [amounts, weights, contents]

    return make
