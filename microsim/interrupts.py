"""Letting Ctrl-C, or a notebook's stop button, act promptly and leave the session fit for the next run.

It reaches only the main thread, and only while that runs Python. `solvers.threads` stops the work of other threads,
and `cli.stopping` ends a command.
"""

from __future__ import annotations

import _thread
import contextlib
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from types import FrameType
from typing import TypeVar

Result = TypeVar("Result")
_PATIENCE = 0.1  # Seconds.


def result_of(future: Future[Result], meanwhile: Callable[[], None] = lambda: None) -> Result:
    """Waits a moment at a time, since on Windows an interrupt does not end a wait. `meanwhile` may raise to end it."""
    while True:
        try:
            future.exception(_PATIENCE)
        except TimeoutError:
            meanwhile()
        else:
            return future.result()


def interruptibly(
    work: Callable[[], Result], meanwhile: Callable[[], None] = lambda: None, linger: float = 0
) -> Result:
    """Does work that never looks for an interrupt, such as a compilation, on a thread of its own.

    After an interrupt the work goes on unwatched, for as long as the process does. The thread lasts for `linger`
    seconds after the work.
    """
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)
        time.sleep(linger)

    threading.Thread(target=run, daemon=True).start()
    return result_of(future, meanwhile)


@contextlib.contextmanager
def tidy_interrupts() -> Iterator[None]:
    """Holds an interrupt back while a library is being imported, since half of numpy cannot be imported again.

    It also lets go of the interrupted work. A notebook keeps the last traceback, and would keep with it the memory of
    a whole population, or a cluster that is still busy.
    """
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    outside = _imports_under_way(sys._getframe())  # The caller may itself be part of an import.
    reminder: threading.Timer | None = None

    def forget() -> bool:
        nonlocal reminder
        held, reminder = reminder, None
        if held:
            held.cancel()
        return held is not None

    def interrupt(number: int, frame: FrameType | None) -> None:
        nonlocal reminder
        forget()
        if _imports_under_way(frame) <= outside:
            raise KeyboardInterrupt
        reminder = threading.Timer(_PATIENCE, _thread.interrupt_main)
        reminder.start()

    try:
        signal.signal(signal.SIGINT, interrupt)
        yield
    except KeyboardInterrupt as error:
        traceback.clear_frames(error.__traceback__)
        raise
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if forget():
            raise KeyboardInterrupt


def _imports_under_way(frame: FrameType | None) -> int:
    count = 0
    while frame:
        count += frame.f_code.co_name == "_find_and_load" and "importlib" in frame.f_code.co_filename
        frame = frame.f_back
    return count
