"""Timing a call, and the time and peak memory of a whole process."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import microsim

MILLION = 1_000_000
ON_ONSET = {"treatments": {"drug": {"effects": {"onset": {"risk_ratio": 0.8}}}}}


def sick_sicker() -> microsim.Model:
    """With a risk ratio on onset, so that the two strategies' lives differ, as they do in the yardstick."""
    return microsim.load("sick-sicker").with_changes(ON_ONSET)


def quickest(call: Callable[[], object], repeats: int = 3, clock: Callable[[], float] = time.process_time) -> float:
    times = []
    for _ in range(repeats):
        start = clock()
        call()
        times.append(clock() - start)
    return min(times)


def in_turns(*timers: Callable[[], float], rounds: int = 3) -> list[float]:
    """The least that each gives. They take turns, so that a slow spell of the machine falls on all of them."""
    return [min(own) for own in zip(*([timer() for timer in timers] for _ in range(rounds)), strict=True)]


class Timer:
    """Gives the CPU seconds of a call, and keeps its result."""

    def __init__(self, call: Callable[[], Any]) -> None:
        self.call, self.result = call, None

    def __call__(self) -> float:
        start = time.process_time()
        self.result = self.call()
        return time.process_time() - start


def cpu_seconds_of(arguments: Sequence[str]) -> float:
    """Of a whole process of Python with these arguments."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def seconds_a_million(model: microsim.Model, threads: int = 1, millions: float = 4) -> float:
    """What each further million patients add to `microsim.run`: CPU time on one thread, and wall time on more."""
    clock = time.process_time if threads == 1 else time.perf_counter

    def seconds(patients: int) -> float:
        return quickest(lambda: microsim.run(model, patients=patients, threads=threads, progress=False), clock=clock)

    start_up = seconds(1)
    return (seconds(int(millions * MILLION)) - start_up) / millions


def process(arguments: Sequence[str], variables: Mapping[str, str] = {}) -> tuple[float, float]:
    """Seconds and peak megabytes of Python with these arguments, in an empty folder."""
    with tempfile.TemporaryDirectory() as folder:
        # A small process starts it, since a child's peak memory is never reported as less than its parent's.
        launcher = (
            "import resource, subprocess, sys, time; start = time.perf_counter();"
            "subprocess.run([sys.executable, *sys.argv[1:]], check=True, capture_output=True);"
            "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
        )
        printed = subprocess.check_output(
            [sys.executable, "-c", launcher, *arguments], cwd=folder, env=os.environ | variables
        )
    seconds, peak = map(float, printed.split())
    return seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6  # macOS counts bytes, Linux kibibytes.


def command(line: str, variables: Mapping[str, str] = {}) -> tuple[float, float]:
    return process(["-m", "microsim", *line.split()], variables)


def table(heading: str, rows: Sequence[Sequence[object]]) -> str:
    columns = heading.split(" | ")
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (columns, ["---"] * len(columns), *rows))
