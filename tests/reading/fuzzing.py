"""Damages sample files at random, and holds every reader to giving a table or an InputError, quickly.

The tests run a seeded share. For a longer run, which prints each other error with the seed that repeats it:

    python -m tests.reading.fuzzing FIRST_SEED COUNT
"""

import gzip
import io
import random
import re
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import pandas as pd
import rdata

from microsim.analyses.calibration.targets import written_targets
from microsim.cohorts.life_tables.published import read_life_table
from microsim.errors import InputError, Location
from microsim.language import schema
from microsim.language.document import Text
from microsim.language.parameter_sheet import read_parameters
from microsim.reading.fits import read_estimates, read_matrix
from microsim.reading.options import ReadOptions
from microsim.reading.table import read_table
from microsim.reading.tool_results.layouts import Source, read_results
from microsim.reading.tool_results.words import Choices
from tests.cohorts.test_life_tables_of_offices import OFFICES

TESTS = Path(__file__).parents[1]
WORDS = """
- . : NA 0 1 -1 2 1e999 1,5 1.027 5% 99999999999999999999 # $ ( ) " ' é 男 ² \0 Mean Total SD max Run draw age sex
qx ex mx Male F 85+ <1 Y_GE85 0-1 2019 cost effect QALYs cost_A qaly_A cost:A strategy Parameters Incremental
value se low alpha beta gamma gamma(1,2) 95%CI range #N/A 1/2/21 Source: years PROBDEATH
"""
CELLS = [*WORDS.split(), "", "", " ", "x" * 300, "(" * 300, "1 " * 150, "total " * 50]


@cache
def samples():
    texts = [*(TESTS / "faults/files").glob("*.csv"), *sorted((TESTS / "compiler/fits").glob("*"))[::6]]
    found = [path.read_bytes() for path in sorted(texts) if path.suffix in (".csv", ".txt")]
    found += [text.encode() for text in OFFICES.values()]
    found += [
        b"target,time,value,low,high,se,weight\na,1,5,4,6,,1\nb,2,7,,,1,2\nTotal,,12,,,,\n",
        b"outcome,at,estimate,95% CI lower,95% CI upper\na,1 year,5,4,6\nb,2 years,7,6,8\n",
        b"sim,outcome,A,B\n1,cost,1,2\n1,qalys,3,4\n2,cost,1,2\n2,qalys,3,5\n",
        b"draw,strategy,cost,effect,p\n1,A,1,2,3\n1,B,2,3,3\n2,A,1,2,4\n2,B,2,3,4\n",
        b'parameter,value,range,distribution,alpha,beta\nx,0.2,0.1-0.3,gamma,4,20\ny,1,"(0, 2)","beta(1, 2)",,\n',
    ]
    frame = pd.DataFrame({"age": [0.0, 1.0], "qx": [0.1, 0.2], "sex": pd.Categorical(["F", "M"]), "n": [1, 2]})
    with tempfile.TemporaryDirectory() as folder:
        rdata.write_rda(Path(folder, "r"), {"cost": frame, "e": frame}, compression=None)
        found.append(Path(folder, "r").read_bytes())
    found += [(TESTS / "faults/files/07_patients.rds").read_bytes(), frame.to_parquet()]
    return [*found, (TESTS / "faults/files/04_abs.xlsx").read_bytes()]


def with_other_bytes(data, chance):
    data = bytearray(data)
    for _ in range(chance.choice([1, 1, 2, 8])):
        at = chance.randrange(len(data) + 1)
        data[at : at + chance.choice([0, 1, 1, 1, 1, 4])] = [chance.choice([0, 1, 16, 19, 255, chance.randrange(256)])]
    return bytes(data[: chance.choice([None] * 9 + [chance.randrange(len(data))])])


