"""Running tasks on several threads, with their results in order, and stopping them when no one wants the results.

Ctrl-C reaches only the main thread, and only while it runs Python. So no thread waits for long at a time (`result_of`),
kernels pause many times a second, and at each pause a task asks whether it is still wanted (`stop_if_abandoned`).
"""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Result = TypeVar("Result")
PATIENCE = 0.1  # Seconds. On Windows, Ctrl-C does not end a wait for a lock.


class Abandoned(Exception):
    """Ends a task whose result is no longer wanted."""


class _Thread(threading.local):
    abandoned: threading.Event | None = None


_this_thread = _Thread()


def available_threads() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def stop_if_abandoned() -> None:
    if _this_thread.abandoned is not None and _this_thread.abandoned.is_set():
        raise Abandoned


def result_of(future: Future[Result]) -> Result:
    """Waits for it in a way that can be interrupted."""
    while True:
        try:
            future.exception(PATIENCE)
        except TimeoutError:
            stop_if_abandoned()
        else:
            return future.result()


def in_order(tasks: Iterable[Callable[[], Result]], threads: int) -> Iterator[Result]:
    """Only a few tasks are taken ahead of those that are running, so memory does not grow with their number.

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
            if len(running) > 3 * threads:
                yield result_of(running.popleft())
        while running:
            yield result_of(running.popleft())
    finally:
        abandoned.set()
        pool.shutdown(wait=False, cancel_futures=True)
