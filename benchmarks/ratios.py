"""The ratios that the engine is held to, each measured side by side in one run.

`ROWS` names them. Each takes a scale, which multiplies its patients or draws: under 1, it only shows that a row works.
"""

import compileall
import json
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import microsim
from benchmarks import baselines, numpy_baselines
from benchmarks.baselines import ALLOWED_ERRORS, means, widest_gap, yardstick
from benchmarks.many_states import many_states
from benchmarks.measuring import (
    MILLION,
    ON_ONSET,
    Timer,
    command,
    cpu_seconds_of,
    in_turns,
    process,
    quickest,
    seconds_a_million,
    sick_sicker,
    table,
)

MODELS = Path(__file__).with_name("models")
QUIET = {"threads": 1, "progress": False}
FURTHER = 3  # Millions of patients, over which the cost of a further million is averaged.


@dataclass(frozen=True)
class Check:
    """Of our means against the baseline's."""

    said: str = ""
    passed: bool = True

    @classmethod
    def of(cls, gap: float, against: str = "") -> "Check":
        return cls(f"{gap:.1f} standard errors{against}", gap <= ALLOWED_ERRORS)


@dataclass(frozen=True)
class Ratio:
    what: str
    one: float
    other: float
    unit: str
    aim: float
    check: Check = Check()
    at_most: bool = False

    def cells(self) -> tuple[str, ...]:
        ratio = self.one / self.other if self.other > 0 else np.nan
        met = self.check.passed and (ratio <= self.aim if self.at_most else ratio >= self.aim - 1e-9)
        return (
            self.what,
            f"{self.one:.3g} and {self.other:.3g} {self.unit}".strip(),
            f"{ratio:.3g}",
            f"{'at most' if self.at_most else 'at least'} {self.aim}",
            self.check.said if self.check.passed else f"**{self.check.said}: they disagree**",
            "yes" if met else "**no**",
        )


_TIMING_ONLY = Check("The yardstick is for timing only")


def _file(name: str) -> str:
    return str(MODELS / f"{name}.yaml")


def _scaled(count: int, scale: float) -> int:
    return max(round(count * scale), 20)


class _Runs:
    """Timers of a whole run of a million patients, and of a longer one."""

    def __init__(self, model: microsim.Model, scale: float, **options: str) -> None:
        run, patients = partial(microsim.run, model, **QUIET, **options), _scaled(MILLION, scale)
        run(patients=1)  # Loads the kernel.
        self.scale, self.timers = scale, [Timer(partial(run, patients=n * patients)) for n in (1, 1 + FURTHER)]

    def per_million(self, whole: float, longer: float) -> tuple[float, float]:
        """From those timers' seconds: for a whole run, and for each further million."""
        return whole / self.scale, (longer - whole) / FURTHER / self.scale

    def against(self, what: str, baseline: Callable[[], float], aim: float, check: Callable) -> Iterator[Ratio]:
        """`check` is given our summary."""
        theirs, *ours = in_turns(baseline, *self.timers)
        return _both(what, [theirs] * 2, self.per_million(*ours), aim, check(self.summary))

    @property
    def summary(self) -> pd.DataFrame:
        return self.timers[0].result.summary


def _both(
    what: str, one: Sequence[float], other: Sequence[float], aim: float, check: Check, at_most: bool = False
) -> Iterator[Ratio]:
    for which, first, second in zip(("a whole run of a million", "each further million"), one, other, strict=True):
        yield Ratio(f"{what}: {which}", first, second, "s", aim, check, at_most)


def _gap_from_exact(model: microsim.Model, summary: pd.DataFrame, **options: str) -> float:
    return widest_gap(summary, means(microsim.run(model, solver="cohort", **QUIET, **options).summary))


def nafld(scale: float) -> Iterator[Ratio]:
    ours = _Runs(microsim.load("nafld"), scale)
    return ours.against("The yardstick against `nafld`", partial(yardstick, "nafld"), 10, lambda _: _TIMING_ONLY)


def sick_and_sicker(scale: float) -> Iterator[Ratio]:
    def check(summary: pd.DataFrame) -> Check:
        return Check.of(_gap_from_exact(sick_sicker(), summary), ", from the cohort solver")

    ours = _Runs(sick_sicker(), scale)
    return ours.against("The yardstick against `sick-sicker`", partial(yardstick, "sick-sicker"), 6, check)


