"""Compiling a kernel once for a machine, and keeping it safely.

numba's own cache can crash the process when a file is damaged or half-written. So numba only ever sees a private
folder. What is shared is one archive for each kernel, which is replaced whole and checked before it is unpacked.
"""

from __future__ import annotations

import contextlib
import hashlib
import io
import os
import platform
import sys
import tempfile
import threading
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
from numba.core.compiler_lock import global_compiler_lock

_lock = threading.Lock()
_ready: dict[Callable[..., Any], Any] = {}


def cache_folder() -> Path:
    if chosen := os.environ.get("MICROSIM_CACHE"):
        return Path(chosen)
    return (
        Path(os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache").expanduser() / "microsim"
    )


def compiled(function: Callable[..., Any], *examples: Any) -> Any:
    """The function compiled for arguments like the examples. It releases the interpreter's lock while it runs."""
    with _lock:
        if function not in _ready:
            _ready[function] = _load(function, tuple(map(numba.typeof, examples)))
        return _ready[function]


def _fingerprint() -> str:
    sources = sorted(Path(__file__).parent.glob("*.py"))
    machine = (platform.machine(), llvmlite.binding.get_host_cpu_name(), os.environ.get("NUMBA_CPU_NAME"))
    facts = (sys.version, numba.__version__, machine, [(str(path), path.stat().st_mtime) for path in sources])
    return hashlib.sha256(repr(facts).encode() + b"".join(map(Path.read_bytes, sources))).hexdigest()[:20]


def _load(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    with tempfile.TemporaryDirectory(prefix="microsim-") as private:
        archive = None
        with contextlib.suppress(RuntimeError):  # There may be no home folder.
            archive = cache_folder() / f"{function.__name__}-{_fingerprint()}.kernel"
        unpacked = archive is not None and _unpack(archive, private)
        before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, private
        try:
            options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
            kernel = numba.njit(function, cache=True, **options)
        finally:
            numba.config.CACHE_DIR = before
        if not (unpacked and _load_directly(kernel, signature)):
            if not unpacked:
                print("Compiling a kernel. This is done once, and serves every model.", file=sys.stderr, flush=True)
            kernel.compile(signature)
        kernel.disable_compile()
        if archive and kernel.stats.cache_misses:
            with contextlib.suppress(OSError):  # A read-only or full cache only costs time.
                _pack(Path(private), archive)
        return kernel


def _load_directly(kernel: Any, signature: tuple[Any, ...]) -> bool:
    """Before it reads its cache, numba imports all that compiling needs, which takes a fifth of a run.

    This goes round that, by a method that is not public. Should it ever change, the usual way still works.
    """
    try:
        with global_compiler_lock:
            kernel.add_overload(kernel._cache._load_overload(signature, kernel.targetctx))
    except (AttributeError, TypeError):
        return False
    return True


def _unpack(archive: Path, folder: str) -> bool:
    try:
        stored = archive.read_bytes()
    except OSError:
        return False
    if hashlib.sha256(stored[32:]).digest() != stored[:32]:
        return False
    zipfile.ZipFile(io.BytesIO(stored[32:])).extractall(folder)
    return True


def _pack(folder: Path, archive: Path) -> None:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as zipped:
        for path in folder.rglob("*.nb?"):
            zipped.write(path, path.relative_to(folder))
    archive.parent.mkdir(parents=True, exist_ok=True)
    partial = archive.with_suffix(f".{platform.node()}.{os.getpid()}")
    try:
        partial.write_bytes(hashlib.sha256(content.getvalue()).digest() + content.getvalue())
        partial.replace(archive)
    finally:
        partial.unlink(missing_ok=True)
