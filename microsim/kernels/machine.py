"""What the kernels need that numba does not offer: typed pointers, and four numbers worked on as one.

It is all portable LLVM, which uses the vector instructions that the processor has.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, TypeVar, cast

from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

Function = TypeVar("Function", bound=Callable[..., Any])
Pointer = Any
Quad = Any


def part(function: Function) -> Function:
    """Marks a function that only kernels call."""
    options = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, njit(**options)(function))


def primitive(result: Any, arguments: list[Any], generate: Callable[..., Any]) -> Callable[..., Any]:
    """A function for kernels whose body `generate(builder, *values)` writes."""

    def typed() -> Any:
        return result(*arguments), lambda context, builder, signature, values: generate(builder, *values)

    by_count: list[Callable[..., Any]] = [
        lambda context, a: typed(),
        lambda context, a, b: typed(),
        lambda context, a, b, c: typed(),
        lambda context, a, b, c, d: typed(),
    ]
    return cast(Callable[..., Any], intrinsic(by_count[len(arguments) - 1]))


def call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)


def _pointer(element: Any, low_level: Any) -> Callable[[int], Pointer]:
    return primitive(types.CPointer(element), [types.int64], lambda b, address: b.inttoptr(address, low_level.as_pointer()))


floats = _pointer(types.float64, ir.DoubleType())
int64s = _pointer(types.int64, ir.IntType(64))
int32s = _pointer(types.int32, ir.IntType(32))
uint32s = _pointer(types.uint32, ir.IntType(32))
uint16s = _pointer(types.uint16, ir.IntType(16))
uint8s = _pointer(types.uint8, ir.IntType(8))

_DOUBLE, _QUAD = ir.DoubleType(), ir.VectorType(ir.DoubleType(), 4)
bits_of = primitive(types.int64, [types.float64], lambda b, value: b.bitcast(value, ir.IntType(64)))
from_bits = primitive(types.float64, [types.int64], lambda b, value: b.bitcast(value, _DOUBLE))
multiply_add = primitive(types.float64, [types.float64] * 3, lambda b, *values: call(b, "llvm.fma.f64", _DOUBLE, *values))

_quad = type("QuadType", (types.Type,), {})("quad")
register_model(type(_quad))(lambda manager, kind: models.PrimitiveModel(manager, kind, _QUAD))


def spread_over(builder: Any, value: Any, lanes: int) -> Any:
    vector = builder.insert_element(ir.Constant(ir.VectorType(value.type, lanes), None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(ir.IntType(32), lanes), None))


def _place(builder: Any, base: Any, index: Any) -> Any:
    return builder.bitcast(builder.gep(base, [builder.shl(index, index.type(2))]), _QUAD.as_pointer())


def _store(builder: Any, base: Any, index: Any, value: Any) -> Any:
    builder.store(value, _place(builder, base, index), align=8)
    return index


def _all_at_least(builder: Any, value: Any, least: Any) -> Any:
    holds = builder.bitcast(builder.fcmp_ordered(">=", value, spread_over(builder, least, 4)), ir.IntType(4))
    return builder.icmp_unsigned("==", holds, ir.IntType(4)(15))


_FLOATS, _NOTHING = types.CPointer(types.float64), ir.Constant(_QUAD, None)
load = primitive(_quad, [_FLOATS, types.int64], lambda b, base, index: b.load(_place(b, base, index), align=8))
store = primitive(types.int64, [_FLOATS, types.int64, _quad], _store)
four = primitive(_quad, [types.float64], lambda b, value: spread_over(b, value, 4))
all_at_least = primitive(types.boolean, [_quad, types.float64], _all_at_least)
where_present = primitive(_quad, [_quad, _quad], lambda b, x, mass: b.select(b.fcmp_unordered("!=", mass, _NOTHING), x, _NOTHING))
where_above = primitive(_quad, [_quad, _quad], lambda b, x, least: b.select(b.fcmp_ordered(">", x, least), x, _NOTHING))


def _define(symbol: Any, instruction: str) -> None:
    function = primitive(_quad, [_quad, _quad], lambda b, left, right: getattr(b, instruction)(left, right))
    overload(symbol, jit_options={"_nrt": False, "forceinline": True})(lambda left, right: (lambda left, right: function(left, right)) if left == right == _quad else None)


for _symbol, _instruction in ((operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul")):
    _define(_symbol, _instruction)
