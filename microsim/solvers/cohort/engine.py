"""Running one strategy through the cohort kernel."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from microsim.form.evaluation import Floats, one_set
from microsim.form.faults import diagnose
from microsim.form.nodes import leaf
from microsim.solvers.cohort import kernel
from microsim.solvers.cohort.instructions import SOUND
from microsim.solvers.cohort.lowering import CohortCode
from microsim.solvers.machine.cache import compiled
from microsim.solvers.machine.lowering import Bound, aligned
from microsim.solvers.simulation import Detail
from microsim.solvers.threads import stop_if_abandoned

WORK_BETWEEN_PAUSES = 2**23  # Quads of memory times cycles: some hundredths of a second.


@dataclass
class Expected:
    """The first axis is the parameter set."""

    totals: Floats
    series: Floats
    trace: Floats


class CohortEngine:
    """If its code is `whole`, it can move whole people by chance as well as expected numbers."""

    def __init__(self, code: CohortCode, detail: Detail, times: Floats) -> None:
        self.code, self.program, self.detail, self.times = code, code.program, detail, times

    def run(self, bound: Bound, group: int, seeds: Sequence[int], random_until: int) -> Expected:
        """Runs a parameter set for each seed, from set 4 x group on. Cycles before `random_until` move whole people."""
        run = Run(self.code, bound, group, seeds, random_until, self.detail.series)
        run.advance(range(self.code.start_length), range(1))
        self.cycles(run)

        def by_set(quads: Floats) -> Floats:
            return np.moveaxis(quads, -1, 1).reshape(4 * len(quads), *quads.shape[1:-1])[: len(seeds)]

        return Expected(by_set(run.memory[:, : len(self.code.slots)]), by_set(run.series), by_set(run.trace))

    def cycles(self, run: Run) -> None:
        """A few at a time, since Python cannot act on Ctrl-C while a kernel runs."""
        code, cycles = self.code, range(self.program.cycles)
        step = max(1, WORK_BETWEEN_PAUSES // (code.memory * len(run.jobs)))
        for first in cycles[::step]:
            run.advance(range(code.start_length, len(code.instructions)), cycles[first : first + step])


class Run:
    """The kernel's memory and results, with a job for each group of four parameter sets."""

    def __init__(
        self, code: CohortCode, bound: Bound, group: int, seeds: Sequence[int], random_until: int, series: bool
    ) -> None:
        self.code, self.bound = code, bound
        cycles, groups = code.program.cycles, -(-len(seeds) // 4)
        self.memory = aligned((groups, code.memory, 4), float)
        self.series = np.zeros((groups, cycles * series, len(code.slots), 4))
        self.trace = np.zeros((groups, cycles + 1, code.level_count, 4))
        self.seeds = np.array([*seeds, *[seeds[-1]] * (-len(seeds) % 4)], np.int64).reshape(groups, 4)
        jobs, each = np.zeros(groups, kernel.JOB), np.arange(groups)
        own = {"memory": self.memory, "seeds": self.seeds, "trace": self.trace, "series": self.series}
        for name, array in own.items():
            jobs[name] = array.ctypes.data + each * array.strides[0] if array.size else 0
        jobs["code"], jobs["odd_code"] = code.stored.ctypes.data, code.stored_for_odd_cycles.ctypes.data
        jobs["tables"] = bound.directory.ctypes.data
        jobs["channels"], jobs["level_count"] = len(code.slots), code.level_count
        jobs["parameter_set"], jobs["random_until"] = group + each, random_until
        self.jobs, self.kernel = jobs, compiled(kernel.advance_cohort, jobs, 0, 0, 0, 0)

    def advance(self, instructions: range, cycles: range) -> None:
        """Runs these instructions in each of these cycles."""
        stop_if_abandoned()
        failed = self.kernel(self.jobs, instructions.start, instructions.stop, cycles.start, cycles.stop)
        if failed == SOUND:
            return
        code, job = self.code, self.jobs[failed]
        (lane, quarter), at = divmod(int(job["fault_lane"]), 4), job["next"] - 1
        stage, combination = code.sites[at], np.append(code.lane_codes[at], 0)[lane : lane + 1]
        assert stage is not None
        point = {
            leaf("variable", v): float(code.combinations.value(v, combination)[0]) for v in code.combinations.strides
        }
        point |= {node: self.memory[failed, place, quarter] for node, place in code.shared.items()}
        sets = max([1, *(each.shape[-1] for each in self.bound.values.values())])
        position = min(4 * int(job["parameter_set"]) + quarter, sets - 1)
        values = one_set(self.bound.values, position)
        raise diagnose(code.program, stage, values, int(job["fault_cycle"]), point).within(first_set=position)
