"""Arithmetic on registers, in loops that vectorize. It matches compiler/operations.py, NaN included."""

import math

import numpy as np

from microsim.kernels.instructions import Code
from microsim.kernels.machine import Pointer, bits_of, from_bits, multiply_add, part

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
def calculate(code: int, out: Pointer, a: Pointer, b: Pointer, c: Pointer, count: int) -> None:
    if code == Code.ADD:
        for i in range(count):
            out[i] = a[i] + b[i]
    elif code == Code.SUBTRACT:
        for i in range(count):
            out[i] = a[i] - b[i]
    elif code == Code.MULTIPLY:
        for i in range(count):
            out[i] = a[i] * b[i]
    elif code == Code.DIVIDE:
        for i in range(count):
            out[i] = a[i] / b[i]
    elif code == Code.WHERE:
        for i in range(count):
            condition, yes, no = a[i], b[i], c[i]
            out[i] = condition if condition != condition else (yes if condition != 0 else no)
    elif code == Code.REQUIRE:
        low, high, slack = b[0], b[1], b[2]
        for i in range(count):
            x = a[i]
            out[i] = x if (x >= low) & (x <= high) & ((slack == 0) | (abs(x - np.rint(x)) < slack)) else np.nan
    elif code <= Code.EQUAL:
        _compare(code, out, a, b, count)
    elif code == Code.EXP:
        for i in range(count):
            out[i] = exp(a[i])
    elif code == Code.LOG:
        for i in range(count):
            out[i] = log(a[i])
    elif code == Code.SQRT:
        for i in range(count):
            out[i] = np.sqrt(a[i])
    elif code == Code.FLOOR:
        for i in range(count):
            out[i] = np.floor(a[i])
    else:
        for i in range(count):
            out[i] = abs(a[i])


@part
def calculate_with(code: int, out: Pointer, a: Pointer, number: float, first: bool, count: int) -> None:
    """The commonest operations with one number for everyone, which is the `first` operand or the second."""
    if code == Code.MULTIPLY:
        for i in range(count):
            out[i] = a[i] * number
    elif code == Code.ADD:
        for i in range(count):
            out[i] = a[i] + number
    else:
        below, same, above = 1.0 - first, 1.0 * (code == Code.AT_MOST), 1.0 * first
        for i in range(count):
            x = a[i]
            out[i] = below if x < number else (same if x == number else (above if x > number else np.nan))


@part
def _compare(code: int, out: Pointer, a: Pointer, b: Pointer, count: int) -> None:
    if code == Code.POWER:
        for i in range(count):
            x, y = a[i], b[i]
            out[i] = np.nan if (x != x) | (y != y) else x * x if y == 2 else x**y
    elif code == Code.MIN:
        for i in range(count):
            x, y = a[i], b[i]
            out[i] = x if (x < y) | (x != x) else y
    elif code == Code.MAX:
        for i in range(count):
            x, y = a[i], b[i]
            out[i] = x if (x > y) | (x != x) else y
    else:
        below, same = (0.0 if code == Code.EQUAL else 1.0), (0.0 if code == Code.LESS else 1.0)
        for i in range(count):
            x, y = a[i], b[i]
            out[i] = below if x < y else (same if x == y else (0.0 if x > y else np.nan))


@part
def position(cells: Pointer, size: int, stride: int, value: float) -> float:
    """How many of the sorted cells are at most the value."""
    low = 0
    while size > 1:
        half = size >> 1
        low += half if cells[(low + half - 1) * stride] <= value else 0
        size -= half
    return value if value != value else float(low + (cells[low * stride] <= value))