def no_slower(scale: float) -> Iterator[Ratio]:
    run = partial(baselines.whole_run, "sick-sicker", ON_ONSET, _scaled(MILLION, scale))
    before, now = in_turns(partial(run, in_first_release=True), partial(run, in_first_release=False))
    yield Ratio("Release 0.1.0 against now, to be `no-slower` on a million in Sick-Sicker", before, now, "s", 1)


def against_loop(name: str, loop: str, people: int, aim: float, scale: float) -> Iterator[Ratio]:
    theirs = []

    def baseline() -> float:
        seconds, theirs[:] = baselines.loop(loop, _scaled(people, scale))
        return seconds

    def check(summary: pd.DataFrame) -> Check:
        return Check.of(widest_gap(summary, np.array(theirs), people / MILLION))

    return _Runs(microsim.load(_file(name)), scale).against(f"The C++ loop against `{name}`", baseline, aim, check)


def against_numpy(name: str, baseline: Callable, aim: float, scale: float) -> Iterator[Ratio]:
    """Both are exact and have the same draws, so every draw must agree."""
    psa = partial(microsim.psa, microsim.load(_file(name)), **QUIET)
    psa(draws=20)
    ours = Timer(partial(psa, draws=_scaled(10_000, scale)))
    theirs = Timer(lambda: baseline(ours.result.draws))
    seconds = in_turns(ours, theirs)
    gap = abs(means(ours.result.psa) / np.array(theirs.result).transpose(2, 0, 1).reshape(-1, 2) - 1).max()
    check = Check(f"{gap:.0e} of a draw's figure", gap < 1e-6)
    yield Ratio(f"numpy against `{name}`: a whole PSA of 10,000 draws", seconds[1], seconds[0], "s", aim, check)


def nafld_psa(scale: float) -> Iterator[Ratio]:
    psa = partial(microsim.psa, microsim.load("nafld"), patients=1000, **QUIET)
    psa(draws=20)
    theirs, ours = in_turns(partial(yardstick, "nafld"), Timer(partial(psa, draws=_scaled(10_000, scale))))
    what = "The yardstick against `nafld-psa`: 10,000 draws of 1,000 patients"
    yield Ratio(what, 10 * theirs, ours / scale, "s", 2.5, _TIMING_ONLY)


def daily(scale: float) -> Iterator[Ratio]:
    model = microsim.load(_file("three-states"))
    runs = {length: _Runs(model, scale, cycle_length=length) for length in ("1 day", "1 month")}
    days, months = runs.values()
    seconds = in_turns(*days.timers, *months.timers)
    gap = max(_gap_from_exact(model, each.summary, cycle_length=length) for length, each in runs.items())
    times, check = (
        (days.per_million(*seconds[:2]), months.per_million(*seconds[2:])),
        Check.of(gap, ", from the cohort solver"),
    )
    yield from _both("Three states in `daily` cycles against monthly", *times, 2, check, at_most=True)


def more_states(scale: float) -> Iterator[Ratio]:
    few, times = max(round(20 * scale), 2), []
    with tempfile.TemporaryDirectory() as folder:
        for count in (few, 10 * few):
            file, out = Path(folder, f"{count}.json"), Path(folder, str(count))
            file.write_text(json.dumps(many_states(count)))
            arguments = ["-m", "microsim", "run", str(file), "--threads", "1", "--no-report", "--out", str(out)]
            times.append(min(cpu_seconds_of(arguments) for _ in range(2)))
        gap = _gap_from_exact(microsim.load(file), microsim.open_results(out).summary)
    what = f"`many-states`, {10 * few} against {few}: the whole process"
    yield Ratio(what, times[1], times[0], "s", 10, Check.of(gap, ", from the cohort solver"), at_most=True)


def variance(scale: float) -> Iterator[Ratio]:
    """Of the incremental net benefit, for each patient."""
    for name, people, aim in ("diabetes", 200_000, 5), ("oncology", 200_000, 10), ("nafld", 2 * MILLION, 1):
        model = baselines.shipped_in_first_release(name) if name == "nafld" else _file(name)  # The same on both sides.
        patients = _scaled(people, scale)
        old = baselines.summary_in_first_release(model, patients)
        new = microsim.run(model, patients=patients, **QUIET).summary
        before, now = (patients * (each["incremental_net_benefit_se"] ** 2).max() for each in (old, new))
        what = f"The `variance` of a patient's incremental net benefit in {name}, 0.1.0 against now"
        yield Ratio(what, before, now, "", aim, Check.of(widest_gap(new, means(old), 1)))


