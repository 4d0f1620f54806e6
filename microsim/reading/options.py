"""What a user can say about a file when its contents do not settle how to read it."""

import re
from dataclasses import dataclass, fields
from typing import Literal

from microsim.errors import InputError

DELIMITER_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "whitespace": " "}


@dataclass(frozen=True)
class ReadOptions:
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None  # One character, or a key of DELIMITER_NAMES.
    decimal: Literal[".", ","] | None = None
    dates: Literal["day first", "month first"] | None = None
    header_row: int | None = None  # Counted from 1, as an editor or a spreadsheet shows it.

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"{option('decimal')} must be '.' or ',', not '{self.decimal}'.")
        if self.dates not in (None, "day first", "month first"):
            raise InputError(f"{option('dates')} must be 'day first' or 'month first', not '{self.dates}'.")
        if self.header_row is not None and self.header_row < 1:
            raise InputError(f"{option('header_row')} counts from 1, so it cannot be {self.header_row}.")
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise InputError(f"{option('delimiter')} must be one character, 'tab' or 'space', not {self.delimiter!r}.")

    @property
    def separator(self) -> str | None:
        return None if self.delimiter is None else DELIMITER_NAMES.get(self.delimiter.lower(), self.delimiter)


DEFAULT_OPTIONS = ReadOptions()


def option(name: str) -> str:
    """An option as a model file spells it."""
    return f"`{name}:`"


def as_flags(message: str) -> str:
    """With the options in it as the command line spells them."""
    names = "|".join(["where", *(each.name for each in fields(ReadOptions))])
    return re.sub(f"`({names}):`", lambda found: f"--{found[1].replace('_', '-')}", message)
