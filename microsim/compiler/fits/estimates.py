"""The estimates of one fit, typed in or read from a file."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from microsim import limits
from microsim.form.evaluation import Evaluation
from microsim.form.expressions import Expressions
from microsim.language import files
from microsim.language.document import Text
from microsim.language.schema.coefficients import Coefficients


@dataclass(frozen=True)
class Estimate:
    """One coefficient, with whatever its file says beside it. `heading` is that of the file's column."""

    name: Text
    written: Text
    value: float
    heading: str = ""
    se: float = math.nan
    low: float = math.nan
    high: float = math.nan


def constant(text: Text) -> float:
    """A number, or an expression of numbers such as 0.047 ** 2."""
    if math.isnan(value := _number(text)) and text.lower() not in ("", ".", "na", "nan", "inf", "-inf"):
        value = float(Evaluation({}).by_set(Expressions((), {}).formula(text))[0])
    if not math.isfinite(value):
        raise text.error(f"'{text}' is not a finite number. If the program could not estimate it, fit without it.")
    return value


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def estimates_of(name: Text, fit: Coefficients, spelled: Callable[[str], str]) -> list[Estimate]:
    """`spelled` gives the one spelling of a name that a program writes in several ways."""
    if (fit.file is None) == (not fit.values):
        raise name.error(f"'{name}' needs one of 'values' and 'file'.")
    if fit.file is None:
        if fit.sheet is not None:
            raise name.error(f"in '{name}', 'sheet' goes only with 'file'.")
        found = [Estimate(Text(spelled(k), k.location), v, constant(v)) for k, v in (fit.values or {}).items()]
    else:
        from microsim.reading.fits import read_estimates

        table, found = read_estimates(files.existing(fit.file), fit.sheet), []
        for position, row in enumerate(table.rows):
            text = Text(row.figures[0], row.location)
            beside = {key: _number(column[position]) for key, column in table.beside.items()}
            found.append(Estimate(Text(spelled(row.name), row.location), text, constant(text), table.heading, **beside))
    if len(found) > limits.CORRELATED:
        raise name.error(f"'{name}' passes the limit of {limits.CORRELATED} coefficients. Use 'samples'.")
    seen: dict[str, Estimate] = {}
    for each in found:
        if seen.setdefault(each.name, each) is not each:
            raise each.name.error(f"'{name}' has the coefficient '{each.name}' twice. Remove or rename one.")
    return found
