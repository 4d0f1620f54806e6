"""Sums over a spell's cycles, of two tables that are read on different clocks or times different factors.

No running sum can hold those, since people differ. But each person reads a slice of each table straight through, so a
cycle costs a fraction of a nanosecond.
"""

from enum import IntEnum
from typing import Any

from microsim.solvers.machine.primitives import floats, part
from microsim.solvers.machine.vectors import four, load, sum_of_four, where_above

STRIDE = 16  # Cycles that are summed at a time. A table has so many more cells than are needed.
# For each table the address of a person's cell for cycle 0, and their factor; and then how the two are joined.
Pair = tuple[int, float, int, float, int]


class Join(IntEnum):
    PRODUCT = 0
    SUM = 1
    LARGER = 2


@part
def _four_cycles(pair: Pair, cycle: int) -> Any:
    one, factor, other, scale, join = pair
    a, b = load(floats(one + 8 * cycle), 0) * four(factor), load(floats(other + 8 * cycle), 0) * four(scale)
    if join == Join.LARGER:
        return b + where_above(a - b, four(0.0)) + (a - a)  # The last passes on a NaN.
    return a + b if join == Join.SUM else a * b


@part
def _one_cycle(pair: Pair, cycle: int) -> float:
    one, factor, other, scale, join = pair
    a: float = floats(one)[cycle] * factor
    b: float = floats(other)[cycle] * scale
    if join == Join.LARGER:
        return a if a > b or a != a else b
    return a + b if join == Join.SUM else a * b


@part
def passing(pair: Pair, cycle: int, end: int, left: float) -> tuple[int, float]:
    """The cycle in which the hazard uses up what is left, and how far into it; or -1 if the hazard is impossible there.
    It stops at `end` or soon after.
    """
    while cycle < end:
        early = _four_cycles(pair, cycle) + _four_cycles(pair, cycle + 4)
        hazard = sum_of_four(early + (_four_cycles(pair, cycle + 8) + _four_cycles(pair, cycle + 12)))
        if not hazard <= left:
            break
        cycle, left = cycle + STRIDE, left - hazard
    while cycle < end:
        hazard = _one_cycle(pair, cycle)
        if not hazard <= left:
            return cycle, left / hazard if hazard == hazard else -1.0
        cycle, left = cycle + 1, left - hazard
    return cycle, 0.0


@part
def summed(pair: Pair, first: int, end: int) -> float:
    sums, whole = four(0.0), first + (max(end - first, 0) & -4)
    for cycle in range(first, whole, 4):
        sums = sums + _four_cycles(pair, cycle)
    found: float = sum_of_four(sums)
    for cycle in range(whole, end):
        found += _one_cycle(pair, cycle)
    return found
