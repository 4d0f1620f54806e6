"""The operations of an expression on whole registers, in loops that vectorize.

Each matches its namesake in `form.operations`, NaN included.
"""

import math
from enum import IntEnum, auto

import numpy as np

from microsim.solvers.machine.primitives import (
    Pointer,
    bits_of,
    call_with_one,
    call_with_two,
    from_bits,
    multiply_add,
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
_LOG_2_HIGH, _LOG_2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_ROUNDER = 1.5 * 2.0**52  # Adding it leaves the nearest whole number in the low bits.
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(11, -1, -1))
_LOG_SERIES = tuple(2 / power for power in range(21, 1, -2))


@part
def exp(value: float) -> float:
    """Right to one part in 10^14. The C library's cannot be vectorized."""
    value = 710.0 if value > 710.0 else value
    value = -746.0 if value < -746.0 else value
    shifted = value * (1 / math.log(2)) + _ROUNDER
    twos = shifted - _ROUNDER
    rest = multiply_add(twos, -_LOG_2_LOW, multiply_add(twos, -_LOG_2_HIGH, value))
    odd, even = _EXP_SERIES[0], _EXP_SERIES[1]  # Two chains, which run side by side.
    for i in range(2, len(_EXP_SERIES), 2):
        odd, even = multiply_add(odd, rest * rest, _EXP_SERIES[i]), multiply_add(even, rest * rest, _EXP_SERIES[i + 1])
    series = multiply_add(odd, rest, even)
    biased = np.uint64(bits_of(shifted) - bits_of(_ROUNDER) + 2046)
    half = biased >> np.uint64(1)  # In two factors, so that overflow and underflow come out right.
    result: float = series * from_bits(half << np.uint64(52)) * from_bits((biased - half) << np.uint64(52))
    return result


@part
def log(value: float) -> float:
    tiny = value < 1e-300
    bits = bits_of(value * 2.0**100 if tiny else value) + (bits_of(1.0) - bits_of(math.sqrt(0.5)))
    twos = (
        from_bits(np.int64(np.uint64(bits) >> np.uint64(52)) + bits_of(_ROUNDER))
        - _ROUNDER
        - (1123.0 if tiny else 1023.0)
    )
    excess = from_bits((bits & (2**52 - 1)) + bits_of(math.sqrt(0.5))) - 1.0
    ratio = excess / (2.0 + excess)
    series = 0.0
    for coefficient in _LOG_SERIES:
        series = multiply_add(series, ratio * ratio, coefficient)
    result: float = twos * _LOG_2_HIGH + (excess - ratio * (excess - series * ratio * ratio) + twos * _LOG_2_LOW)
    result = result if value < np.inf else value
    return result if value > 0 else (-np.inf if value == 0 else np.nan)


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
        for i in range(count):
            out[i] = log(a[i]) * b[i]
        for i in range(count):
            out[i] = exp(out[i])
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
        for i in range(count):
            out[i] = exp(a[i])
    elif operation == Operation.LOG:
        for i in range(count):
            out[i] = log(a[i])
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
    for i in range(count):
        x = values[i]
        out[i] = x if (x >= low) & (x <= high) & ((slack == 0) | (abs(x - np.rint(x)) < slack)) else np.nan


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
