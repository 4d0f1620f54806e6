"""Names in Arabic, Hebrew and other scripts that run from right to left, within text that runs from left to right.

Left to itself, such a name takes the numbers after it along, and '(9,000 to 15,000)' comes out in the wrong order. So
it is put between Unicode's isolating marks, which browsers and matplotlib obey.
"""

import re
import unicodedata

OPEN, CLOSE = "\N{FIRST STRONG ISOLATE}", "\N{POP DIRECTIONAL ISOLATE}"


def runs_leftward(text: str) -> bool:
    return not text.isascii() and any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in text)


def isolated(name: str) -> str:
    return f"{OPEN}{unmarked(name)}{CLOSE}" if runs_leftward(name) else name


def unmarked(text: str) -> str:
    return text.replace(OPEN, "").replace(CLOSE, "")


def pieces(text: str) -> list[str]:
    """The text without its marks, cut at each of them."""
    return [piece for piece in re.split(f"[{OPEN}{CLOSE}]", text) if piece]


def closed_on_each(lines: list[str]) -> list[str]:
    """A name that was wrapped over several lines is isolated on each of them."""
    closed, within = [], False
    for line in lines:
        line = OPEN * within + line
        within = line.rfind(OPEN) > line.rfind(CLOSE)
        closed.append(line + CLOSE * within)
    return closed
