"""A folder of results. Files appear whole or not at all, and only what the product wrote is ever replaced."""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path

RECORD = "run.json"
_EDITABLE = (".yaml", ".xlsx", ".csv", ".html", ".svg", ".png")  # Once someone has changed such a file, it is theirs.
Content = bytes | Callable[[Path], object]


class FolderError(ValueError):
    pass


def write_whole(path: Path, content: bytes) -> None:
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextlib.contextmanager
def claimed(path: Path) -> Iterator[Folder]:
    """The folder, for this command alone. The system frees the lock if the process is killed."""
    from filelock import FileLock, Timeout

    if any(each.exists() and not each.is_dir() for each in (path, *path.parents)):
        raise FolderError(f"{path} cannot be a folder, since a file is in the way. Choose another with --out.")
    created, folder = not path.exists(), Folder(path)
    folder.private.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder.private / "lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise FolderError(
            f"another command is writing to {path}. Wait for it, or choose another folder with --out."
        ) from None
    try:
        yield folder
    finally:
        lock.release()
        if created and [*path.iterdir()] == [folder.private]:
            shutil.rmtree(path, ignore_errors=True)


class Folder:
    def __init__(self, path: Path) -> None:
        self.path, self.private = path, path / ".microsim"

    def _written(self) -> dict[str, dict[str, str]]:
        """For each file that the product wrote, the command and the digest."""
        for ledger in (self.private / "written.json", self.path / RECORD):
            with contextlib.suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
                found = json.loads(ledger.read_text("utf-8"))
                if ledger.name == RECORD:  # The folder was copied without its hidden part.
                    files = found["files"] | {RECORD: ""}
                    found = {name: {"command": found["command"], "digest": each} for name, each in files.items()}
                inside = self.path.resolve()
                return {name: dict(each) for name, each in found.items() if inside in (inside / name).resolve().parents}
        return {}

    def _is_ours(self, name: str, written: Mapping[str, Mapping[str, str]]) -> bool:
        path = self.path / name
        if name not in written or not path.is_file():
            return False
        return not name.endswith(_EDITABLE) or digest(path) in (
            written[name].get("digest"),
            written[name].get("before"),
        )

    def refuse_foreign(self, names: Iterable[str]) -> None:
        written = self._written()
        for name in names:
            parent = (self.path / name).parent
            if os.path.lexists(parent) and not parent.is_dir():
                raise FolderError(f"the file {parent} is in the way. Move it, or choose another folder with --out.")
            if os.path.lexists(self.path / name) and not self._is_ours(name, written):
                raise FolderError(
                    f"{self.path / name} is not as microsim wrote it, so it will not be overwritten. "
                    "Move it, or choose another folder with --out."
                )

    def write(
        self, command: str, files: Mapping[str, Content], record: Callable[[dict[str, str]], bytes] | None
    ) -> None:
        """Replaces what this command wrote here before. The record is made from the files' digests, and comes last."""
        self.refuse_foreign([*files, *([RECORD] if record else [])])
        staging = self.private / "staging"
        shutil.rmtree(staging, ignore_errors=True)
        try:
            for name, content in files.items():
                (staging / name).parent.mkdir(parents=True, exist_ok=True)
                (staging / name).write_bytes(content) if isinstance(content, bytes) else content(staging / name)
            digests = {name: digest(staging / name) for name in files}
            if record:
                staging.mkdir(exist_ok=True)
                (staging / RECORD).write_bytes(record(digests))
                digests[RECORD] = ""
            self._move_in(command, staging, digests)
        finally:
            shutil.rmtree(staging, ignore_errors=True)

    def _move_in(self, command: str, staging: Path, digests: Mapping[str, str]) -> None:
        written = self._written()
        replaced = (command, "export") if RECORD in digests else (command,)  # An export would keep the old figures.
        stale = [name for name, each in written.items() if each.get("command") in replaced and name not in digests]
        stale = [name for name in stale if self._is_ours(name, written)]
        for name, each in digests.items():
            written[name] = {"command": command, "digest": each, "before": written.get(name, {}).get("digest", "")}
        # The ledger goes first, so that a command killed from here on can be run again.
        write_whole(self.private / "written.json", json.dumps(written).encode())
        for name in (*([RECORD] if RECORD in digests else []), *stale):
            (self.path / name).unlink(missing_ok=True)
        for name in digests:
            (self.path / name).parent.mkdir(exist_ok=True)
            (staging / name).replace(self.path / name)
        write_whole(
            self.private / "written.json", json.dumps({n: e for n, e in written.items() if n not in stale}).encode()
        )
