"""Writing machine code that works on many numbers side by side, with Python's own operators.

A function of `Lanes` calculates nothing: calling it writes LLVM. `over_arrays` makes of it a loop that kernels can
call.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from microsim.solvers.machine.primitives import call, primitive

DOUBLE, SINGLE = ir.DoubleType(), ir.FloatType()
LONG, WORD, SHORT = ir.IntType(64), ir.IntType(32), ir.IntType(16)
Builder = Any  # llvmlite's, which keeps the place where the next instruction goes.
Scalar = Any  # One number in LLVM.


class Lanes:
    """A vector of numbers, or of truths. A comparison with NaN never holds."""

    def __init__(self, builder: Builder, value: Any) -> None:
        self.builder, self.value, self.width = builder, value, int(value.type.count)
        self.whole = isinstance(value.type.element, ir.IntType)

    @classmethod
    def spread(cls, builder: Builder, number: Scalar, width: int) -> Lanes:
        first = builder.insert_element(ir.Constant(ir.VectorType(number.type, width), None), number, WORD(0))
        return cls(builder, builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(WORD, width), None)))

    def _operand(self, other: Lanes | float) -> Any:
        if isinstance(other, Lanes):
            return other.value
        return ir.Constant(self.value.type, [self.value.type.element(other)] * self.width)

    def like(self, number: float) -> Lanes:
        return Lanes(self.builder, self._operand(number))

    def _apply(self, instruction: str, other: Lanes | float) -> Lanes:
        name = instruction if self.whole else f"f{instruction}"
        return Lanes(self.builder, getattr(self.builder, name)(self.value, self._operand(other)))

    def __add__(self, other: Lanes | float) -> Lanes:
        return self._apply("add", other)

    def __sub__(self, other: Lanes | float) -> Lanes:
        return self._apply("sub", other)

    def __mul__(self, other: Lanes | float) -> Lanes:
        return self._apply("mul", other)

    def __truediv__(self, other: Lanes) -> Lanes:
        return self._apply("div", other)

    def __and__(self, other: Lanes | int) -> Lanes:
        return self._apply("and_", other)

    def __or__(self, other: Lanes) -> Lanes:
        return self._apply("or_", other)

    def __xor__(self, other: Lanes | int) -> Lanes:
        return self._apply("xor", other)

    def __invert__(self) -> Lanes:
        return self ^ -1

    def __lshift__(self, bits: Lanes | int) -> Lanes:
        return self._apply("shl", bits)

    def __rshift__(self, bits: Lanes | int) -> Lanes:
        return self._apply("lshr", bits)

    def _compared(self, comparison: str, other: Lanes | float) -> Lanes:
        compare = self.builder.icmp_signed if self.whole else self.builder.fcmp_ordered
        return Lanes(self.builder, compare(comparison, self.value, self._operand(other)))

    def __lt__(self, other: Lanes | float) -> Lanes:
        return self._compared("<", other)

    def __le__(self, other: Lanes | float) -> Lanes:
        return self._compared("<=", other)

    def __gt__(self, other: Lanes | float) -> Lanes:
        return self._compared(">", other)

    def equals(self, other: Lanes | float) -> Lanes:
        return self._compared("==", other)

    def __abs__(self) -> Lanes:
        return self.intrinsic("fabs")

    def bits(self) -> Scalar:
        """Truths as one whole number, with a bit for each lane."""
        return self.builder.bitcast(self.value, ir.IntType(self.width))

    def any(self) -> Scalar:
        return self.builder.icmp_unsigned("!=", self.bits(), ir.IntType(self.width)(0))

    def unless(self, holds: Lanes, instead: Lanes | float) -> Lanes:
        return Lanes(self.builder, self.builder.select(holds.value, self._operand(instead), self.value))

    def unless_rarely(self, holds: Lanes, instead: Callable[[], Lanes]) -> Lanes:
        """As `unless`, but the other value is worked out only if some lane needs it."""
        before = self.builder.block
        with self.builder.if_then(holds.any(), likely=False):
            mended, after = self.unless(holds, instead()), self.builder.block
        either = self.builder.phi(self.value.type)
        either.add_incoming(self.value, before)
        either.add_incoming(mended.value, after)
        return Lanes(self.builder, either)

    def to(self, conversion: str, element: Any) -> Lanes:
        """By one of LLVM's conversions, such as 'sitofp'."""
        return Lanes(self.builder, getattr(self.builder, conversion)(self.value, ir.VectorType(element, self.width)))

    def intrinsic(self, name: str, *others: Lanes | float) -> Lanes:
        kind = self.value.type
        full = f"llvm.{name}.v{self.width}f{64 if kind.element == DOUBLE else 32}"
        return Lanes(self.builder, call(self.builder, full, kind, self.value, *map(self._operand, others)))

    def times_plus(self, factor: Lanes | float, term: Lanes | float) -> Lanes:
        return self.intrinsic("fma", factor, term)

    def polynomial(self, coefficients: Sequence[float]) -> Lanes:
        """Its odd and its even terms are two chains, which run side by side."""
        square, chains = self * self, []
        for own in (coefficients[1::2], coefficients[::2]):
            chains.append(self.like(own[-1]))
            for coefficient in reversed(own[:-1]):
                chains[-1] = chains[-1].times_plus(square, coefficient)
        return chains[0].times_plus(self, chains[1])


