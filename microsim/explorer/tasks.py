"""Slow work, done off the event loop so that one visitor never holds up another's page."""

from __future__ import annotations

import asyncio
import contextvars
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Generic, TypeVar

from shiny import reactive

from microsim.errors import InputError
from microsim.solvers.interface import Progress
from microsim.solvers.threads import Abandoned, abandoned_when, stop_if_abandoned

Result = TypeVar("Result")
QUIET_SECONDS = 0.25  # Work waits this long for the visitor's next change.
PROGRESS_SECONDS = 0.3


class Task(Generic[Result]):
    """One visitor's work of one kind. A new start cancels the one before, and a failure keeps the last good result."""

    def __init__(self, pool: Executor) -> None:
        self.result: reactive.Value[Result | None] = reactive.Value(None)
        self.problem = reactive.Value("")
        self.running = reactive.Value(False)
        self.done: reactive.Value[float | None] = reactive.Value(None)  # None while it waits for its turn.
        self._pool, self._stop = pool, threading.Event()
        self._followers: set[asyncio.Task[None]] = set()  # The event loop does not keep them alive.

    def start(self, work: Callable[[Progress], Result]) -> None:
        self.abandon()
        self._stop = threading.Event()
        self.running.set(True)
        self.done.set(None)
        follower = asyncio.create_task(self._follow(work, self._stop), context=contextvars.Context())
        self._followers.add(follower)
        follower.add_done_callback(self._followers.discard)

    def abandon(self) -> None:
        self._stop.set()

    def cancel(self, problem: str = "") -> None:
        self.abandon()
        self.running.set(False)
        self.problem.set(problem)

    async def _follow(self, work: Callable[[Progress], Result], stop: threading.Event) -> None:
        done: float | None = None

        def progress(amount: float) -> None:
            nonlocal done
            stop_if_abandoned()
            done = (done or 0) + amount

        def attempt() -> tuple[Result | None, str]:
            try:
                with abandoned_when(stop):
                    progress(0)
                    return work(progress), ""
            except Abandoned:
                return None, ""
            except InputError as error:  # Its location is a file on the server, of no use to a visitor.
                return None, error.message[:1].upper() + error.message[1:]
            except Exception:
                traceback.print_exc()
                return None, "This could not be worked out. The details are in the terminal that started the explorer."

        await asyncio.sleep(QUIET_SECONDS)
        if stop.is_set():
            return
        future = asyncio.get_running_loop().run_in_executor(self._pool, attempt)
        try:
            finished = False
            while not finished:
                finished = bool((await asyncio.wait([future], timeout=PROGRESS_SECONDS))[0])
                async with reactive.lock():
                    if stop.is_set():
                        return
                    self.done.set(done)
                    if finished:
                        result, problem = future.result()
                        self.cancel(problem)
                        if result is not None:
                            self.result.set(result)
                    await reactive.flush()
        finally:
            stop.set()
            future.cancel()
