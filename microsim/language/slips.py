"""Likely slips: text that can be read, but perhaps not as its author meant. They are warnings, not errors."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar
from typing import NamedTuple

from microsim.errors import Location


class Slip(NamedTuple):
    location: Location | None
    message: str

    def __str__(self) -> str:
        return f"{self.location}: {self.message}" if self.location else self.message


_found: ContextVar[dict[Slip, None] | None] = ContextVar("slips", default=None)


@contextlib.contextmanager
def gathering() -> Iterator[dict[Slip, None]]:
    """Collects, each once and in order, the slips that are noticed while text is read and compiled."""
    found: dict[Slip, None] = {}
    token = _found.set(found)
    try:
        yield found
    finally:
        _found.reset(token)


def notice(location: Location | None, message: str) -> None:
    if (found := _found.get()) is not None:
        found[Slip(location, message)] = None
