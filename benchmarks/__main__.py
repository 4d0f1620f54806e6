"""Measures speed and memory, and writes the tables in docs/speed.md: python -m benchmarks [SECTION ...]"""

import re
import sys
from pathlib import Path

from benchmarks import peers, scaling
from benchmarks.measuring import command, seconds_a_million, sick_sicker, table
from benchmarks.ratios import ratios, yardstick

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
    rows.append(("The C++ yardstick", f"{PERSON_CYCLES / yardstick('sick-sicker'):.0f}", ""))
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


SECTIONS = {"ratios": ratios, "tools": tools, "patients": scaling.patients, "models": scaling.models, "jobs": jobs}

if __name__ == "__main__":
    command("run nafld --no-report --patients 1")  # So that the kernel is in the cache.
    for name in sys.argv[1:] or SECTIONS:
        measured = SECTIONS[name]()
        print(f"{measured}\n", flush=True)
        before, after = re.split(
            rf"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", PAGE.read_text("utf-8"), maxsplit=1, flags=re.DOTALL
        )
        PAGE.write_text(f"{before}{measured}\n{after}", "utf-8")
