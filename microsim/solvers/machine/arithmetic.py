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
    bits_of,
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
    NEAR_POWER = auto()  # To 13 digits, and several times as fast. Its last operand is the log of its first.
    FAIR_POWER = auto()  # The same, but exact where a power can be, so that 10 ** 3 is not under 1000.
    ROUGH_EXP = auto()  # To 6 digits.
    HAZARD_OF = auto()  # A probability's: -log(1 - p).
    ERFC_SERIES = auto()  # For the normal distribution: see `elementary`.
    CALL_WITH_ONE = auto()  # These two call a special function of scipy's. Its address is their last operand.
    CALL_WITH_TWO = auto()


# Common enough to have a loop for a constant operand.
WITH_ONE_NUMBER = ("add", "subtract", "multiply", "divide", "less", "at_most", "min", "max")


exp, rough_exp, hazard_of, erfc_series = (
    over_arrays(each, [types.CPointer(types.float64)], 16, 1)
    for each in (elementary.exp, elementary.rough_exp, elementary.hazard_of, elementary.erfc_series)
)
log = over_arrays(elementary.log, [types.CPointer(types.float64)], 8, 1)


@part
def _may_be_exact(power: float, exponent: float) -> bool:
    """Whether the exponent is a whole or a half, or the power is within 12 digits of a number with few bits."""
    return bool((2 * exponent == np.floor(2 * exponent)) | ((bits_of(power) + 2**13) & (2**29 - 1) < 2**14))


@part
def _power(out: Pointer, bases: Pointer, exponents: Pointer, logs: Pointer, exact: bool, count: int) -> None:
    """As exp(y log x). The C library's power is called where that is not a number, as for a whole power of a negative
    number; and if asked, where the power may be `exact`.
    """
    for i in range(count):
        out[i] = logs[i] * exponents[i]
    exp(out, out, count)
    doubtful = False
    for i in range(count):
        doubtful |= (out[i] != out[i]) | (exact & _may_be_exact(out[i], exponents[i]))
    for i in range(count if doubtful else 0):
        x, y = bases[i], exponents[i]
        if x == x and y == y and (out[i] != out[i] or (exact and _may_be_exact(out[i], y))):
            out[i] = x * x if y == 2 else x**y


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
    elif operation == Operation.NEAR_POWER or operation == Operation.FAIR_POWER:
        _power(out, a, b, c, operation == Operation.FAIR_POWER, count)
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
    elif operation == Operation.ERFC_SERIES:
        erfc_series(out, a, count)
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
    elif operation == Operation.SUBTRACT:
        for i in range(count):
            out[i] = number - a[i] if first else a[i] - number
    elif operation == Operation.DIVIDE:
        for i in range(count):
            out[i] = (number if first else a[i]) / (a[i] if first else number)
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
def positions(out: Pointer, values: Pointer, count: int, cells: Pointer, size: int, room: Pointer) -> None:
    """The `position` of each value. Whole numbers at even steps, such as a life table's ages, need no search."""
    first, step, even = cells[0], cells[1] - cells[0] if size > 1 else 1.0, 0
    is_whole = first == np.floor(first) and step == np.floor(step) and step > 0 and abs(first) + step < 1e9
    while is_whole and even < size and cells[even] == first + even * step:
        even += 1
    if even == size:
        for i in range(count):
            found = np.floor((np.floor(values[i]) - first) / step) + 1
            out[i] = 0.0 if found < 0 else (float(size) if found > size else found)
        return
    for i in range(count):
        room[i] = 0
    while size > 1:  # Each halving is done for all the values, so that none waits for the one before.
        half = size >> 1
        for i in range(count):
            room[i] += half & -np.int64(cells[room[i] + half - 1] <= values[i])
        size -= half
    for i in range(count):
        out[i] = room[i] + np.int64(cells[room[i]] <= values[i]) if values[i] == values[i] else np.nan


@part
def position(cells: Pointer, size: int, stride: int, value: float) -> float:
    """How many of the sorted cells are at most the value."""
    low = 0
    while size > 1:
        half = size >> 1
        low += half if cells[(low + half - 1) * stride] <= value else 0
        size -= half
    return value if value != value else float(low + (cells[low * stride] <= value))
