"""Doing again exactly what a results folder records."""

from __future__ import annotations

import inspect
from pathlib import Path
from typing import Any

import microsim
from microsim.analyses.probabilistic.cea import IN_MEMORY
from microsim.errors import InputError, Location
from microsim.options import MEANINGS
from microsim.outputs.folder import digest
from microsim.results import Place, Results, read_record
from microsim.version import VERSION

_HOW = ("patients", "seed", "solver", "replicates")  # The other options are already written into the recorded model.


def repeat(results: Place, *, out: Place | None = None, report: bool = True) -> Results:
    """Runs a command again from its run.json. It needs no model file, only any patient or results file that it read.

        microsim.repeat("results/sick-sicker/run")

    Args:
        results: A results folder, or its run.json.
        out: A folder for the new results. Without one, nothing is written.
        report: Whether that folder gets a report and its figures.
    """
    record, place = read_record(results), Location(str(results))
    name = record["command"].replace("-", "_")
    function: Any = getattr(microsim, name) if name in microsim.__all__ else None
    # An analysis is a public function that can write a report.
    if function is repeat or not (inspect.isfunction(function) and "report" in inspect.signature(function).parameters):
        raise InputError(f"'{record['command']}' is not a command that can be repeated.", place)
    if IN_MEMORY in record["arguments"].values():
        raise InputError("these results were made from data in memory, so they cannot be repeated.", place)
    for file, recorded in record.get("data", {}).items():
        if not Path(file).is_file() or digest(Path(file)) != recorded:
            raise InputError(f"{file} is missing or has changed since this run. Put the same file there.", place)
    # A record may come from anyone, so it has no say in where the work is done or written.
    known = set(inspect.signature(function).parameters) - {"scheduler", "out", "report"}
    known -= set(MEANINGS) if "model" in known else set()
    if unknown := set(record["arguments"]) - known:
        raise InputError(f"the record has an argument '{min(unknown)}' that {record['command']} never writes.", place)
    arguments: dict[str, Any] = {key: record["options"][key] for key in _HOW if record["options"].get(key) is not None}
    arguments |= record["arguments"] | ({"model": record["model"]} if "model" in record else {})
    repeated: Results = function(**arguments, out=out, report=report)
    if (made_by := record.get("versions", {}).get("microsim")) != VERSION:
        repeated.notes.append(f"The record is from microsim {made_by} and this is {VERSION}, so figures may differ.")
    return repeated
