"""exp, log and the transforms of random numbers, on many numbers at once. The C library's cannot be vectorized.

Each is a long chain of dependent operations, so it is written in LLVM on several vectors' worth side by side, which
keeps the processor busy. The polynomials interpolate at Chebyshev's points.
"""

from __future__ import annotations

import math
import struct
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import types

from microsim.solvers.machine.primitives import call, primitive

WIDE = 16  # Numbers at once.
_LOG_2_HIGH, _LOG_2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_ROUNDER = 1.5 * 2.0**52  # Adding it leaves the nearest whole number in the low bits.
_EXP = (  # Of (e^x - 1 - x) / x², within log(2) / 2 of 0.
    0.5, 0.16666666666648297, 0.04166666666665242, 0.008333333353723098, 0.001388888890534684, 0.00019841208745122608,
    2.4801537221910033e-05, 2.7625108593009478e-06, 2.7613409674552823e-07,
)  # fmt: skip
_LOG = (  # Of (log((1 + q) / (1 - q)) - 2 q) / q³, in q².
    0.6666666666666208, 0.4000000001121182, 0.2857142413663627, 0.22222862463799065, 0.18140185772958126,
    0.16621938471804512,
)  # fmt: skip
_SCORE = (  # Of the normal score of a tail, less s = sqrt(-2 log tail), in 1 / s - 1 / 2.
    -0.898479398, -0.978132506, 0.670263863, -0.607328575, 0.673324997, -0.852063026, 0.569835269, -0.410046333,
    5.93917189, -10.7877669,
)  # fmt: skip
_DOUBLE, _SINGLE, _LONG, _WORD = ir.DoubleType(), ir.FloatType(), ir.IntType(64), ir.IntType(32)


class _Lanes:
    """A vector in LLVM. Python's operators write its instructions."""

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder, self.value, self.whole = builder, value, isinstance(value.type.element, ir.IntType)

    def _of(self, other: _Lanes | float) -> Any:
        kind = self.value.type
        return other.value if isinstance(other, _Lanes) else ir.Constant(kind, [kind.element(other)] * kind.count)

    def _apply(self, instruction: str, other: _Lanes | float) -> _Lanes:
        name = instruction if self.whole else f"f{instruction}"
        return _Lanes(self.builder, getattr(self.builder, name)(self.value, self._of(other)))

    def __add__(self, other: _Lanes | float) -> _Lanes:
        return self._apply("add", other)

    def __sub__(self, other: _Lanes | float) -> _Lanes:
        return self._apply("sub", other)

    def __mul__(self, other: _Lanes | float) -> _Lanes:
        return self._apply("mul", other)

    def __truediv__(self, other: _Lanes) -> _Lanes:
        return self._apply("div", other)

    def __and__(self, other: int) -> _Lanes:
        return self._apply("and_", other)

    def __xor__(self, other: _Lanes | int) -> _Lanes:
        return self._apply("xor", other)

    def __lshift__(self, bits: int) -> _Lanes:
        return self._apply("shl", bits)

    def __rshift__(self, bits: int) -> _Lanes:
        return self._apply("lshr", bits)

    def like(self, number: float) -> _Lanes:
        return _Lanes(self.builder, self._of(number))

    def to(self, conversion: str, element: Any) -> _Lanes:
        return _Lanes(
            self.builder, getattr(self.builder, conversion)(self.value, ir.VectorType(element, self.value.type.count))
        )

    def intrinsic(self, name: str, *others: _Lanes | float) -> _Lanes:
        kind = self.value.type
        full = f"llvm.{name}.v{kind.count}f{64 if kind.element == _DOUBLE else 32}"
        return _Lanes(self.builder, call(self.builder, full, kind, self.value, *map(self._of, others)))

    def times_plus(self, factor: _Lanes | float, term: _Lanes | float) -> _Lanes:
        return self.intrinsic("fma", factor, term)

    def unless(self, tested: _Lanes, comparison: str, limit: float, instead: _Lanes | float) -> _Lanes:
        """The other value where the comparison holds, which it never does for NaN."""
        holds = self.builder.fcmp_ordered(comparison, tested.value, tested._of(limit))
        return _Lanes(self.builder, self.builder.select(holds, self._of(instead), self.value))

    def polynomial(self, coefficients: Sequence[float]) -> _Lanes:
        """Its odd and its even terms are two chains, which run side by side."""
        square, chains = self * self, []
        for own in (coefficients[1::2], coefficients[::2]):
            chains.append(self.like(own[-1]))
            for coefficient in reversed(own[:-1]):
                chains[-1] = chains[-1].times_plus(square, coefficient)
        return chains[0].times_plus(self, chains[1])


