"""The ratios that the engine is held to, each measured side by side in one run."""

import subprocess
import tempfile
import time
from pathlib import Path

import microsim
from benchmarks.measuring import MILLION, command, process, quickest, seconds_a_million, sick_sicker, table


def yardstick(name: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "yardstick"
        subprocess.run(
            ["g++", "-std=c++17", "-O2", Path(__file__).with_name("yardstick.cpp"), "-o", program], check=True
        )
        return min(float(subprocess.check_output([program, name]).split()[0]) for _ in range(3))


def ratios() -> str:
    nafld, rows, quiet = microsim.load("nafld"), [], {"threads": 1, "progress": False}

    def add(what: str, one: float, other: float, unit: str, aim: float, at_most: bool = False) -> None:
        met = one / other <= aim if at_most else one / other >= aim
        goal = f"{'at most' if at_most else 'at least'} {aim}"
        rows.append((what, f"{one:.3g} and {other:.3g} {unit}", f"{one / other:.2f}", goal, "yes" if met else "**no**"))

    each_million = seconds_a_million(nafld)
    add("The yardstick against nafld, on one thread", yardstick("nafld"), each_million, "s", 5)
    add(
        "The yardstick against sick-sicker",
        yardstick("sick-sicker"),
        seconds_a_million(sick_sicker(), millions=8),
        "s",
        6,
    )
    add("One thread against two, on nafld", each_million, seconds_a_million(nafld, threads=2), "s", 1.8)
    few, many = (quickest(lambda n=n: microsim.psa(nafld, draws=n, patients=10_000, **quiet), 2) for n in (100, 1100))
    add("A million patients as PSA draws of 10,000, against one run", (many - few) / 10, each_million, "s", 1.5, True)
    start = time.process_time()
    ends = 2 * len(microsim.tornado(nafld, **quiet).tornado)
    add(f"{ends} separate runs against the whole tornado", ends * each_million, time.process_time() - start, "s", 3)
    whole, imports = zip(
        *[
            (command("run nafld --no-report"), process(["-c", "import numpy, pandas, pyarrow, numba"]))
            for _ in range(7)
        ],
        strict=True,
    )
    add(
        "`microsim run nafld --no-report` against importing four libraries",
        min(whole)[0],
        min(imports)[0],
        "s",
        2.5,
        True,
    )
    large = command(f"run nafld --no-report --patients {30 * MILLION}")[1]
    add("Peak memory at 30 million patients against 1 million", large, min(whole)[1], "MB", 1.2, True)
    with tempfile.TemporaryDirectory() as cache:
        first = command("run nafld --no-report", {"MICROSIM_CACHE": cache})[0]
    measured = table("Measured | Figures | Ratio | Aim | Met", rows)
    return f"{measured}\n\nThe first run on a machine, which compiles, takes {first:.0f} s."
