"""Compiling a kernel once for a machine, and keeping it safely.

numba's own cache can crash the process when a file is damaged, needs a folder that it can write to, and imports the
whole compiler before it reads anything. So each kernel is kept here as one file, replaced whole and checked on reading.
That takes two methods of numba's that are not public. Should they change, every run compiles, and is still right.
"""

from __future__ import annotations

import contextlib
import hashlib
import os
import pickle
import platform
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from llvmlite import ir
from llvmlite.binding import parse_assembly, parse_bitcode
from numba.core import serialize
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock

from microsim.errors import InputError
from microsim.interrupts import interruptibly
from microsim.solvers.machine.processor import target
from microsim.solvers.threads import stop_if_abandoned
from microsim.version import VERSION

# Those of numba's settings that change the machine code. The processor and its features come from the code generator.
_SETTINGS = (
    "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "USING_SVML", "BOUNDSCHECK", "DEBUGINFO_DEFAULT",
    "EXTEND_VARIABLE_LIFETIMES", "LLVM_REFPRUNE_PASS", "LLVM_REFPRUNE_FLAGS",
)  # fmt: skip
_lock = threading.Lock()
_ready: dict[Callable[..., Any], Any] = {}


def compiled(function: Callable[..., Any], *examples: Any) -> Any:
    """The function compiled for arguments like the examples. It releases the interpreter's lock while it runs.

    The compiler cannot be stopped safely, so it has a thread of its own. After an interrupt it goes on for as long as
    the process does, and the next run in a notebook takes up its kernel.
    """
    if function not in _ready:
        interruptibly(lambda: _prepare(function, examples), stop_if_abandoned)
    return _ready[function]


def _prepare(function: Callable[..., Any], examples: tuple[Any, ...]) -> None:
    if numba.config.DISABLE_JIT:
        raise InputError("the solvers cannot run without numba's compiler. Unset the variable NUMBA_DISABLE_JIT.")
    with _lock:
        if function in _ready:
            return
        kernel = numba.njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False)
        file = _file_for(function)
        if not _restore(kernel, file):
            if sys.stderr:  # A program without a console has none.
                from tqdm import tqdm

                tqdm.write("Compiling a kernel. This is done once, and serves every model.", sys.stderr)
            kernel.compile(tuple(map(numba.typeof, examples)))
            _keep(kernel, file)
        kernel.disable_compile()
        _ready[function] = kernel


def _file_for(function: Callable[..., Any]) -> Path:
    """Its name covers the solvers' source, the libraries, the compiler's settings and the processor."""
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    versions = [VERSION, sys.version, *(library.__version__ for library in (numba, llvmlite, np))]
    facts = versions, [getattr(numba.config, name, None) for name in _SETTINGS], target()
    sources = b"".join(map(Path.read_bytes, sorted(Path(__file__).parents[1].rglob("*.py"))))
    name = f"{function.__name__}-{hashlib.sha256(repr(facts).encode() + sources).hexdigest()[:20]}.kernel"
    return Path(os.environ.get("MICROSIM_CACHE") or Path(home) / "microsim") / name


def _restore(kernel: Any, file: Path) -> bool:
    with contextlib.suppress(OSError, AttributeError, TypeError), global_compiler_lock:
        stored = file.read_bytes()
        if hashlib.sha256(stored[32:]).digest() == stored[:32]:
            result = CompileResult._rebuild(kernel.targetctx, *pickle.loads(stored[32:]))
            if result.library.get_pointer_to_function(result.fndesc.llvm_cpython_wrapper_name):
                kernel.add_overload(result)
                return True
    return False


def _machine_code_only(library: Any, *others: Any) -> tuple[Any, ...]:
    """numba also keeps a kernel's bitcode, for other functions to link to. None does, and reading it takes 0.1 s.

    So only its names are kept, from which numba knows what the machine code defines.
    """
    match library:
        case (title, "object", (code, bitcode)):
            whole, names = parse_bitcode(bitcode), ir.Module()
            for each in (*whole.functions, *whole.global_variables):
                if each.name and not each.is_declaration:
                    ir.GlobalVariable(names, ir.IntType(8), each.name).initializer = ir.IntType(8)(0)
            library = title, "object", (code, parse_assembly(str(names)).as_bitcode())
    return library, *others


def _keep(kernel: Any, file: Path) -> None:
    partial = file.with_suffix(f".{platform.node()}.{os.getpid()}")
    with contextlib.suppress(OSError, AttributeError, TypeError):  # A read-only or full cache only costs time.
        (result,) = kernel.overloads.values()
        content = serialize.dumps(_machine_code_only(*result._reduce()))
        file.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(hashlib.sha256(content).digest() + content)
            partial.replace(file)
        finally:
            partial.unlink(missing_ok=True)
