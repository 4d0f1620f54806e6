"""Names for what the engine keeps for itself. A user's name is a `str`, and none of these is, so they never meet."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass


@dataclass(frozen=True)
class Own:
    """The name of a hidden variable, sum or random number, such as `Own("stage of {}", "health")`.

    The words only tell one from another, and label it in a listing. No code reads a meaning from them.
    """

    words: str
    of: Hashable = None  # Takes the place of {} in the words.

    def __str__(self) -> str:
        return "#" + self.words.format(self.of)


Name = str | Own
# What a random number is for, such as ("step", "mortality"). Strategies that share a purpose share the number, which
# is how they get common random numbers.
Purpose = tuple[Name, ...]


def spelled(word: object) -> str:
    """A word as it goes into the key of a random number. A user's name that begins as the engine's do is escaped."""
    return f"\\{word}" if isinstance(word, str) and word.startswith(("#", "\\")) else str(word)
