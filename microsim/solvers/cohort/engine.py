"""Running one strategy through the cohort kernel."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from microsim.form.evaluation import Floats, one_set
from microsim.form.faults import diagnose
from microsim.form.nodes import leaf
from microsim.form.stages import Program
from microsim.solvers.cohort import kernel
from microsim.solvers.cohort.lowering import CohortCode
from microsim.solvers.machine.cache import compiled
from microsim.solvers.machine.lowering import Bound, aligned


@dataclass
class Expected:
    """For four parameter sets, which are the last axis."""

    totals: Floats
    series: Floats
    trace: Floats


class CohortEngine:
    def __init__(self, program: Program, trace: bool, times: Floats) -> None:
        self.program, self.times = program, times
        self.code = CohortCode(program, trace)

    def run(self, bound: Bound, group: int, seeds: Sequence[int], random_until: int) -> Expected:
        """Runs parameter sets 4 x group to 4 x group + 3 together. Cycles before `random_until` move whole people."""
        run = Run(self.code, bound, group, seeds, random_until)
        run.advance(range(self.code.start_length), range(1))
        self.cycles(run)
        return Expected(run.memory[: len(self.code.slots)].copy(), run.series, run.trace)

    def cycles(self, run: Run) -> None:
        run.advance(range(self.code.start_length, len(self.code.instructions)), range(self.program.cycles))


class Run:
    """The kernel's memory and results, for one run."""

    def __init__(self, code: CohortCode, bound: Bound, group: int, seeds: Sequence[int], random_until: int) -> None:
        self.code, self.bound, self.group = code, bound, group
        cycles = code.program.cycles
        self.memory = aligned((code.memory, 4), float)
        self.series, self.trace = np.zeros((cycles, len(code.slots), 4)), np.zeros((cycles + 1, code.level_count, 4))
        self.seeds, self.jobs = np.array(seeds, np.int64), np.zeros(1, kernel.JOB)
        arrays = {"code": code.stored, "tables": bound.directory, "memory": self.memory, "seeds": self.seeds}
        for name, array in (arrays | {"series": self.series, "trace": self.trace}).items():
            self.jobs[name] = array.ctypes.data
        sizes = {"channels": len(code.slots), "level_count": code.level_count}
        for name, size in (sizes | {"parameter_set": group, "random_until": random_until}).items():
            self.jobs[name] = size
        self.kernel = compiled(kernel.advance_cohort, self.jobs, 0, 0, 0, 0)

    def advance(self, instructions: range, cycles: range) -> None:
        """Runs these instructions in each of these cycles."""
        if self.kernel(self.jobs, instructions.start, instructions.stop, cycles.start, cycles.stop):
            return
        code, job = self.code, self.jobs[0]
        (lane, quarter), at = divmod(int(job["fault_lane"]), 4), job["next"] - 1
        stage, combination = code.sites[at], np.append(code.lane_codes[at], 0)[lane : lane + 1]
        assert stage is not None
        point = {
            leaf("variable", v): float(code.combinations.value(v, combination)[0]) for v in code.combinations.strides
        }
        point |= {node: self.memory[place, quarter] for node, place in code.shared.items()}
        sets = max([1, *(each.shape[-1] for each in self.bound.values.values())])
        position = min(4 * self.group + quarter, sets - 1)
        values = one_set(self.bound.values, position)
        raise diagnose(code.program, stage, values, int(job["fault_cycle"]), point).within(first_set=position)
