"""Ending the process promptly on Ctrl-C.

The command gets a KeyboardInterrupt, and a moment to tidy up. It is ended then even if it is deep in a library that
never looks for one. That loses nothing, since whatever is saved is saved whole.
"""

import contextlib
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from typing import NoReturn

from microsim.outputs.drives import moving_files

INTERRUPTED = 130  # The status that shells give for Ctrl-C.
_GRACE = 1.0  # Seconds.
_WHOLE = "Stopped. Whatever was saved before is whole."


@contextlib.contextmanager
def ended_by_ctrl_c(status: int = INTERRUPTED) -> Iterator[None]:
    """A `status` of 0 is for a server, which has no other way to end."""
    if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:  # As for a job in the background.
        yield
        return
    pressed = False

    def interrupt(*_: object) -> None:
        nonlocal pressed
        if not pressed:  # A second would cut the tidying short.
            pressed = True
            raise KeyboardInterrupt

    # The signal's number is written to this at once, while a handler has to wait for the main thread to run Python.
    heard, told = socket.socketpair()
    told.setblocking(False)
    threading.Thread(target=_watch, args=(heard, status), daemon=True).start()
    before = signal.set_wakeup_fd(told.fileno())
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        if pressed:  # Libraries turn an interrupt into errors of many kinds.
            _end(status)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.set_wakeup_fd(before)
        told.close()


def _watch(heard: socket.socket, status: int) -> None:
    with heard:
        while numbers := heard.recv(64):
            if signal.SIGINT in numbers:
                time.sleep(_GRACE)
                _end(status)


def _end(status: int) -> NoReturn:
    """Without waiting for other threads, such as the compiler's."""
    with moving_files:
        with contextlib.suppress(OSError):
            os.write(2, f"\n{_WHOLE}\n".encode() if status else b"")
        # The main thread may be stuck in the middle of a print, and then a flush would wait for it.
        if threading.current_thread() is threading.main_thread():
            with contextlib.suppress(OSError, ValueError, AttributeError):
                sys.stdout.flush()
        os._exit(status)