def loaded(builder: Builder, pointer: Any, first: Scalar, element: Any, width: int) -> Lanes:
    return Lanes(builder, builder.load(_place(builder, pointer, first, ir.VectorType(element, width)), align=1))


def constant(builder: Builder, content: Callable[[], bytes]) -> Any:
    """A pointer to bytes that are part of the machine code."""
    if (found := builder.module.globals.get(content.__name__)) is None:
        held = bytearray(content())
        found = ir.GlobalVariable(builder.module, ir.ArrayType(ir.IntType(8), len(held)), content.__name__)
        found.initializer = ir.Constant(found.value_type, held)
        found.global_constant, found.linkage, found.align = True, "internal", 64
    return found


def pairs_at(table: Callable[[], bytes], positions: Lanes, first: int) -> tuple[Lanes, Lanes]:
    """From a fixed table of pairs in single precision, which are numbered from `first`."""
    builder, width = positions.builder, positions.width
    pairs = builder.gep(builder.bitcast(constant(builder, table), DOUBLE.as_pointer()), [LONG(-first)])
    found = ir.Constant(ir.VectorType(DOUBLE, width), None)
    for lane in map(WORD, range(width)):
        position = builder.zext(builder.extract_element(positions.value, lane), LONG)
        found = builder.insert_element(found, builder.load(builder.gep(pairs, [position])), lane)
    found = builder.bitcast(found, ir.VectorType(SINGLE, 2 * width))
    orders = (ir.Constant(ir.VectorType(WORD, width), list(range(half, 2 * width, 2))) for half in (0, 1))
    one, other = (Lanes(builder, builder.shuffle_vector(found, found, order)) for order in orders)
    return one, other


def in_levels(builder: Builder, pointer: Any, levels: Scalar) -> Lanes:
    """For 16 values of a variable: whether each is one of the levels, which are given as 32 bits."""
    level = loaded(builder, pointer, LONG(0), SHORT, 16).to("zext", WORD) & 31
    return (Lanes.spread(builder, builder.trunc(levels, WORD), 16) >> level) << 31 < 0


def store_at(pointer: Any, first: Scalar, lanes: Lanes) -> None:
    lanes.builder.store(lanes.value, _place(lanes.builder, pointer, first, lanes.value.type), align=1)


def _place(builder: Builder, pointer: Any, first: Scalar, vector: Any) -> Any:
    return builder.bitcast(builder.gep(pointer, [first]), vector.as_pointer())


def over_arrays(function: Callable[..., Lanes], operands: Sequence[Any], *widths: int) -> Callable[..., int]:
    """For kernels: `(out, *operands, count)` does the function for so many places. An operand is a pointer to a number
    for each place, or one number for all.

    It takes the first width for as long as it can, and runs on to a multiple of the last.
    """

    def generate(builder: Builder, out: Any, *values: Any) -> Scalar:
        *given, count = values
        # Otherwise a vector that is put aside on the stack can lie across two pages, which is slow.
        builder.function.attributes.alignstack = 32
        builder.function.attributes.add("nounwind")  # llvmlite writes that only beside some other attribute.
        start = LONG(0)
        for width in widths:
            stop = count if width == widths[-1] else builder.and_(count, LONG(-width))
            with cgutils.for_range_slice(builder, start, stop, LONG(width)) as (first, _):
                lanes = [
                    loaded(builder, each, first, DOUBLE if kind.dtype == types.float64 else WORD, width)
                    if isinstance(kind, types.CPointer)
                    else Lanes.spread(builder, each, width)
                    for each, kind in zip(given, operands, strict=True)
                ]
                store_at(out, first, function(*lanes))
            start = stop
        return count

    return primitive(types.int64, [types.CPointer(types.float64), *operands, types.int64], generate)
