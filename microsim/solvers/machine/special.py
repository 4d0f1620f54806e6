"""Special functions in the kernels, which call the compiled routines behind `scipy.special`."""

from __future__ import annotations

import ctypes
import functools

from microsim.form.nodes import Node, make, number
from microsim.form.operations import SPECIAL


def as_call(node: Node) -> Node:
    """The same operation, with the routine's address as a further operand. The kernels' cache then holds no address."""
    operation = "call_with_one" if len(node.parts) == 1 else "call_with_two"
    return make(operation, (*node.parts, number(_address(SPECIAL[node.operation], len(node.parts)))))


@functools.cache
def _address(name: str, operands: int) -> int:
    """A routine that also takes complex numbers is exported once for each type, under a numbered name."""
    from scipy.special import cython_special

    signature = f"double ({'double, ' * operands}int __pyx_skip_dispatch)".encode()
    is_valid, pointer = (
        ctypes.PYFUNCTYPE(result, ctypes.py_object, ctypes.c_char_p)((function, ctypes.pythonapi))
        for function, result in (("PyCapsule_IsValid", ctypes.c_int), ("PyCapsule_GetPointer", ctypes.c_void_p))
    )
    for exported, capsule in cython_special.__pyx_capi__.items():
        if exported.removeprefix("__pyx_fuse_").lstrip("0123456789_") == name and is_valid(capsule, signature):
            return int(pointer(capsule, signature))
    raise RuntimeError(f"this version of scipy does not export '{name}' to compiled code. Install another.")
