"""Measures speed and memory, and writes the tables in docs/speed.md.

python -m benchmarks                              everything
python -m benchmarks ratios models                some sections
python -m benchmarks ratios oncology daily        some rows of the ratios, which are only printed
python -m benchmarks ratios daily --scale 0.01    a hundredth of the patients or draws, to see that a row works
"""

import argparse
import re
from pathlib import Path

from benchmarks import peers, scaling
from benchmarks.baselines import yardstick
from benchmarks.measuring import command, seconds_a_million, sick_sicker, table
from benchmarks.ratios import ROWS, ratios

PAGE = Path(__file__).parents[1] / "docs" / "speed.md"
PERSON_CYCLES = 31 * 2  # For each person in Sick-Sicker, under both strategies.


def tools() -> str:
    rows = [
        (
            f"{row['tool']} {row['version']}",
            f"{row['million_person_cycles_per_second']:.0f}",
            f"{row['largest_gap_se']:.1f}",
        )
        for row in peers.compare(500_000)
    ]
    rows.append(("The C++ yardstick", f"{PERSON_CYCLES / min(yardstick('sick-sicker') for _ in range(3)):.0f}", ""))
    rows.append(("microsim", f"{PERSON_CYCLES / seconds_a_million(sick_sicker(), millions=8):.0f}", ""))
    return table(
        "Tool | Million person-cycles a CPU second | Widest gap from the exact result, in standard errors", rows
    )


def jobs() -> str:
    lines = [
        "psa nafld --draws 1000",
        "tornado nafld",
        "families --people 1000000 --no-report",
        "optimize hcv-allocation --no-report",
        "optimize hcv-prioritization --no-report",
        "optimize two-stage-disease --scenario feedback --no-report",
    ]
    return table(
        "Command | Seconds | Peak MB", [(f"`microsim {line}`", *(f"{x:.0f}" for x in command(line))) for line in lines]
    )


SECTIONS = {
    "ratios": ratios,
    "tools": tools,
    "patients": scaling.patients,
    "models": scaling.models,
    "variants": scaling.variants,
    "jobs": jobs,
}


def write(name: str, measured: str) -> None:
    before, after = re.split(
        rf"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", PAGE.read_text("utf-8"), maxsplit=1, flags=re.DOTALL
    )
    PAGE.write_text(f"{before}{measured}\n{after}", "utf-8")


def main() -> None:
    known = f"Sections: {', '.join(SECTIONS)}. Rows: {', '.join(ROWS)}."
    parser = argparse.ArgumentParser(
        "python -m benchmarks", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", help=known)
    parser.add_argument("--scale", type=float, default=1, help="Multiplies the sizes of the ratios.")
    given = parser.parse_args()
    if unknown := [name for name in given.names if name not in SECTIONS | ROWS]:
        parser.error(f"'{unknown[0]}' is not a section or a row. {known}")
    if not given.scale > 0:
        parser.error("--scale must be above 0.")
    rows, sections = ([name for name in given.names if name in each] for each in (ROWS, SECTIONS))
    command("run nafld --no-report --patients 1")  # So that the kernel is in the cache.
    if rows or given.scale != 1:
        print(f"{ratios(rows, given.scale)}\n", flush=True)
        sections = [name for name in sections if name != "ratios"]
    elif not sections:
        sections = list(SECTIONS)
    for name in sections:
        measured = SECTIONS[name]()
        print(f"{measured}\n", flush=True)
        write(name, measured)


if __name__ == "__main__":
    main()
