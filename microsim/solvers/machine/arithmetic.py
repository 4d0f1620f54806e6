"""The operations of an expression on whole registers, in loops that vectorize.

Each matches its namesake in `form.operations`, NaN included.
"""

from enum import IntEnum, auto

import numpy as np
from numba import types

from microsim.solvers.machine import elementary
from microsim.solvers.machine.lanes import over_arrays
from microsim.solvers.machine.primitives import (
    Pointer,
    call_with_one,
    call_with_two,
    part,
)


class Operation(IntEnum):
    ADD = auto()
    SUBTRACT = auto()
    MULTIPLY = auto()
    DIVIDE = auto()
    POWER = auto()
    MIN = auto()
    MAX = auto()
    LESS = auto()
    AT_MOST = auto()
    EQUAL = auto()
    EXP = auto()
    LOG = auto()
    SQRT = auto()
    FLOOR = auto()
    ABS = auto()
    WHERE = auto()
    NEAR_POWER = auto()  # To 13 digits, and several times as fast.
    ROUGH_EXP = auto()  # To 6 digits.
    HAZARD_OF = auto()  # A probability's: -log(1 - p).
    CALL_WITH_ONE = auto()  # These two call a special function of scipy's. Its address is their last operand.
    CALL_WITH_TWO = auto()


WITH_ONE_NUMBER = (
    "add",
    "multiply",
    "less",
    "at_most",
    "min",
    "max",
)  # Common enough to have a loop for a constant operand.


exp, log, rough_exp, hazard_of = (
    over_arrays(each, [types.CPointer(types.float64)], 16, 1)
    for each in (elementary.exp, elementary.log, elementary.rough_exp, elementary.hazard_of)
)


@part
def calculate(operation: int, out: Pointer, a: Pointer, b: Pointer, c: Pointer, count: int) -> None:
    if operation == Operation.ADD:
        for i in range(count):
            out[i] = a[i] + b[i]
    elif operation == Operation.SUBTRACT:
        for i in range(count):
            out[i] = a[i] - b[i]
    elif operation == Operation.MULTIPLY:
        for i in range(count):
            out[i] = a[i] * b[i]
    elif operation == Operation.DIVIDE:
        for i in range(count):
            out[i] = a[i] / b[i]
    elif operation == Operation.WHERE:
        for i in range(count):
            condition, yes, no = a[i], b[i], c[i]
            out[i] = condition if condition != condition else (yes if condition != 0 else no)
    elif operation == Operation.POWER:
        for i in range(count):
            x, y = a[i], b[i]
            out[i] = np.nan if (x != x) | (y != y) else x * x if y == 2 else x**y
    elif operation == Operation.NEAR_POWER:
        log(out, a, count)
        for i in range(count):
            out[i] *= b[i]
        exp(out, out, count)
        for i in range(count):
            if out[i] != out[i] and a[i] == a[i] and b[i] == b[i]:  # Such as a whole power of a negative number.
                out[i] = a[i] ** b[i]
    elif operation == Operation.MIN:
        for i in range(count):
            x, y = a[i], b[i]
            out[i] = x if (x < y) | (x != x) else y
    elif operation == Operation.MAX:
        for i in range(count):
            x, y = a[i], b[i]
            out[i] = x if (x > y) | (x != x) else y
    elif operation == Operation.LESS or operation == Operation.AT_MOST or operation == Operation.EQUAL:
        below, same = 1.0 * (operation != Operation.EQUAL), 1.0 * (operation != Operation.LESS)
        for i in range(count):
            x, y = a[i], b[i]
            out[i] = below if x < y else (same if x == y else (0.0 if x > y else np.nan))
    elif operation == Operation.EXP:
        exp(out, a, count)
    elif operation == Operation.LOG:
        log(out, a, count)
    elif operation == Operation.ROUGH_EXP:
        rough_exp(out, a, count)
    elif operation == Operation.HAZARD_OF:
        hazard_of(out, a, count)
    elif operation == Operation.SQRT:
        for i in range(count):
            out[i] = np.sqrt(a[i])
    elif operation == Operation.FLOOR:
        for i in range(count):
            out[i] = np.floor(a[i])
    elif operation == Operation.ABS:
        for i in range(count):
            out[i] = abs(a[i])
    elif operation == Operation.CALL_WITH_ONE:
        for i in range(count):
            out[i] = call_with_one(np.int64(b[0]), a[i])
    elif operation == Operation.CALL_WITH_TWO:
        for i in range(count):
            out[i] = call_with_two(np.int64(c[0]), a[i], b[i])


@part
def require(out: Pointer, values: Pointer, bounds: Pointer, count: int) -> None:
    """NaN for a value outside the bounds, which are low, high, and how near to whole it must be (0 for any)."""
    low, high, slack = bounds[0], bounds[1], bounds[2]
    for i in range(0 if slack else count):
        x = values[i]
        out[i] = x if (x >= low) & (x <= high) else np.nan
    for i in range(count if slack else 0):
        x = values[i]
        out[i] = x if (x >= low) & (x <= high) & (abs(x - np.rint(x)) < slack) else np.nan


@part
def calculate_with(operation: int, out: Pointer, a: Pointer, number: float, first: bool, count: int) -> None:
    """One of `WITH_ONE_NUMBER`, with one number for everyone, which is the `first` operand or the second."""
    if operation == Operation.MULTIPLY:
        for i in range(count):
            out[i] = a[i] * number
    elif operation == Operation.ADD:
        for i in range(count):
            out[i] = a[i] + number
    elif operation == Operation.MIN:
        for i in range(count):
            out[i] = number if (number < a[i]) | (number != number) else a[i]
    elif operation == Operation.MAX:
        for i in range(count):
            out[i] = number if (number > a[i]) | (number != number) else a[i]
    else:
        below, same, above = 1.0 - first, 1.0 * (operation == Operation.AT_MOST), 1.0 * first
        for i in range(count):
            x = a[i]
            out[i] = below if x < number else (same if x == number else (above if x > number else np.nan))


@part
def position(cells: Pointer, size: int, stride: int, value: float) -> float:
    """How many of the sorted cells are at most the value."""
    low = 0
    while size > 1:
        half = size >> 1
        low += half if cells[(low + half - 1) * stride] <= value else 0
        size -= half
    return value if value != value else float(low + (cells[low * stride] <= value))
