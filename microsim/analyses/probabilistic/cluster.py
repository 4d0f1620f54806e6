"""Running a PSA's batches on dask.distributed. Workers are sent all that they need, and share no files."""

from __future__ import annotations

import functools
import pickle
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from dataclasses import replace

from microsim.analyses.probabilistic import batches as local
from microsim.analyses.probabilistic.batches import Drawn, ImpossibleDraw, Rows
from microsim.errors import InputError
from microsim.interrupts import interruptibly
from microsim.language.layers import option
from microsim.solvers.interface import Progress
from microsim.solvers.simulator import Simulator
from microsim.version import VERSION

_preparing = threading.Lock()


def run_on(
    address: str, simulator: Simulator, batches: Sequence[range], values: Drawn, progress: Progress
) -> Iterator[tuple[int, Rows]]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            'this needs dask. Install microsim with its extra: pip install ".[cluster]".', option("scheduler")
        ) from None
    try:
        client = interruptibly(functools.partial(Client, address, timeout=15, set_as_default=False))
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"no dask scheduler answers at {address} ({error}). Start one, or check the address.", option("scheduler")
        ) from None
    with client:
        # A task and not scattered data, so that it is made again if the worker that holds it dies.
        shared = client.submit(bytes, packed(simulator))
        futures = [
            client.submit(
                _run_batch,
                VERSION,
                shared,
                batch,
                local.cut(values, slice(batch.start, batch.stop)),
                priority=-batch.start,
                pure=False,
            )
            for batch in batches
        ]
        for batch, future in zip(batches, futures, strict=True):
            try:
                # On Windows, Ctrl-C does not end a wait of dask's own.
                finished, failure = interruptibly(future.result)
            except KilledWorker as error:
                raise OSError(f"workers keep dying on the batch from draw {batch.start}: {error}") from None
            except CancelledError:
                raise OSError(f"the scheduler at {address} stopped answering") from None
            progress(len(batch))
            yield from finished
            if failure:
                raise failure


def packed(simulator: Simulator) -> bytes:
    """All that a worker needs, on any system."""
    return pickle.dumps((simulator.model, replace(simulator.settings, threads=1)))


@functools.lru_cache(maxsize=2)
def _simulator(shared: bytes) -> Simulator:
    model, settings = pickle.loads(shared)
    return Simulator(model, settings, local.detail_of(model))


def _run_batch(
    version: str, shared: bytes, batch: range, values: Drawn
) -> tuple[list[tuple[int, Rows]], ImpossibleDraw | None]:
    if version != VERSION:
        raise InputError(f"a worker has microsim {VERSION}, but this machine has {version}. Install the same on both.")
    with _preparing:
        simulator = _simulator(shared)
    parts, failure = [], None
    try:
        for rows in local.simulate(simulator, batch, values):
            parts.append(rows)
    except ImpossibleDraw as error:
        failure = error
    return [(batch.start, local.joined(parts))] if parts else [], failure
