"""A limit on the work of compiling one model, whichever of its parts multiply to cause that work."""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass

from microsim import limits
from microsim.errors import InputError, Location


@dataclass
class _Allowance:
    left: int
    origin: Location


_allowance: ContextVar[_Allowance | None] = ContextVar("allowance", default=None)


@contextlib.contextmanager
def limited(origin: Location) -> Iterator[None]:
    token = _allowance.set(_Allowance(limits.COMPILING_STEPS, origin))
    try:
        yield
    finally:
        _allowance.reset(token)


def spend(steps: int) -> None:
    """A step is roughly a microsecond. Steps are counted and not timed, so every machine takes the same models."""
    if (allowance := _allowance.get()) is None:
        return
    allowance.left -= steps
    if allowance.left < 0:
        raise InputError(
            f"written out for each strategy, this model passes the limit of {limits.COMPILING_STEPS:,} steps. "
            "Use fewer strategies, rounds, levels or table cells.",
            allowance.origin,
        )
