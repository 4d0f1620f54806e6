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
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba

STANDALONE = "microsim.cli" in sys.modules  # So no one else's numba code runs in this process.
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
        if not (archive and _unpack(archive, private)):
            print("Compiling a kernel. This is done once, and serves every model.", file=sys.stderr, flush=True)
        before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, private
        try:
            kernel = numba.njit(function, cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
            with _without_blas():
                kernel.compile(signature)
        finally:
            numba.config.CACHE_DIR = before
        kernel.disable_compile()
        if archive and kernel.stats.cache_misses:
            with contextlib.suppress(OSError):  # A read-only or full cache only costs time.
                _pack(Path(private), archive)
        return kernel


@contextlib.contextmanager
def _without_blas() -> Iterator[None]:
    """numba imports scipy.linalg just to see that it is there, which takes a tenth of a run. No kernel uses it."""
    name = "scipy.linalg.cython_blas"
    if not STANDALONE or name in sys.modules:
        yield
        return
    sys.modules[name] = None  # type: ignore[assignment]
    try:
        yield
    finally:
        del sys.modules[name]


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
