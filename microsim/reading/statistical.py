"""The data files of Stata, SPSS and SAS, through pyreadstat. Every kind of missing value becomes an empty cell."""

import os
import pickle
import re
import subprocess
import sys
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa

from microsim.errors import InputError, Location
from microsim.reading.limits import MAX_CELLS, MAX_COLUMNS, MAX_EXPANDED_BYTES, MAX_TABLE_BYTES, check_limit
from microsim.reading.options import option
from microsim.reading.stored import Stored, require, stored_column
from microsim.reading.text import read_bytes

_LONGEST_WAIT = 300  # Seconds. A file at the limits takes a small part of this.


@dataclass(frozen=True)
class Program:
    name: str
    reader: str  # pyreadstat's function.
    signature: bytes


_PROGRAMS = [
    # Before release 13 of Stata: the format's number, the byte order, and then 1 and a spare byte.
    Program("a Stata file", "read_dta", rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01"),
    Program("an SPSS file", "read_sav", rb"\$FL[23]@\(#\)"),
    Program("an SPSS portable file", "read_por", rb"(?s).{40,44}SPSS PORT FILE|.{40,44}ASCII SPSS PORT FILE"),
    Program("a SAS file", "read_sas7bdat", rb"\x00{12}\xc2\xea\x81\x60\xb3\x14\x11\xcf"),
    Program("a SAS transport file", "read_xport", rb"HEADER RECORD\*{7}LIB"),
]


def program_of(data: bytes) -> Program | None:
    return next((program for program in _PROGRAMS if re.match(program.signature, data)), None)


def read_statistical(data: bytes, program: Program, encoding: str | None, path: Path) -> Stored:
    file = str(path)
    require("pyreadstat", program.name, file)
    catalogue = _catalogue(path) if program.reader == "read_sas7bdat" else None
    ask = partial(
        _ask,
        reader=program.reader,
        data=data,
        encoding=encoding,
        shared_text=data.rfind(b"</strls>") - data.find(b"<strls>"),
        columns=MAX_COLUMNS,
        cells=MAX_CELLS,
        bytes=MAX_EXPANDED_BYTES,
    )
    reply, notes = ask(catalogue=catalogue and read_bytes(catalogue, MAX_TABLE_BYTES)), []
    if catalogue and "error" in reply:
        notes.append(f"{catalogue.name} cannot be read ({reply['error']}), so there are no value labels.")
        reply = ask(catalogue=None)
    elif catalogue and reply.get("labels"):
        notes.append(f"Its value labels were taken from {catalogue.name}.")
    if "error" in reply:
        textual = re.search("encod|decod|byte sequence|character set", reply["error"])
        mend = f"Set {option('encoding')}, such as cp1252." if textual else "If it opens there, save it again."
        raise InputError(f"This is {program.name}, but it cannot be read ({reply['error']}). {mend}", Location(file))
    limits = {"columns": MAX_COLUMNS, "or more cells": MAX_CELLS, "or more bytes once unpacked": MAX_EXPANDED_BYTES}
    for amount, (what, limit) in zip(reply["size"], limits.items(), strict=True):
        check_limit(amount, limit, what, file)
    found = reply.get("columns", {})
    columns = [
        stored_column(pa.array(values, from_pandas=True), position, reply["labels"].get(name))
        for position, (name, values) in enumerate(found.items())
    ]
    notes += [f"Column '{name}' was set aside: it holds long texts." for name in reply.get("aside", ())]
    return Stored(program.name, [name or "" for name in found], columns, notes)


def _catalogue(path: Path) -> Path | None:
    """SAS keeps value labels in a file of their own."""
    beside = (path.with_suffix(".sas7bcat"), path.with_name("formats.sas7bcat"))
    return next((each for each in beside if each.is_file()), None)


def _ask(**request: Any) -> dict[str, Any]:
    # -P keeps this folder off the path, where its `numbers` would shadow Python's.
    command = [sys.executable, "-P", str(Path(__file__).with_name("readstat_process.py"))]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    try:
        done = subprocess.run(
            command, input=pickle.dumps(request), capture_output=True, env=environment, timeout=_LONGEST_WAIT
        )
    except (subprocess.TimeoutExpired, OSError) as error:
        return {"error": str(error) if isinstance(error, OSError) else "its reader did not finish"}
    return dict(pickle.loads(done.stdout)) if done.returncode == 0 else {"error": "it is damaged"}
