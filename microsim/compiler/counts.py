"""A matrix of counts as one of probabilities, each row of which is a Dirichlet set of parameters."""

from __future__ import annotations

from microsim.language import syntax
from microsim.language.arrows import cell_name, is_zero, matrix_rows
from microsim.language.document import Document, Text
from microsim.language.schema import Specification


def as_probabilities(model: Specification, step: Text, name: Text, notes: list[str]) -> tuple[Document, Document]:
    """The keys that take the place of the matrix's own, and the parameters that they read."""
    shared = sum(name in moves for moves in model.transitions.values()) > 1
    prefix = f"{step}.{name}" if shared else name
    matrix = model.transitions[step][name].matrix
    cited = {key: Text(text, name.location) for key in ("source", "basis") if (text := getattr(matrix, key))}
    values: Document = {}
    parameters: Document = {}
    for origin, row in matrix_rows(model, name, model.transitions[step][name]).items():
        counts = {level: cell for level, cell in row.items() if not is_zero(cell)}
        for cell in counts.values():
            if cell == "rest" or syntax.parse(cell).kind == "neg":
                raise cell.error(f"a count is a number from 0 up, not '{cell}'.")
        plain = all(syntax.parse(cell).kind == "number" for cell in counts.values())
        whole = f"{sum(map(syntax.number, counts.values())):.15g}" if plain else f"(({') + ('.join(counts.values())}))"
        if plain and len(counts) > 1 and abs(float(whole) - 1) < 0.01:
            notes.append(
                f"{origin.location}: the counts in the row '{origin}' of '{name}' total 1, so a PSA draws them as if "
                "one person had been seen. Give the numbers of people, or 'holds: probabilities'."
            )
        cells = dict.fromkeys(row, "0") | dict.fromkeys(counts or [origin], "1")
        for level, count in counts.items() if len(counts) > 1 else ():
            own = Text(f"{prefix}.{cell_name(origin, level)}", count.location)
            if own in model.parameters:
                raise name.error(
                    f"'{own}' is both a parameter and a cell of the matrix '{name}'. Rename the parameter."
                )
            law = {"family": "dirichlet", "alpha": count, "set": f"{prefix}.{origin}"}
            parameters[own] = cited | {
                "value": Text(f"{count if plain else f'({count})'} / {whole}", count.location),
                "distribution": {key: Text(each, count.location) for key, each in law.items()},
            }
            cells[level] = f"`{own}`"
        values[origin] = [Text(cell, row[level].location) for level, cell in cells.items()]
    return {"holds": Text("probabilities", name.location), "values": values}, parameters
