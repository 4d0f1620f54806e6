"""Tables as plain text for a terminal."""

from collections.abc import Mapping

import pandas as pd

from . import wording
from .cells import as_text
from .direction import unmarked

_ROWS = 40
_HEADINGS = {"qalys": "QALYs", "icer": "ICER", "wtp": "WTP", "evpi": "EVPI", "evppi": "EVPPI", "evsi": "EVSI"}


def printable(text: str) -> str:
    """A name from a file cannot move the cursor or change the colors."""
    return "".join(
        letter if letter.isprintable() or letter == "\n" else repr(letter)[1:-1] for letter in unmarked(text)
    )


def text_table(
    table: pd.DataFrame, columns: list[str] | None = None, rows: int | None = _ROWS, headings: Mapping[str, str] = {}
) -> str:
    shown, laid_out = table.iloc[:rows], []
    for name in columns or table.columns:
        if name not in shown or (len(shown) and shown[name].isna().all()):
            continue
        heading = " ".join(_HEADINGS.get(word, word) for word in str(name).replace("incremental", "extra").split("_"))
        heading = printable(headings.get(name, heading))
        numeric = pd.api.types.is_float_dtype(shown[name])
        cells = [heading[:1].upper() + heading[1:], *(_numbers(shown, name) if numeric else _words(shown, name))]
        width = max(map(len, cells))
        laid_out.append([cell.rjust(width) if numeric else cell.ljust(width) for cell in cells])
    lines = ["  ".join(row).rstrip() for row in zip(*laid_out, strict=True)]
    return "\n".join([*lines, wording.first_of(len(shown), len(table), "rows").strip()]).rstrip()


def _words(table: pd.DataFrame, name: str) -> list[str]:
    texts = [printable(as_text(cell)) for cell in table[name]]
    return [text.replace("_", " ") for text in texts] if name in ("status", "quantity") else texts


def _numbers(table: pd.DataFrame, name: str) -> list[str]:
    # These are of several kinds, or round already, so they share no number of decimals.
    mixed = name in ("low", "high", "mean", "value", "threshold", "wtp", "age", "share", "used", "limit")
    mixed = mixed or name.endswith(("_bound", "_fit_low", "_fit_high"))
    cells = [wording.number(value) for value in table[name]] if mixed else wording.column(table[name])
    if f"{name}_se" in table and name != "icer":
        errors = [wording.number(error, 2) if error > 0 else "" for error in table[f"{name}_se"]]
        width = max(map(len, errors), default=0)
        cells = [
            f"{cell} {f'({error})' if error else '':>{width + 2}}" if width else cell
            for cell, error in zip(cells, errors, strict=True)
        ]
    kind = name.replace("icer", "comparison")
    if name.startswith("icer_") and kind in table:  # A ratio's sign says nothing without its quadrant.
        usual = "more costly and more effective"
        cells = [
            cell if own == usual or pd.isna(own) else f"{cell} ({own})"
            for cell, own in zip(cells, table[kind], strict=True)
        ]
    return [cell.replace("−", "-") for cell in cells]
