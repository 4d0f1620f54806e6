"""Lowering a choice whose chances are the same for all in a row of a table, but are known only during the run."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from microsim.form.nodes import Node
from microsim.solvers.individual.expressions import ExpressionCode
from microsim.solvers.individual.instructions import choices, rows, visits
from microsim.solvers.individual.kernel.choosing import RESULT_BRANCH
from microsim.solvers.individual.tables import possible_rows, sieve_factor, slots_of
from microsim.solvers.machine.lowering import Shape

_MOST_ROWS, _MOST_BRANCHES = 2**14, 200
_BY_ROW = {"parameter", "cells", "cycle", "variable", "shared"}  # Kinds of leaf.


def lower_by_rows(code: ExpressionCode, chances: Sequence[Node], purpose: int, spare_column: int) -> int | None:
    """Leaves pending those who take a branch, if there are many more people than rows.

    It gives the jump that is then made, over the instructions that do the same for a few; or None if it has no way.
    """
    shape = Shape.of(chances)
    if not all(each.kinds <= _BY_ROW for each in chances) or shape.rows > _MOST_ROWS or len(chances) > _MOST_BRANCHES:
        return None
    possible = possible_rows(chances, shape)
    slots, width = slots_of(possible)
    width = max(width, 4)
    results = np.zeros((shape.rows, width + 1), np.int32)
    few = code.emit(rows.ForEachRow(code.depth, shape.rows, shape.rows * width))
    sieve, limits = code.allocate(False), code.allocate(False)
    with code.for_each_row(shape):
        for position, (register, own) in enumerate(zip(code.registers(chances), possible, strict=True)):
            results[own, slots[position][own]] = position + 1 << RESULT_BRANCH
            places = code.fixed_table(np.where(own, slots[position], width * bool(position)).astype(np.int32))
            code.emit(rows.SetLimits(code.depth, register, places, limits, width, not position))
        code.emit(rows.MakeSieve(code.depth, sieve, sieve_factor(shape), limits, width))
    code.find_rows(shape)
    code.emit(
        choices.Choose(code.depth, purpose, ~sieve, ~limits, width, code.fixed_table(results), spare_column, True)
    )
    code.release(sieve)
    code.release(limits)
    done, code.keyed = code.emit(visits.Jump()), None
    code.land(few)
    return done
