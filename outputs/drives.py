"""Moving and locking files on any drive.

Windows lets no one rename, replace or delete a file that a program such as Excel has open, and a virus scanner opens
each new file for a moment. A network drive may have no locks, or locks that other machines do not see.
"""

from __future__ import annotations

import contextlib
import errno
import os
import secrets
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

RETRIES = (0.02, 0.05, 0.1, 0.2, 0.4)  # Seconds to wait for a file that is in use, before each further try.
LONGEST_TURN = 10.0  # Seconds. A command that seems to be moving its files in for longer has been killed.
moving_files = threading.RLock()  # Held while a folder is part old and part new. The process is not to be ended then.


class InUse(PermissionError):
    """Its `filename` is the file that cannot be moved or replaced."""


class Locked(Exception):
    """Another command has the lock."""


def unique(path: Path) -> Path:
    """A name beside it that no other command uses. Unlike tempfile's, what is made there can be read by colleagues."""
    return path.with_name(f"{path.name}-{secrets.token_hex(3)}")


def move(source: Path, target: Path) -> None:
    """Renames a file, in place of any that is there. It waits a little for one that is in use."""
    for wait in (*RETRIES, None):
        try:
            source.replace(target)
            return
        except OSError as error:
            if error.errno not in (errno.EACCES, errno.EPERM, errno.EBUSY) and not isinstance(error, PermissionError):
                raise
            if wait is None:
                raise InUse(error.errno, error.strerror, str(target if target.exists() else source)) from None
            time.sleep(wait)


def move_all(moves: Sequence[tuple[Path, Path]]) -> None:
    """Makes these moves in order, each to a name that is free by then. After an error or Ctrl-C, they are undone."""
    begun = []
    try:
        for source, target in moves:
            target.parent.mkdir(exist_ok=True)
            begun.append((source, target))
            move(source, target)
    except BaseException:
        try:
            for source, target in reversed(begun):
                if not source.exists():
                    move(target, source)
        except InUse as error:
            raise OSError(f"{error.filename} is in use, and files that were moved could not be put back") from None
        raise


def refuse_in_use(path: Path) -> None:
    """Raises `InUse` for a file that could not be replaced. To rename it as itself asks that, and changes nothing."""
    try:
        move(path, path)
    except InUse:
        raise
    except OSError:  # Some drives do not understand the question.
        pass


def flush_to_disk(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP):
            raise


@contextlib.contextmanager
def locked(path: Path) -> Iterator[bool]:
    """Holds a lock, which the system frees if the process is killed. It gives False on a drive that has no locks."""
    from filelock import FileLock, Timeout

    lock = FileLock(path)
    try:
        lock.acquire(timeout=0)
    except (OSError, NotImplementedError) as error:  # Some versions of filelock give Timeout for any failure.
        if _has_locks(path.parent):
            raise (Locked() if isinstance(error, Timeout) else error) from None
    try:
        yield lock.is_locked
    finally:
        lock.release()


def _has_locks(folder: Path) -> bool:
    """Whether a new file can be locked, which no one else can be holding."""
    from filelock import FileLock

    (trial := unique(folder / "trial")).touch()
    try:
        with FileLock(trial, timeout=0):
            return True
    except (OSError, NotImplementedError):
        return False
    finally:
        with contextlib.suppress(OSError):
            trial.unlink()


@contextlib.contextmanager
def turn(marker: Path) -> Iterator[None]:
    """One command at a time, for a moment, with or without locks: on any drive, only one can make a folder."""
    deadline = time.monotonic() + LONGEST_TURN
    while time.monotonic() < deadline:
        with contextlib.suppress(FileExistsError):
            marker.mkdir()
            break
        time.sleep(0.05)
    with moving_files:
        try:
            yield
        finally:
            with contextlib.suppress(OSError):
                marker.rmdir()
