"""The progress bar, for a terminal, a notebook or a log."""

from __future__ import annotations

import contextlib
import io
import sys
import threading
import time
from collections.abc import Iterator

from microsim.solvers.interface import Progress

# In seconds: how long work goes on before a bar is shown, and how often it is drawn for a person and for a log.
DELAY, WATCHED, LOGGED = 1.0, 0.2, 10.0


@contextlib.contextmanager
def progress_bar(title: str, total: float | None, unit: str, done: float) -> Iterator[Progress]:
    """A bar on standard error. It is drawn by a thread of its own, so its clock runs during a long piece of work."""

    def advance(amount: float) -> None:
        nonlocal done
        done += amount

    def draw() -> None:
        began, interval = time.time(), LOGGED if _is_log(stream) else WATCHED
        if finished.wait(DELAY / 2):  # Short work is spared setting up a bar that it would never show.
            return
        from tqdm import tqdm

        with tqdm(
            desc=title, total=total, initial=first, unit=unit, bar_format=_layout(total), file=stream, leave=False,
            delay=DELAY, mininterval=0, miniters=0, smoothing=0,
        ) as bar:  # fmt: skip
            bar.start_t = began
            while not finished.wait(interval):
                bar.update(min(done, total or done) - bar.n)

    stream, first, finished = sys.stderr, done, threading.Event()
    if stream is None:  # A program without a console.
        yield advance
        return
    drawing = threading.Thread(target=draw, daemon=True)
    try:
        drawing.start()
        yield advance
    finally:
        finished.set()
        if drawing.is_alive():
            drawing.join()


def _is_log(stream: object) -> bool:
    """A file or a pipe. A notebook or an editor has a stream of its own making, which is no terminal but is watched."""
    return isinstance(stream, io.TextIOWrapper) and not stream.isatty()


def _layout(total: float | None) -> str:
    if not total:
        return "{desc}: {n:,.0f} {unit} [{elapsed}]"
    counted = "" if total == 1 else "{n:,.0f} of {total:,.0f} {unit} "
    return "{desc}: {percentage:3.0f}% |{bar}| " + counted + "[{elapsed}<{remaining}]"
