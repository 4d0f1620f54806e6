"""Times Sick-Sicker in other Python tools, in an environment of their own, and checks their results against ours."""

import json
import os
import subprocess
import venv
from pathlib import Path
from typing import Any

import microsim
from benchmarks.peers.sick_sicker import CYCLES

HERE = Path(__file__).parent
ENVIRONMENT = HERE.parent / ".peers"
SCRIPTS = ("with_heormodel.py", "with_vivarium.py", "with_starsim.py")
ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("MKL", "NUMBA", "NUMEXPR", "OMP", "OPENBLAS")}
ALLOWED_GAP = 4  # Standard errors.


def compare(people: int = 100_000) -> list[dict[str, Any]]:
    """One row for each tool. Raises if a tool's mean cost or QALYs disagree with the cohort solver."""
    slower_onset = {"treatments": {"drug": {"effects": {"onset": {"risk_ratio": 0.8}}}}}
    model = microsim.load("sick-sicker").with_changes(slower_onset)
    exact = microsim.run(model, solver="cohort").summary.set_index("strategy")[["cost", "qalys"]].to_dict("index")
    python = _interpreter()
    rows = []
    for script in SCRIPTS:
        printed = subprocess.check_output([python, HERE / script, str(people)], env=os.environ | ONE_THREAD, text=True)
        result = json.loads(printed.splitlines()[-1])
        rows.append(
            {
                "tool": result["tool"],
                "version": result["version"],
                "people": people,
                "seconds": result["seconds"],
                "million_person_cycles_per_second": people * CYCLES * len(exact) / result["seconds"] / 1e6,
                "largest_gap_se": _largest_gap(result, exact),
            }
        )
    return rows


def _largest_gap(result: dict[str, Any], exact: dict[Any, dict[Any, float]]) -> float:
    gaps: list[float] = []
    for strategy, outcomes in exact.items():
        for outcome, expected in outcomes.items():
            estimate = result["strategies"][strategy][outcome]
            gaps.append(abs(estimate["mean"] - expected) / estimate["se"])
            if not gaps[-1] <= ALLOWED_GAP:  # Also catches NaN.
                raise RuntimeError(
                    f"{result['tool']} gives {estimate['mean']:.6g} for the {outcome} of '{strategy}', which is "
                    f"{gaps[-1]:.1f} standard errors from the exact {expected:.6g}."
                )
    return max(gaps)


def _interpreter() -> Path:
    """Builds the environment, unless it already holds the pinned versions."""
    python = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    wanted, installed = HERE / "requirements.txt", ENVIRONMENT / "installed.txt"
    if not (python.exists() and installed.exists() and installed.read_text() == wanted.read_text()):
        venv.create(ENVIRONMENT, clear=True, symlinks=os.name != "nt", with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", "--requirement", wanted], check=True)
        installed.write_text(wanted.read_text())
    return python
