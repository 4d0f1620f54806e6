"""Running tasks on several threads, with their results in order, and stopping them when no one wants the results.

Kernels pause many times a second. That lets Ctrl-C act on the main thread, and on any other a task then asks whether it
is still wanted (`stop_if_abandoned`).
"""

from __future__ import annotations

import contextlib
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from microsim.interrupts import result_of

Result = TypeVar("Result")


class Abandoned(Exception):
    """Ends a task whose result is no longer wanted."""


class _Thread(threading.local):
    abandoned: threading.Event | None = None


_this_thread = _Thread()


def available_threads() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextlib.contextmanager
def abandoned_when(event: threading.Event) -> Iterator[None]:
    """Once the event is set, whatever this thread is simulating ends at its next pause, with `Abandoned`."""
    before, _this_thread.abandoned = _this_thread.abandoned, event
    try:
        yield
    finally:
        _this_thread.abandoned = before


def stop_if_abandoned() -> None:
    if _this_thread.abandoned is not None and _this_thread.abandoned.is_set():
        raise Abandoned


def in_order(tasks: Iterable[Callable[[], Result]], threads: int, ahead: int = 3) -> Iterator[Result]:
    """Only so many tasks for each thread are taken `ahead`, so memory does not grow with their number.

    After an error or an interrupt, those that are running end at their next pause.
    """
    if threads == 1:
        yield from (task() for task in tasks)
        return
    abandoned = threading.Event()
    pool = ThreadPoolExecutor(threads, initializer=setattr, initargs=(_this_thread, "abandoned", abandoned))
    running: deque[Future[Result]] = deque()
    try:
        for task in tasks:
            running.append(pool.submit(task))
            if len(running) > ahead * threads:
                yield result_of(running.popleft(), stop_if_abandoned)
        while running:
            yield result_of(running.popleft(), stop_if_abandoned)
    finally:
        abandoned.set()
        pool.shutdown(wait=False, cancel_futures=True)