def _bits(number: float, layout: str = "dq") -> int:
    return int(struct.unpack(layout[1], struct.pack(layout[0], number))[0])


def _exp(value: _Lanes) -> _Lanes:
    """Right to one part in 10^14."""
    value = value.unless(value, ">", 710, 710)
    value = value.unless(value, "<", -746, -746)
    shifted = value.times_plus(1 / math.log(2), _ROUNDER + 2046)
    twos = shifted - (_ROUNDER + 2046)
    rest = twos.times_plus(-_LOG_2_LOW, twos.times_plus(-_LOG_2_HIGH, value))
    series = rest.polynomial((1, 1, *_EXP))
    biased = shifted.to("bitcast", _LONG)
    half = biased >> 1  # In two factors, so that overflow and underflow come out right.
    return series * (half << 52).to("bitcast", _DOUBLE) * ((biased - half) << 52).to("bitcast", _DOUBLE)


def _log_near_one(mantissa: _Lanes, terms: int) -> _Lanes:
    ratio = (mantissa - 1) / (mantissa + 1)
    return (ratio * ratio).polynomial((2, *_LOG[:terms])) * ratio


def _log(value: _Lanes) -> _Lanes:
    root_half, scaled = _bits(math.sqrt(0.5)), value.unless(value, "<", 1e-300, value * 2.0**100)
    bits = scaled.to("bitcast", _LONG) + (_bits(1.0) - root_half)
    bias = value.like(_ROUNDER + 1023).unless(value, "<", 1e-300, _ROUNDER + 1123)
    twos = ((bits >> 52) + _bits(_ROUNDER)).to("bitcast", _DOUBLE) - bias
    found = twos.times_plus(math.log(2), _log_near_one(((bits & 2**52 - 1) + root_half).to("bitcast", _DOUBLE), 6))
    odd = value.unless(value, "<", 0, math.nan).unless(value, "==", 0, -math.inf)
    return odd.unless(value, ">", 0, found.unless(value, "==", math.inf, value))


def _minus_log_share(numbers: _Lanes) -> _Lanes:
    """-log((n + 0.5) / 2^31), in single precision, which works on twice as many at once."""
    root_half = _bits(math.sqrt(0.5), "fi")
    bits = (numbers.to("sitofp", _SINGLE) + 0.5).to("bitcast", _WORD) + (_bits(1.0, "fi") - root_half)
    twos = ((bits >> 23) - (127 + 31)).to("sitofp", _SINGLE)
    return twos.times_plus(math.log(2), _log_near_one(((bits & 2**23 - 1) + root_half).to("bitcast", _SINGLE), 3)) * -1


def _exponential(numbers: _Lanes) -> _Lanes:
    """Right to 3 parts in 10^7 or to 10^-7, and above 0."""
    found = _minus_log_share(numbers)
    return found.unless(found, "<", 1e-8, 1e-8).to("fpext", _DOUBLE)


def _normal_score(numbers: _Lanes) -> _Lanes:
    """Right to five millionths, and the same on both sides."""
    upper = numbers >> 30
    root = (_minus_log_share(numbers ^ ((numbers.like(0) - upper) >> 1)) * 2).intrinsic("sqrt")
    score = (root.like(1) / root - 0.5).polynomial(_SCORE) + root
    return (score.to("bitcast", _WORD) ^ ((upper ^ 1) << 31)).to("bitcast", _SINGLE).to("fpext", _DOUBLE)


def _in_memory(function: Callable[[_Lanes], _Lanes], width: int, given: Any = types.float64) -> Callable[..., Any]:
    """For kernels: `(out, values, first)` works on so many numbers from the position `first` on."""

    def generate(builder: Any, out: Any, values: Any, first: Any) -> Any:
        def place(pointer: Any, element: Any) -> Any:
            return builder.bitcast(builder.gep(pointer, [first]), ir.VectorType(element, width).as_pointer())

        loaded = builder.load(place(values, _DOUBLE if given == types.float64 else _WORD), align=1)
        builder.store(function(_Lanes(builder, loaded)).value, place(out, _DOUBLE), align=1)
        return first

    return primitive(types.int64, [types.CPointer(types.float64), types.CPointer(given), types.int64], generate)


wide_exp, single_exp, wide_log, single_log = (_in_memory(each, n) for each in (_exp, _log) for n in (WIDE, 1))
# These two take random numbers, twice as many at once.
wide_exponential, wide_normal_score = (
    _in_memory(each, 2 * WIDE, types.uint32) for each in (_exponential, _normal_score)
)
