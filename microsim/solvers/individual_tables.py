"""The two kinds of table that the individual solver's inner loops read: thresholds, and amounts in fours."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from microsim.compiler.evaluation import Evaluation
from microsim.compiler.nodes import ROUNDING, Node
from microsim.compiler.stages import Entry
from microsim.kernels.chance import SCALE
from microsim.kernels.choosing import IMPOSSIBLE
from microsim.kernels.counting import FLAWED, NOTHING, SOUND
from microsim.solvers.lowering import Array, Maker, Shape


def slots_of(possible: Array) -> tuple[Array, int]:
    """Where each branch stands among those that are possible from a row, and the room that a row needs."""
    return np.cumsum(possible, axis=0) - 1, max(4, -(-int(possible.sum(axis=0).max()) // 4) * 4)


def threshold_tables(chances: Sequence[Node], shape: Shape, possible: Array) -> Maker:
    """For each row: the threshold for moving at all; the highest of those in a cycle; one for each branch."""
    slots, width = slots_of(possible)
    rows = [np.flatnonzero(each) for each in possible]

    def make(evaluation: Evaluation) -> list[Array]:
        tables = [evaluation.table(chance, shape.variables, shape.timed) for chance in chances]
        running = np.zeros((width, *np.broadcast_shapes(*{table.shape for table in tables})))
        for table, own, slot in zip(tables, rows, slots, strict=True):
            running[slot[own], :, own] = table[:, own].swapaxes(0, 1)
        for slot in range(1, width):
            running[slot] += running[slot - 1]
        sound = running[-1] <= 1 + ROUNDING
        # A random number n takes a branch if n + 0.5 is below its running total, as for a weighed branch.
        thresholds = np.ceil(np.fmin(np.fmax(running, 0), 1) * SCALE - 0.5).astype(np.uint32)
        overall = np.where(sound, thresholds[-1], np.uint32(IMPOSSIBLE)).transpose(2, 0, 1)
        return [overall, overall.max(axis=2, keepdims=True).astype(np.int64), thresholds.transpose(3, 1, 2, 0)]

    return make


def amount_tables(group: Mapping[int, Entry], shape: Shape) -> Maker:
    """For four channels: the amounts by row; their weights; and whether a cycle's amounts need any attention."""
    weighted = Shape.of(entry.weight for entry in group.values())

    def side_by_side(columns: Mapping[int, Array]) -> Array:
        cycles, rows, arms = np.broadcast_shapes(*(column.shape for column in columns.values()))
        table = np.zeros((arms, cycles, rows, 4))
        for slot, column in columns.items():
            table[..., slot % 4] = column.transpose(2, 0, 1)
        return table

    def make(evaluation: Evaluation) -> list[Array]:
        amounts = side_by_side({i: evaluation.table(e.amount, shape.variables, shape.timed) for i, e in group.items()})
        weights = side_by_side({i: evaluation.table(e.weight, (), weighted.timed) for i, e in group.items()})
        flat = amounts.reshape(*amounts.shape[:2], -1)
        size = np.einsum("ijk,ijk->ij", flat, flat)[..., None]
        return [amounts, weights, np.where(np.isfinite(size), np.where(size > 0, SOUND, NOTHING), FLAWED).astype(np.int64)]

    return make
