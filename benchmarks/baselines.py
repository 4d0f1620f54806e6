"""What the engine is measured against, C++ loops and release 0.1.0, and whether its means agree with theirs."""

import functools
import io
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent
FIRST_RELEASE = "7c0d537"
ALLOWED_ERRORS = 4.5  # Noise alone passes this about once in 1,000 whole benchmarks.


@functools.cache
def _scratch() -> tempfile.TemporaryDirectory:
    """It is removed when the process ends."""
    return tempfile.TemporaryDirectory()


@functools.cache
def _built(source: str) -> Path:
    program = Path(_scratch().name, source)
    subprocess.run(["g++", "-std=c++17", "-O2", HERE / f"{source}.cpp", "-o", program], check=True)
    return program


def yardstick(name: str) -> float:
    """CPU seconds for a million people. It is only shaped like the model, so it has no means to compare."""
    return float(subprocess.check_output([_built("yardstick"), name]).split()[0])


def loop(name: str, people: int) -> tuple[float, np.ndarray]:
    """CPU seconds for a million people, and each strategy's mean cost and QALYs."""
    seconds, *figures = subprocess.check_output([_built("yardsticks"), name, str(people)]).split()
    return float(seconds), np.array(figures, float).reshape(-1, 2)


@functools.cache
def _first_release() -> Path:
    folder = Path(_scratch().name, "release")
    folder.mkdir()
    archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=HERE.parent)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder


def shipped_in_first_release(name: str) -> str:
    return str(_first_release() / "configs" / f"{name}.yaml")


def _printed(script: str, folder: Path, *arguments: str) -> bytes:
    """By a script that imports the microsim in this folder."""
    variables = os.environ | {"PYTHONPATH": str(folder)}
    return subprocess.check_output([sys.executable, "-c", script, *arguments], cwd=folder, env=variables)


def summary_in_first_release(model: str, patients: int) -> pd.DataFrame:
    script = (
        "import sys, microsim; assert microsim.__version__ == '0.1.0', microsim.__file__;"
        "print(microsim.run(sys.argv[1], patients=int(sys.argv[2]), threads=1, progress=False).summary.to_csv())"
    )
    return pd.read_csv(io.BytesIO(_printed(script, _first_release(), model, str(patients))))


def whole_run(name: str, changes: dict, patients: int, in_first_release: bool) -> float:
    """CPU seconds for the quickest of ten runs of a shipped model, in a process of their own."""
    script = (
        f"import time, timeit, microsim; model = microsim.load({name!r}).with_changes({changes!r});"
        f"run = lambda: microsim.run(model, solver='individual', patients={patients}, threads=1, progress=False);"
        "print(min(timeit.repeat(run, timer=time.process_time, repeat=10, number=1)))"
    )
    return float(_printed(script, _first_release() if in_first_release else HERE.parent))


def means(summary: pd.DataFrame) -> np.ndarray:
    return summary[["cost", "qalys"]].to_numpy()


def widest_gap(summary: pd.DataFrame, theirs: np.ndarray, relative_size: float = np.inf) -> float:
    """In standard errors of the difference. Theirs are of the same model, with so many people for each of ours."""
    errors = summary[["cost_se", "qalys_se"]].to_numpy() * np.sqrt(1 + 1 / relative_size)
    return float((abs(means(summary) - theirs) / errors).max())
