"""Model files and their layers, and CSV files in their plain form."""

import csv
import functools
from pathlib import Path

from ruamel.yaml import YAML

REPLACED_WHOLE = {"start", "split", "results", "distribution", "values", "age", "decisions"}
MODIFIERS = ("time_ratio", "hazard_ratio", "cure", "at_least")
IN_PLACE_OF_ONE_ANOTHER = ({"file", "values"}, {"cycles", "horizon", "until_age"})


def read_model(source, scenario=None):
    """The model as one mapping. Its key `layers` has the includes, the file and the scenario, the lowest first."""
    laid = list(layers(source, Path(), seen=set()))
    if scenario:
        laid.append(functools.reduce(lay_over, laid)["scenarios"][scenario])
    laid = list(map(with_coefficients, laid))
    laid.insert(0, {"parameters": dict(parameters_from_counts(functools.reduce(lay_over, laid)))})
    return functools.reduce(lay_over, laid) | {"layers": laid}


def with_coefficients(layer):
    values = {name: value for fit in layer.get("coefficients", {}).values() for name, value in fit["values"].items()}
    return layer | {"parameters": values | layer.get("parameters", {})}


def parameters_from_counts(document):
    """Each row of a matrix of counts is a Dirichlet set."""
    states = {name: listed(state["levels"]) for name, state in document["states"].items()}
    for name, move in (each for step in document.get("transitions", {}).values() for each in step.items()):
        if move.get("matrix", {}).get("holds") == "counts":
            for origin, row in matrix_rows(move["matrix"], states).items():
                total, distribution = " + ".join(f"({count})" for count in row.values()), {"set": (name, origin)}
                for target in filter(row.get, row):
                    entry = {"value": f"({row[target]}) / ({total})", "distribution": distribution}
                    yield count_name(name, origin, target), entry


def count_name(move, origin, target):
    return f"{move}.{origin}_to_{target}"


def matrix_rows(matrix, states):
    """Its cells, by origin and then by destination."""
    if "file" in matrix:
        rows = [[cell for cell in row.items() if cell[0] not in matrix.get("where", {})] for row in read_rows(matrix)]
        return {origin: {level: 0 if cell == "0" else cell for level, cell in cells} for (_, origin), *cells in rows}
    levels = next(levels for levels in states.values() if str(next(iter(matrix["values"]))) in levels)
    return {str(origin): dict(zip(levels, row, strict=True)) for origin, row in matrix["values"].items()}


def layers(source, folder, seen):
    if not isinstance(source, dict):
        path = (folder / source).resolve()
        if path in seen:
            return
        seen.add(path)
        source, folder = YAML(typ="safe").load(path), path.parent
    for included in listed(source.get("include")):
        yield from layers(included, folder, seen)
    yield with_full_paths(source, folder)


def with_full_paths(part, folder):
    if not isinstance(part, dict):
        return part
    return {
        key: folder / value
        if key in ("file", "relatives", "parameter_file") and isinstance(value, str)
        else with_full_paths(value, folder)
        for key, value in part.items()
    }


def lay_over(lower, upper, path=()):
    combined = dict(lower)
    if path[:-1] == ("curves",) and any(upper.get(key) not in (None, lower.get(key)) for key in ("family", "curve")):
        combined = {key: lower[key] for key in ("unit", *MODIFIERS) if key in lower}
    for rivals in IN_PLACE_OF_ONE_ANOTHER:
        if any(upper.get(key) is not None for key in rivals):
            combined = {key: value for key, value in combined.items() if key not in rivals - upper.keys()}
    for key, value in upper.items():
        if value is None:
            combined.pop(key, None)
        elif isinstance(value, dict) and isinstance(combined.get(key), dict) and key not in REPLACED_WHOLE:
            combined[key] = lay_over(combined[key], value, (*path, key))
        else:
            combined[key] = value
    return combined


def read_rows(entry):
    """The rows of an entry's `file` that meet its `where`, as mappings of text."""
    with open(entry["file"], newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return [row for row in rows if all(row[key] == str(value) for key, value in entry.get("where", {}).items())]


def listed(names):
    """Where a list is expected, one name can stand alone."""
    if names is None:
        return []
    return [str(name) for name in names] if isinstance(names, list) else [str(names)]
