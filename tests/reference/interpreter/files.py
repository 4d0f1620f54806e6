"""Model files and their layers, and CSV files in their plain form."""

import csv
import functools
from pathlib import Path

from ruamel.yaml import YAML

REPLACED_WHOLE = {"start", "split", "results", "distribution", "values", "age", "decisions"}


def read_model(source, scenario=None):
    """The model as one mapping. Its key `layers` has the includes, the file and the scenario, the lowest first."""
    laid = list(layers(source, Path(), seen=set()))
    if scenario:
        laid.append(functools.reduce(lay_over, laid)["scenarios"][scenario])
    return functools.reduce(lay_over, laid) | {"layers": laid}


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


def lay_over(lower, upper):
    combined = dict(lower)
    for key, rival in (("file", "values"), ("values", "file")):
        if key in upper:
            combined.pop(rival, None)
    for key, value in upper.items():
        if value is None:
            combined.pop(key, None)
        elif isinstance(value, dict) and isinstance(combined.get(key), dict) and key not in REPLACED_WHOLE:
            combined[key] = lay_over(combined[key], value)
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