def threads(scale: float) -> Iterator[Ratio]:
    one, two = (seconds_a_million(microsim.load("nafld"), count, 8 * scale) for count in (1, 2))
    yield Ratio("One thread against two `threads`, on nafld", one, two, "s", 1.8)


def draws(scale: float) -> Iterator[Ratio]:
    model, count = microsim.load("nafld"), _scaled(1000, scale)
    few, many = (
        quickest(lambda n=n: microsim.psa(model, draws=n, patients=10_000, **QUIET), 2) for n in (100, 100 + count)
    )
    what, one_run = (
        "A million patients as PSA `draws` of 10,000, against one run",
        seconds_a_million(model, 1, 4 * scale),
    )
    yield Ratio(what, (many - few) * 100 / count, one_run, "s", 1.5, at_most=True)


def tornado(scale: float) -> Iterator[Ratio]:
    model = microsim.load("nafld")
    each_run, start = scale * seconds_a_million(model, 1, 4 * scale), time.process_time()
    ends = 2 * len(microsim.tornado(model, patients=_scaled(MILLION, scale), **QUIET).tornado)
    seconds = time.process_time() - start
    yield Ratio(f"{ends} separate runs against the whole `tornado`", ends * each_run, seconds, "s", 3)


def start_up(scale: float) -> Iterator[Ratio]:
    for package in ("microsim", "cohorts", "interventions", "outputs"):  # As an install does, and as the libraries are.
        compileall.compile_dir(MODELS.parents[1] / package, quiet=1)
    pairs = [
        (command("run nafld --no-report")[0], process(["-c", "import numpy, pandas, pyarrow, numba"])[0])
        for _ in range(max(round(7 * scale), 1))
    ]
    what = "`start-up`: `microsim run nafld --no-report` against importing four libraries"
    yield Ratio(what, *np.min(pairs, axis=0), "s", 2.5, at_most=True)


def memory(scale: float) -> Iterator[Ratio]:
    large, small = (command(f"run nafld --no-report --patients {_scaled(n * MILLION, scale)}")[1] for n in (30, 1))
    yield Ratio("Peak `memory` at 30 million patients against 1 million", large, small, "MB", 1.2, at_most=True)


ROWS: dict[str, Callable[[float], Iterator[Ratio]]] = {
    "nafld": nafld,
    "sick-sicker": sick_and_sicker,
    "no-slower": no_slower,
    "diabetes": partial(against_loop, "diabetes", "diabetes", 100_000, 10),
    "oncology": partial(against_loop, "oncology", "oncology-events", MILLION, 1.5),
    "oncology-curves": partial(against_loop, "oncology-curves", "oncology-events", MILLION, 1.5),
    "cancer-screening": partial(against_loop, "cancer-screening", "screening-events", 300_000, 6),
    "tunnels": partial(against_numpy, "tunnels", numpy_baselines.tunnels, 2),
    "tunnels-curves": partial(against_numpy, "tunnels-curves", numpy_baselines.tunnels, 2),
    "ten-states": partial(against_numpy, "ten-states", numpy_baselines.ten_states, 0.25),
    "nafld-psa": nafld_psa,
    "daily": daily,
    "many-states": more_states,
    "variance": variance,
    "threads": threads,
    "draws": draws,
    "tornado": tornado,
    "start-up": start_up,
    "memory": memory,
}


def ratios(names: Sequence[str] = (), scale: float = 1) -> str:
    rows = []
    for name in names or ROWS:
        print(f"Measuring {name}", file=sys.stderr, flush=True)
        rows += [ratio.cells() for ratio in ROWS[name](scale)]
    measured = table("Measured | Figures | Ratio | Must reach | Widest gap in the means | Met", rows)
    if names or scale != 1:
        return measured
    with tempfile.TemporaryDirectory() as cache:
        first = command("run nafld --no-report", {"MICROSIM_CACHE": cache})[0]
    return f"{measured}\n\nThe first run on a machine, which compiles, takes {first:.0f} s."
