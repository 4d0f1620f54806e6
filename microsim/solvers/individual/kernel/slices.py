"""Sums over a spell's cycles, of two tables that are read on different clocks, such as age and the time in a level.

No running sum can hold those, since people's clocks differ. But each person reads a slice of each table straight
through, so a cycle costs a fraction of a nanosecond. The addresses are of the cells that stand for cycle 0.
"""

from typing import Any

from microsim.solvers.machine.primitives import floats, part
from microsim.solvers.machine.vectors import four, load, sum_of_four, where_above

STRIDE = 16  # Cycles that are summed at a time. A table has so many more cells than are needed.


@part
def _four_cycles(one: int, other: int, is_floor: bool, cycle: int) -> Any:
    a, b = load(floats(one + 8 * cycle), 0), load(floats(other + 8 * cycle), 0)
    return b + where_above(a - b, four(0.0)) + (a - a) if is_floor else a * b  # NaN passes through either.


@part
def _in_cycle(one: int, other: int, is_floor: bool, cycle: int) -> float:
    """The product of the two cells, or the larger."""
    a, b = floats(one)[cycle], floats(other)[cycle]
    found: float = (a if a > b or a != a else b) if is_floor else a * b
    return found


@part
def _in_stride(one: int, other: int, is_floor: bool, cycle: int) -> float:
    early = _four_cycles(one, other, is_floor, cycle) + _four_cycles(one, other, is_floor, cycle + 4)
    late = _four_cycles(one, other, is_floor, cycle + 8) + _four_cycles(one, other, is_floor, cycle + 12)
    found: float = sum_of_four(early + late)
    return found


@part
def passing(one: int, other: int, is_floor: bool, cycle: int, end: int, left: float) -> tuple[int, float]:
    """The cycle in which the hazard uses up what is left, and how far into it; or -1 if the hazard is impossible there.
    It stops at `end` or soon after.
    """
    while cycle < end:
        hazard = _in_stride(one, other, is_floor, cycle)
        if not hazard <= left:
            break
        cycle, left = cycle + STRIDE, left - hazard
    while cycle < end:
        hazard = _in_cycle(one, other, is_floor, cycle)
        if not hazard <= left:
            return cycle, left / hazard if hazard == hazard else -1.0
        cycle, left = cycle + 1, left - hazard
    return cycle, 0.0


@part
def summed(one: int, other: int, is_floor: bool, first: int, end: int) -> float:
    sums, whole = four(0.0), first + (max(end - first, 0) & -4)
    for cycle in range(first, whole, 4):
        sums = sums + _four_cycles(one, other, is_floor, cycle)
    found: float = sum_of_four(sums)
    for cycle in range(whole, end):
        found += _in_cycle(one, other, is_floor, cycle)
    return found
