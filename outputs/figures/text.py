"""Fitting users' names into the room that a figure has for them."""

import re
from functools import lru_cache

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from ..direction import CLOSE, OPEN, closed_on_each
from .style import FONT_SIZE

LINE = FONT_SIZE * 1.3 / 72  # Inches.
NO_BREAK = "\N{NO-BREAK SPACE}"


def width(text: str) -> float:
    """Of the longest line, in inches."""
    return max(sum(map(_letter_width, line)) for line in text.split("\n"))


def fitted(text: object, inches: float, lines: int = 2) -> str:
    """Wrapped to the width. A name that is still too long loses its middle, since names often differ at the end."""
    rest = re.sub("[\x00-\x20\x7f-\x9f\u2028\u2029\ufffe\uffff]+", " ", str(text)).strip()
    wrapped: list[str] = []
    while (count := _letters_within(rest, inches)) < len(rest):
        if len(wrapped) == lines - 1:
            head, tail = _letters_within(rest, inches * 0.45), _letters_within(rest[::-1], inches * 0.55 - width("…"))
            rest = f"{rest[:head]}…{rest[-tail:]}"
            break
        space = rest.rfind(" ", 1, count + 1)
        end = space if space > count // 3 else count
        wrapped.append(rest[:end])
        rest = rest[end:].lstrip()
    return "\n".join(closed_on_each([*wrapped, rest])).replace(NO_BREAK, " ")


def _letters_within(text: str, inches: float) -> int:
    for count, letter in enumerate(text):
        inches -= _letter_width(letter)
        if inches < 0:
            return max(count, 1)
    return len(text)


@lru_cache(maxsize=4096)
def _letter_width(letter: str) -> float:
    if letter in (OPEN, CLOSE):
        return 0
    # Between bars, so that the space around the letter counts.
    font = FontProperties(size=FONT_SIZE)
    between, bars = (text_to_path.get_text_width_height_descent(text, font, False)[0] for text in (f"|{letter}|", "||"))
    return float(between - bars) / 72 * 1.03
