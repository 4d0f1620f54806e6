"""Doing again exactly what a results folder records."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import microsim
from microsim.errors import InputError, Location
from microsim.outputs.folder import digest
from microsim.results import Place, Results, read_record

_REPEATABLE = "run psa tornado scenarios subgroups two-way threshold sweep budget optimize calibrate story cea families"
_HOW = ("patients", "seed", "solver", "replicates")  # The other options are already written into the recorded model.


def repeat(results: Place, *, out: Place | None = None, report: bool = True) -> Results:
    """Runs a command again from its run.json. It needs no model file, only any patient or results file that it read."""
    record, place = read_record(results), Location(str(results))
    if record["command"] not in _REPEATABLE.split() or record.get("arguments", {}).get("source", "") is None:
        raise InputError(
            "these results were made from data in memory, so they cannot be repeated from the record.", place
        )
    for file, recorded in record.get("data", {}).items():
        if not Path(file).is_file() or digest(Path(file)) != recorded:
            raise InputError(f"{file} is missing or has changed since this run. Put the same file there.", place)
    function = getattr(microsim, record["command"].replace("-", "_"))
    arguments: dict[str, Any] = record["arguments"] | {
        key: record["options"][key] for key in _HOW if key in record["options"]
    }
    if "model" in record:
        arguments["model"] = record["model"]
    repeated: Results = function(**arguments, out=out, report=report)
    return repeated