def with_other_cells(data, chance):
    text = data.decode("utf-8", "replace")
    mark = max(",;\t", key=text.count)
    rows = [line.split(mark) for line in text.splitlines()]
    for _ in range(chance.choice([1, 1, 1, 2, 3, 6])):
        row, other = chance.choice([rows[0], chance.choice(rows)]), chance.choice(rows)
        at, change = chance.randrange(len(row)), chance.randrange(8)
        if change < 3:
            row[at] = chance.choice([*CELLS, *other * 10])
        elif change == 3:
            rows.insert(
                chance.randrange(len(rows) + 1), [chance.choice([cell, "", chance.choice(CELLS)]) for cell in row]
            )
        elif change == 4 and len(rows) > 1:
            rows.remove(row)
        elif change == 5:
            rows = [each[:at] + each[at : at + 1] * chance.choice([0, 2]) + each[at + 1 :] or [""] for each in rows]
        elif change == 6:
            rows = [each[:at] + each[at : at + 1] + each[at:] for each in rows]
        else:
            rows = [[*each[:at], "", *each[at + 1 :]] if each is not rows[0] else each for each in rows]
    return "\n".join(mark.join(row) for row in rows).encode()


def with_another_part(data, chance):
    """A workbook whose zip is sound, so that the damage reaches what reads its sheet."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(packed, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            if "sheet1" in name:
                pieces = re.split(rb'(?<=[">])', part)
                pieces[chance.randrange(len(pieces))] = chance.choice([*pieces, b"", b'XFD1048576"', b'-1"', b"<f>"])
                part = b"".join(pieces)
            target.writestr(name, part)
    return packed.getvalue()


def damaged(seed):
    chance = random.Random(seed)
    data = samples()[seed % len(samples())]
    if data.startswith(b"PK") and chance.random() < 0.8:
        return with_another_part(data, chance)
    if chance.random() < 0.03:
        data = gzip.compress(data, mtime=0)
    return (with_other_bytes if b"\0" in data or chance.random() < 0.1 else with_other_cells)(data, chance)


def as_table(path):
    table = read_table(path, expect=["age"])
    for header in table.headers[:4]:
        for convert in (table.numbers, table.texts, table.dates):
            with suppress(InputError):
                assert len(convert(header)) == len(table)


def as_life_table(path):
    for q in read_life_table(path).probabilities.values():
        assert ((q >= 0) & (q <= 1)).all()


def as_results(path, effects=False, parameters=False):
    source = Source(path, ReadOptions())
    psa = read_results(source, Choices(), source if effects else None, source if parameters else None).psa
    assert len(psa) == psa["draw"].nunique() * psa["strategy"].nunique() and psa["cost"].notna().all()


def as_targets(path):
    file = schema.File.model_construct(file=Text(str(path), Location("model")))
    written_targets(schema.Calibration.model_construct(target_file=file), [])


READERS = [
    as_table,
    as_life_table,
    as_results,
    lambda path: as_results(path, effects=True),
    lambda path: as_results(path, parameters=True),
    as_targets,
    lambda path: read_parameters(Text(str(path), Location("model")), {}, []),
    lambda path: read_estimates(path, None),
    lambda path: read_matrix(path, None),
]


def readers_that_accept(seed, path):
    """Their positions in READERS. Any error but an InputError is raised, and so is a warning."""
    path.write_bytes(damaged(seed))
    accepted = set()
    for position, read in enumerate(READERS):
        with suppress(InputError), warnings.catch_warnings(action="error"):
            read(path)
            accepted.add(position)
    return accepted


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    seen = set()
    with tempfile.TemporaryDirectory() as scratch:
        for each in range(first, first + count):
            start = time.process_time()
            try:
                readers_that_accept(each, Path(scratch, "table"))
            except Exception as error:
                frames = [
                    frame for frame in traceback.extract_tb(error.__traceback__) if "-packages" not in frame.filename
                ]
                if (place := (frames[-1].filename, frames[-1].lineno)) not in seen:
                    print(f"Seed {each}: {error!r:.200} at {place[0]}:{place[1]}: {frames[-1].line}", flush=True)
                seen.add(place)
            if (seconds := time.process_time() - start) > 3:
                print(f"Seed {each} took {seconds:.0f} s", flush=True)
    print(f"{count:,} files, {len(seen)} kinds of fault")
