"""The finished batches of a PSA on disk, from which the same command carries on.

A run's batches lie in a folder named by a digest of the release, the model and the settings, so those of different
runs are never mixed. A file is a seal of 32 bytes, the number of draws in 4, and the arrays as numpy's .npz.
"""

from __future__ import annotations

import contextlib
import hashlib
import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from microsim.analyses.common.job import Job, fingerprint
from microsim.analyses.probabilistic.batches import Drawn, Rows, cut, length, run_here
from microsim.compiler.parameters.draws import draws
from microsim.compiler.reporting import Figure
from microsim.model import standalone
from microsim.outputs.folder import write_whole
from microsim.solvers.simulator import Simulator
from microsim.version import EARLIER_RELEASES, VERSION

_OUTCOME = "outcome "  # In a file, this goes before the name of an outcome. No other array's name begins so.


@dataclass(frozen=True)
class Store:
    folder: Path | None  # Without one, nothing is kept.

    @classmethod
    def of(cls, job: Job, sampling: str, release: str = VERSION) -> Store:
        if job.folder is None:
            return cls(None)
        how = job.settings.solver.name, job.settings.patients, job.settings.seed, job.settings.replicates
        document = standalone(job.model) if release == VERSION else _as_written_before(standalone(job.model))
        name = fingerprint(release, document, job.data_digests(), sampling, *how)[:16]
        return cls(job.folder.path / "batches" / name)

    def _seal(self, first: int, values: Drawn, content: bytes) -> bytes:
        """Ties a batch to its place and to the parameter values that it was run with."""
        assert self.folder is not None
        drawn = b"".join(str(name).encode() + each.tobytes() for name, each in values.items())
        return hashlib.sha256(f"{self.folder.name} {first}".encode() + drawn + content).digest()

    def save(self, first: int, values: Drawn, rows: Rows) -> None:
        if self.folder is not None:
            content = io.BytesIO()
            names = [f"{_OUTCOME}{key.name}" if isinstance(key, Figure) else key for key in rows]
            np.savez(content, *rows.values(), names=np.array(names))
            self.folder.mkdir(parents=True, exist_ok=True)
            seal = self._seal(first, cut(values, slice(first, first + length(rows))), content.getvalue())
            write_whole(self.folder / f"{first:07d}.batch", seal + length(rows).to_bytes(4) + content.getvalue())

    def read(self, batch: range, values: Drawn) -> Rows | None:
        """None for a batch that is missing, damaged or short of draws."""
        if self.folder is not None:
            with contextlib.suppress(OSError, KeyError):
                stored, first = (self.folder / f"{batch.start:07d}.batch").read_bytes(), batch.start
                count = int.from_bytes(stored[32:36])
                sealed = stored[:32] == self._seal(first, cut(values, slice(first, first + count)), stored[36:])
                if sealed and count >= len(batch):
                    arrays = np.load(io.BytesIO(stored[36:]))
                    return {_key(str(name)): arrays[f"arr_{i}"] for i, name in enumerate(arrays["names"])}
        return None

    def finished(self, batches: Sequence[range], values: Drawn) -> dict[range, Rows]:
        return {batch: rows for batch in batches if (rows := self.read(batch, values))}


def _as_written_before(document: dict[str, Any]) -> dict[str, Any]:
    """Without `fit: value`, which release 0.1.0 lacked. It changes no draw, so adding it must not lose a checkpoint."""
    for parameter in (document.get("parameters") or {}).values():
        written = parameter.get("distribution") if isinstance(parameter, dict) else None
        if isinstance(written, dict) and written.get("fit") == "value":
            parameter["distribution"] = written["family"]
    return document


def _key(name: str) -> str | Figure:
    return Figure(name.removeprefix(_OUTCOME)) if name.startswith(_OUTCOME) else name


def from_earlier_releases(
    job: Job, sampling: str, simulator: Simulator, batches: Sequence[range], values: Drawn
) -> dict[range, Rows]:
    """The batches that an earlier release finished, if one of them still comes out the same when it is run again.

    A release may correct a result, so old draws are not taken on trust. Their files are left as they are either way.
    """
    for release in EARLIER_RELEASES:
        store = Store.of(job, sampling, release)
        if not (store.folder and store.folder.is_dir()):
            continue
        # Its seals are of values that were not interpolated, and so differ from these in the last digits.
        count = max(map(len, values.values()), default=0)
        sealed = draws(job.model.uncertainty, count, job.settings.seed, sampling, exact=count) if values else values
        if saved := store.finished(batches, sealed):
            batch = next(iter(saved))
            ((_, again),) = run_here(simulator, [batch], values, lambda _: None)
            if _agree(cut(saved[batch], slice(len(batch))), again):
                return saved
        elif store.read(range(1), sealed):  # They are whole, but too few to make up a batch.
            continue
        job.notes.append(
            f"The draws that microsim {release} saved do not agree with this release, so they were run again. "
            f"They are still in {store.folder}."
        )
    return {}


def _agree(old: Rows, new: Rows) -> bool:
    """Whether the comparator's cost and QALYs and every increment agree, to within rounding and Monte Carlo error."""
    if old.keys() != new.keys() or any(old[key].shape != new[key].shape for key in new):
        return False
    gaps = np.stack([new[key] - old[key] for key in ("cost", "qalys")], axis=-1)
    gaps[:, 1:] -= gaps[:, :1]
    variances = np.diagonal(old["paired"] + new["paired"], axis1=-2, axis2=-1)
    rounding = 1e-6 * np.stack([abs(new[key]).max(axis=1, keepdims=True) for key in ("cost", "qalys")], axis=-1)
    allowed = 5 * np.sqrt(np.maximum(np.nan_to_num(variances), 0).sum(axis=0)) + rounding.sum(axis=0)
    # Summed over the draws as they are, which finds a small bias, and by size, which finds errors that cancel.
    return bool((abs(gaps.sum(axis=0)) <= allowed).all() and (np.sqrt((gaps**2).sum(axis=0)) <= allowed).all())
