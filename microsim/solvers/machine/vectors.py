"""Several numbers worked on as one, for the loops that LLVM does not vectorize well by itself.

It is portable LLVM, which uses whatever vector instructions the processor has, with one short cut for AVX2.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import models, overload, register_model

from microsim.solvers.machine.lanes import Lanes, constant
from microsim.solvers.machine.primitives import call, primitive
from microsim.solvers.machine.processor import has_avx2

_INDEX, _WORD, _LONG = types.int64, ir.IntType(32), ir.IntType(64)


def _spread(builder: Any, value: Any, lanes: int) -> Any:
    return Lanes.spread(builder, value, lanes).value


class _Vector:
    """`load` and `store` count in whole vectors from a pointer. `of` repeats one number."""

    def __init__(self, name: str, element: Any, low_level: Any, lanes: int, operators: dict[Any, str]) -> None:
        self.low_level = vector = ir.VectorType(low_level, lanes)
        self.kind = kind = type(name, (types.Type,), {})(name)
        register_model(type(kind))(lambda manager, own: models.PrimitiveModel(manager, own, vector))
        pointer, whole = types.CPointer(element), element != types.float64

        def place(builder: Any, base: Any, index: Any) -> Any:
            return builder.gep(builder.bitcast(base, vector.as_pointer()), [index])

        def store(builder: Any, base: Any, index: Any, value: Any) -> Any:
            builder.store(value, place(builder, base, index), align=1)
            return index

        def repeat(builder: Any, value: Any) -> Any:
            return _spread(builder, builder.trunc(value, low_level) if whole else value, lanes)

        self.load = primitive(kind, [pointer, _INDEX], lambda b, base, index: b.load(place(b, base, index), align=1))
        self.store = primitive(_INDEX, [pointer, _INDEX, kind], store)
        self.of = primitive(kind, [_INDEX if whole else element], repeat)
        for symbol, instruction in operators.items():
            self._define(symbol, instruction)

    def _define(self, symbol: Any, instruction: str) -> None:
        function = primitive(self.kind, [self.kind] * 2, lambda b, left, right: getattr(b, instruction)(left, right))

        def choose(left: Any, right: Any) -> Callable[..., Any] | None:
            return (lambda left, right: function(left, right)) if left == right == self.kind else None

        overload(symbol, strict=False, jit_options={"_nrt": False, "forceinline": True})(choose)


_WHOLE = {operator.add: "add", operator.mul: "mul", operator.xor: "xor", operator.rshift: "lshr"}
_REAL = {operator.add: "fadd", operator.sub: "fsub", operator.mul: "fmul", operator.truediv: "fdiv"}
_quad = _Vector("Quad", types.float64, ir.DoubleType(), 4, _REAL)
_words = _Vector("Words", types.uint32, _WORD, 8, _WHOLE)
_shorts = _Vector("Shorts", types.uint16, ir.IntType(16), 16, _WHOLE)
load, store, four = _quad.load, _quad.store, _quad.of
load_words, store_words, eight = _words.load, _words.store, _words.of
load_shorts, store_shorts, sixteen = _shorts.load, _shorts.store, _shorts.of


def _lanes(builder: Any, holds: Any) -> Any:
    """A comparison of vectors as one bit for each lane."""
    return builder.zext(Lanes(builder, holds).bits(), _LONG)


def _all_at_least(builder: Any, value: Any, least: Any) -> Any:
    return builder.icmp_unsigned(
        "==", _lanes(builder, builder.fcmp_ordered(">=", value, _spread(builder, least, 4))), _LONG(15)
    )


def _all_finite_from(builder: Any, *operands: Any) -> Any:
    """Whether four vectors are finite and at least a number that is not negative."""
    a, b, c, d = (Lanes(builder, each) for each in operands[:4])
    lowest = reduce(lambda x, y: y.unless(x < y, x), (a, b, c, d))  # It may miss a NaN, which their sum has.
    holds = (Lanes.spread(builder, operands[4], 4) <= lowest) & ((a + b) + (c + d) < math.inf)
    return builder.icmp_unsigned("==", _lanes(builder, holds.value), _LONG(15))


def _side_by_side(builder: Any, *numbers: Any) -> Any:
    vector = _NOTHING
    for lane, number in enumerate(numbers):
        vector = builder.insert_element(vector, number, _WORD(lane))
    return vector


def _sums_across(builder: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    """The sum of each of four vectors, side by side."""

    def added(one: Any, other: Any, *orders: list[int]) -> Any:
        halves = (builder.shuffle_vector(one, other, ir.Constant(ir.VectorType(_WORD, 4), each)) for each in orders)
        return builder.fadd(*halves)

    pairs = [added(*each, [0, 4, 2, 6], [1, 5, 3, 7]) for each in ((a, b), (c, d))]
    return added(pairs[0], pairs[1], [0, 1, 4, 5], [2, 3, 6, 7])


def _sum_of_four(builder: Any, vector: Any) -> Any:
    a, b, c, d = (builder.extract_element(vector, _WORD(lane)) for lane in range(4))
    return builder.fadd(builder.fadd(a, c), builder.fadd(b, d))


_QUAD, _NOTHING = _quad.kind, ir.Constant(_quad.low_level, None)
quad = primitive(_QUAD, [types.float64] * 4, _side_by_side)
sums_across = primitive(_QUAD, [_QUAD] * 4, _sums_across)
sum_of_four = primitive(types.float64, [_QUAD], _sum_of_four)
add_product = primitive(_QUAD, [_QUAD] * 3, lambda b, *values: call(b, "llvm.fma.v4f64", _quad.low_level, *values))
all_at_least = primitive(types.boolean, [_QUAD, types.float64], _all_at_least)
all_finite_from = primitive(types.boolean, [*[_QUAD] * 4, types.float64], _all_finite_from)
where_present = primitive(
    _QUAD, [_QUAD] * 2, lambda b, x, mass: b.select(b.fcmp_unordered("!=", mass, _NOTHING), x, _NOTHING)
)
where_above = primitive(_QUAD, [_QUAD] * 2, lambda b, x, least: b.select(b.fcmp_ordered(">", x, least), x, _NOTHING))


def _widened(builder: Any, base: Any, index: Any) -> Any:
    shorts = builder.gep(builder.bitcast(base, ir.VectorType(ir.IntType(16), 8).as_pointer()), [index])
    return builder.zext(builder.load(shorts, align=1), _words.low_level)


def _permuted(builder: Any, cells: Any, positions: Any) -> Any:
    """The cells at the lowest three bits of each position."""
    if has_avx2():
        return call(builder, "llvm.x86.avx2.permd", _words.low_level, cells, positions)
    result, within = ir.Constant(_words.low_level, None), builder.and_(positions, _spread(builder, _WORD(7), 8))
    for lane in map(_WORD, range(8)):
        result = builder.insert_element(
            result, builder.extract_element(cells, builder.extract_element(within, lane)), lane
        )
    return result


def _among_sixteen(builder: Any, first: Any, second: Any, positions: Any) -> Any:
    """The cells at the highest four bits of each position."""
    within = builder.lshr(positions, _spread(builder, _WORD(28), 8))
    later = builder.icmp_signed("<", positions, ir.Constant(_words.low_level, None))
    return builder.select(later, _permuted(builder, second, within), _permuted(builder, first, within))


def _store_among_eight(builder: Any, out: Any, low: Any, high: Any, positions: Any) -> Any:
    """Writes at `out` the numbers at these positions, among eight whose lower and upper halves are given apart."""
    order = ir.Constant(ir.VectorType(_WORD, 16), [lane + half for lane in range(8) for half in (0, 8)])
    both = builder.shuffle_vector(_permuted(builder, low, positions), _permuted(builder, high, positions), order)
    builder.store(both, builder.inttoptr(out, both.type.as_pointer()), align=1)
    return out


def _others() -> bytes:
    """For each set of eight lanes, as bits, the positions of the others."""
    return b"".join(bytes(i for i in range(8) if ~lanes >> i & 1).ljust(8, b"\0") for lanes in range(256))


def _keeping(arranged: Callable[..., Any]) -> Callable[..., Any]:
    """Writes at `out` the items whose value is at most their limit, and gives their number. It needs room for eight."""

    def generate(builder: Any, items: Any, values: Any, limits: Any, out: Any) -> Any:
        others = constant(builder, _others)
        dropped = _lanes(builder, builder.icmp_signed(">", values, limits))
        row = builder.gep(builder.bitcast(others, ir.VectorType(ir.IntType(8), 8).as_pointer()), [dropped])
        kept = arranged(builder, items, builder.zext(builder.load(row, align=1), _words.low_level))
        builder.store(kept, builder.inttoptr(out, _words.low_level.as_pointer()), align=1)
        return builder.sub(_LONG(8), call(builder, "llvm.ctpop.i64", _LONG, dropped))

    return primitive(_INDEX, [_words.kind] * 3 + [_INDEX], generate)


def _count_passed(builder: Any, limits: Any, index: Any, number: Any) -> Any:
    """How many of the four limits from `index` on are below the number."""
    four = builder.load(builder.bitcast(builder.gep(limits, [index]), ir.VectorType(_WORD, 4).as_pointer()), align=1)
    return call(
        builder, "llvm.ctpop.i64", _LONG, _lanes(builder, builder.icmp_signed(">", _spread(builder, number, 4), four))
    )


_WORDS = _words.kind
load_widened = primitive(_WORDS, [types.CPointer(types.uint16), _INDEX], _widened)
among_sixteen = primitive(_WORDS, [_WORDS] * 3, _among_sixteen)
store_among_eight = primitive(_INDEX, [_INDEX, *[_WORDS] * 3], _store_among_eight)
keep_at_most = _keeping(_permuted)
lanes_at_most = _keeping(lambda builder, first, positions: builder.add(first, positions))  # Counted on from `first`.
count_passed = primitive(_INDEX, [types.CPointer(types.int32), _INDEX, types.uint32], _count_passed)
