"""Parameters as the rows of a sheet, out and back in."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from microsim.errors import InputError, Location
from microsim.language import files, schema
from microsim.language.document import Document, Text, location_of, to_python
from microsim.language.fields import validated

if TYPE_CHECKING:
    from microsim.reading.columns import Table

COLUMNS = ("parameter", "label", "value", "low", "high", "distribution", "basis", "source")  # And `se`, if any has one.


def parameter_rows(model: schema.Specification) -> list[dict[str, Any]]:
    rows = []
    for name, each in model.parameters.items():
        cells = [str(name), each.label, *map(_cell, (each.value, *(each.range or (None, None))))]
        rows.append(
            dict(zip(COLUMNS, [*cells, distribution_in_words(each.distribution), each.basis, each.source], strict=True))
        )
    if any(each.se for each in model.parameters.values()):
        rows = [row | {"se": _cell(each.se)} for row, each in zip(rows, model.parameters.values(), strict=True)]
    return rows


def _cell(text: Text | None) -> Any:
    if text is None:
        return None
    return float(text) if re.fullmatch(r"-?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text) else str(text)


def distribution_in_words(distribution: schema.Distribution | None) -> str:
    """Such as 'gamma(shape=2; scale=0.5)'."""
    if distribution is None:
        return ""
    arguments = []
    for key in schema.Distribution.model_fields:
        if key != "family" and (value := to_python(getattr(distribution, key))) is not None:
            pairs = [f"{share}:{each}" for share, each in value.items()] if isinstance(value, dict) else value
            arguments.append(f"{key}={' '.join(map(str, pairs)) if isinstance(pairs, list) else value}")
    return distribution.family + (f"({'; '.join(arguments)})" if arguments else "")


def read_parameters(written: Any, notes: list[str]) -> Document:
    """A layer of parameters. An empty cell removes what the model had there; a missing column leaves it."""
    place = location_of(written) or Location("parameter_file")
    file = validated(schema.File, written if isinstance(written, dict) else {"file": written}, place)
    if file.file is None:
        raise InputError("'parameter_file' needs 'file'.", place)
    table = files.open_table(file, ["parameter", "name", "value"], notes)
    names = table.find("parameter", "name") or "parameter"
    values, lows, highs = (
        _formulas(table, *column) for column in (["value", "base case"], ["low", "lower"], ["high", "upper"])
    )
    texts = {
        key: files.optional_texts(table, key) for key in ("label", "distribution", "basis", "source") if table.find(key)
    }
    if table.find("se", "standard error"):
        texts["se"] = _formulas(table, "se", "standard error")
    layer: Document = {}
    for row, name in enumerate(table.texts(names)):
        if name in layer:
            raise table.error(row, names, f"gives '{name}' a second time. Remove one row.")
        if values[row] is None:
            raise table.error(row, table.find("value", "base case") or "value", f"is empty. Give '{name}' a value.")
        if (lows[row] is None) != (highs[row] is None):
            raise InputError(
                f"'{name}' has only one end of a range. Fill in both low and high, or neither.", table.locate(row)
            )
        entry: Document = {"value": values[row]} | {key: column[row] for key, column in texts.items()}
        if table.find("low", "lower"):
            entry["range"] = lows[row] and [lows[row], highs[row]]
        if entry.get("se") and not re.fullmatch(r"[\w-]+", entry.get("distribution") or ""):
            notes.append(
                f"{file.file}: the 'se' of '{name}' is not used, since its distribution is not a family alone."
            )
            entry["se"] = None
        if entry.get("distribution"):
            entry["distribution"] = _distribution(entry["distribution"])
        layer[Text(name, table.locate(row, names))] = entry
    return layer


def _formulas(table: Table, *names: str) -> list[Text | None]:
    """Each cell is a number as a spreadsheet writes it, or else an expression."""
    column, cells = table.find(*names), files.optional_texts(table, *names)
    for row, text in enumerate(cells):
        if column and text is not None:
            try:
                cells[row] = files.numbers_as_text(table.take([row]), column)[0]
            except InputError:
                if not re.search(r"[^\W\d]|[\d)]\s*[-+*/]", text) or text.startswith("#"):
                    raise
    return cells


def _distribution(text: Text) -> Document:
    match = re.fullmatch(r"([\w-]+)\s*(?:\((.*)\))?", text)
    pairs = [part.split("=", 1) for part in re.split(r"[;,](?=\s*\w+\s*=)", match[2])] if match and match[2] else []
    if not match or any(len(pair) != 2 for pair in pairs):
        raise text.error(f"'{text}' is not a distribution. Name its arguments, as in gamma(shape=2; scale=0.5).")

    def own(words: str) -> Text:
        return Text(words.strip(), text.location)

    result: Document = {"family": own(match[1])}
    for key, value in pairs:
        if key.strip() == "percentiles":
            result[own(key)] = {own(part.partition(":")[0]): own(part.partition(":")[2]) for part in value.split()}
        else:
            result[own(key)] = list(map(own, value.split())) if key.strip() in ("values", "weights") else own(value)
    return result
