"""What differs between terminals: the letters that they can show, and the quotes that their shells read."""

import codecs
import io
import sys
from collections.abc import Sequence

_PLAINER = {"−": "-", "–": "-", "—": "-", "’": "'", "…": "...", "×": "x", "±": "+/-", "≤": "<=", "≥": ">=", "€": "EUR"}


def prepare() -> None:
    """On Windows, output that goes to a file or a pipe is in an old code page, which lacks most letters."""
    codecs.register_error("microsim.plainer", _plainer)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="microsim.plainer")


def _plainer(error: UnicodeError) -> tuple[str, int]:
    """A minus sign stays one, and any other letter is given by its number, so that no two names come out alike."""
    assert isinstance(error, UnicodeEncodeError)
    letters = error.object[error.start : error.end]
    return "".join(_PLAINER.get(each) or ascii(each)[1:-1] for each in letters), error.end


def advise_on_quotes(words: Sequence[str]) -> None:
    """After an error. cmd.exe hands on single quotes as they are, and splits what is between them at each space."""
    if any(word.startswith("'") for word in words) and any(word.endswith("'") for word in words):
        print("This shell does not read single quotes. Put double quotes in their place.", file=sys.stderr)
