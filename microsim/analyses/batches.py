"""The draws of a PSA in batches, which are saved as they finish and can be run here or on a cluster."""

from __future__ import annotations

import contextlib
import hashlib
import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from microsim.analyses.outcomes import detail_for, plotted, total_of
from microsim.analyses.tabulating import series_of
from microsim.compiler.checked import CheckedModel
from microsim.compiler.evaluation import Floats
from microsim.compiler.faults import ImpossibleNumber
from microsim.compiler.nodes import Node
from microsim.compiler.stages import LIFE_YEARS, QALYS
from microsim.outputs.folder import write_whole
from microsim.solvers.simulation import Detail, Settings
from microsim.solvers.simulator import Progress, Simulator

Rows = dict[str, Floats]  # Each array has a row for each draw.


def joined(parts: Sequence[Rows]) -> Rows:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def cut(rows: Mapping[str, Floats], chosen: slice | Floats) -> Rows:
    return {name: values[chosen] for name, values in rows.items()}


def length(rows: Rows) -> int:
    return len(rows["cost"])


def batch_size(settings: Settings) -> int:
    """A second or so of work, and the same however many draws are asked for."""
    return {"individual": max(1, min(50, 2_000_000 // settings.patients)), "cohort": 100}.get(settings.solver, 10)


def followed(model: CheckedModel) -> dict[str, Node]:
    """The outcomes kept for each draw, besides cost and QALYs."""
    names = [name for name, channel in model.reported.channels.items() if channel.kind == "gave_way"]
    names += filter(None, [model.specification.headline])
    return {str(name): model.reported.name(name, model.specification.time.cycle) for name in names}


def detail_of(model: CheckedModel) -> Detail:
    return detail_for(model, [*followed(model).values(), *plotted(model).values()], bool(plotted(model)), errors=True)


def simulate(
    simulator: Simulator, numbers: Sequence[int], values: Rows, progress: Progress | None = None
) -> Iterator[Rows]:
    """Rows for these draws, a few at a time. Each draw simulates people of its own, so their noise averages out."""
    model, done = simulator.model, 0
    nodes, lines, count = followed(model), plotted(model), len(model.strategies)
    named = any(leaf.payload[0] != "#" for node in (*nodes.values(), *lines.values()) for leaf in node.leaves)
    try:
        for simulation in simulator.each(values, numbers, progress=progress):
            totals, arms = simulation.totals, len(simulation.totals)
            own = simulator.values(cut(values, slice(done, done + arms))) if named else [{}] * count
            covariances = simulation.paired.reshape(arms, count, 2, count, 2)
            paired = covariances[:, range(count), :, range(count)].swapaxes(0, 1)
            rows = {"cost": simulation.cost(totals), "qalys": simulation.of(QALYS, totals), "paired": paired}
            rows |= {
                "life_years": simulation.of(LIFE_YEARS, totals),
                "series": series_of(simulator, simulation, lines, own),
            }
            for name, node in nodes.items():
                rows[f"outcome {name}"] = np.stack(
                    [total_of(model, node, simulation, i, each) for i, each in enumerate(own)], axis=1
                )
            done += arms
            yield rows
    except ImpossibleNumber as error:
        # Draws are bound and checked several at a time, so those before the impossible one may not have run.
        if error.arm > done:
            yield from simulate(simulator, numbers[done : error.arm], cut(values, slice(done, error.arm)), progress)
        raise ImpossibleDraw(error, numbers[error.arm]) from None


class ImpossibleDraw(Exception):
    def __init__(self, error: ImpossibleNumber, draw: int) -> None:
        super().__init__(error, draw)
        self.error, self.draw = error, draw


@dataclass(frozen=True)
class Store:
    """A folder for each model and seed, so that batches are never mixed. Without one, nothing is kept."""

    folder: Path | None

    def _seal(self, first: int, values: Rows, content: bytes) -> bytes:
        """Ties a batch to its place and to the parameter values that it was run with."""
        assert self.folder is not None
        drawn = b"".join(name.encode() + each.tobytes() for name, each in values.items())
        return hashlib.sha256(f"{self.folder.name} {first}".encode() + drawn + content).digest()

    def save(self, first: int, values: Rows, rows: Rows) -> None:
        if self.folder is not None:
            content = io.BytesIO()
            np.savez(content, *rows.values(), names=np.array(list(rows)))
            self.folder.mkdir(parents=True, exist_ok=True)
            seal = self._seal(first, cut(values, slice(first, first + length(rows))), content.getvalue())
            write_whole(self.folder / f"{first:07d}.batch", seal + length(rows).to_bytes(4) + content.getvalue())

    def read(self, first: int, values: Rows) -> Rows | None:
        """None for a batch that is missing or damaged."""
        if self.folder is not None:
            with contextlib.suppress(OSError, KeyError):
                stored = (self.folder / f"{first:07d}.batch").read_bytes()
                count = int.from_bytes(stored[32:36])
                if stored[:32] == self._seal(first, cut(values, slice(first, first + count)), stored[36:]):
                    arrays = np.load(io.BytesIO(stored[36:]))
                    return {str(name): arrays[f"arr_{i}"] for i, name in enumerate(arrays["names"])}
        return None


def run_here(
    simulator: Simulator, batches: Sequence[range], values: Rows, progress: Progress
) -> Iterator[tuple[int, Rows]]:
    """Each batch as it finishes, and the finished part of one that an impossible draw stops."""
    numbers, waiting, held = [number for batch in batches for number in batch], list(batches), []
    try:
        for rows in simulate(simulator, numbers, cut(values, np.array(numbers)), progress):
            held.append(rows)
            while waiting and sum(map(length, held)) >= len(waiting[0]):
                batch, together = waiting.pop(0), joined(held)
                held = [cut(together, slice(len(batch), None))]
                yield batch.start, cut(together, slice(len(batch)))
    except ImpossibleDraw:
        if sum(map(length, held)):
            yield waiting[0].start, joined(held)
        raise
