"""Running one strategy as a cohort: by expected values, by random counts, or in continuous time."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from microsim.compiler.evaluation import Floats, one_arm
from microsim.compiler.faults import diagnose
from microsim.compiler.nodes import leaf
from microsim.compiler.scope import CLOCK
from microsim.compiler.stages import Program
from microsim.errors import InputError
from microsim.kernels import cohort
from microsim.kernels.cache import compiled
from microsim.solvers.cohort_code import CohortCode
from microsim.solvers.lowering import Bound, aligned

_ODE_STATES = 5_000  # A stiff system needs a square matrix of them.
_integrating = threading.Lock()  # Older versions of LSODA keep their state in globals.


@dataclass
class Expected:
    """For four arms, which are the last axis."""

    totals: Floats
    series: Floats
    trace: Floats


class CohortEngine:
    def __init__(self, program: Program, trace: bool, times: Floats) -> None:
        self.program, self.times = program, times
        self.code = CohortCode(program, trace)

    def run(self, bound: Bound, group: int, seeds: Sequence[int] = (0,) * 4, random_until: int = 0) -> Expected:
        """Runs the bound arms from 4 x group on. Cycles before `random_until` move whole people, by chance."""
        run = _Run(self, bound, group, seeds, random_until)
        code = self.code
        run.advance(0, code.start_length, 0, 1)
        if code.derivative is None:
            run.advance(code.start_length, len(code.instructions), 0, self.program.cycles)
        else:
            with _integrating:
                for cycle in range(self.program.cycles):
                    run.flow(cycle)
        return Expected(run.memory[: len(code.slots)].copy(), run.series, run.trace)


class _Run:
    def __init__(self, engine: CohortEngine, bound: Bound, group: int, seeds: Sequence[int], random_until: int) -> None:
        self.engine, self.code, self.bound, self.group = engine, engine.code, bound, group
        code, cycles = engine.code, engine.program.cycles
        self.memory = aligned((code.memory, 4), float)
        self.series, self.trace = np.zeros((cycles, len(code.slots), 4)), np.zeros((cycles + 1, code.level_count, 4))
        self.seeds, self.jobs = np.array(seeds, np.int64), np.zeros(1, cohort.JOB)
        arrays = {"code": code.instructions, "tables": bound.directory, "memory": self.memory, "seeds": self.seeds}
        arrays |= {"series": self.series, "trace": self.trace}
        for name, array in arrays.items():
            self.jobs[name] = array.ctypes.data
        self.jobs[["arm", "random_until", "channels", "level_count"]] = (
            group,
            random_until,
            len(code.slots),
            code.level_count,
        )
        self.kernel = compiled(cohort.advance_cohort, self.jobs, 0, 0, 0, 0)

    def advance(self, first: int, end: int, first_cycle: int, end_cycle: int) -> None:
        if self.kernel(self.jobs, first, end, first_cycle, end_cycle):
            return
        code, job = self.code, self.jobs[0]
        (lane, quarter), stage = divmod(int(job["fault_lane"]), 4), code.sites[job["fault_at"]]
        assert stage is not None
        combination = np.append(code.lane_codes[job["fault_at"]], 0)[lane : lane + 1]
        point = {
            leaf("variable", v): float(code.combinations.value(v, combination)[0]) for v in code.combinations.strides
        }
        point |= {node: self.memory[place, quarter] for node, place in code.shared.items()}
        arm = min(4 * self.group + quarter, max([1, *(each.shape[-1] for each in self.bound.values.values())]) - 1)
        values = one_arm(self.bound.values, arm)
        raise diagnose(code.program, stage, values, int(job["fault_cycle"]), point).within(first_arm=arm)

    def flow(self, cycle: int) -> None:
        """One cycle in continuous time, for a single arm. The sums are integrated along with the people."""
        from scipy.integrate import ODEintWarning, odeint

        code, memory, derivative = self.code, self.memory, self.code.derivative
        assert derivative is not None
        start, end = self.engine.times[cycle : cycle + 2]
        size, clock = len(derivative.before.codes), memory[code.shared[CLOCK]] if CLOCK in code.shared else np.zeros(4)
        if size > _ODE_STATES:
            raise InputError(
                f"the ode solver takes at most {_ODE_STATES:,} combinations of levels. Use '--solver cohort'."
            )
        before, after = (memory[buffer.place : buffer.place + size] for buffer in (derivative.before, derivative.after))
        sums = memory[: 2 * len(code.slots) + code.level_count]

        def change(state: Floats, time: float) -> Floats:
            # The cycle's last instant belongs to the next row of a table, so it is kept just short of that.
            before[:], sums[:], clock[:] = state[:size, None], 0, min(time, end - 1e-8)
            self.advance(derivative.first, derivative.end, cycle, cycle + 1)
            return np.concatenate([after[:, 0] - state[:size], sums[:, 0]])

        clock[:] = start
        self.advance(code.start_length, derivative.first, cycle, cycle + 1)
        state, people = np.concatenate([before[:, 0], sums[:, 0]]), float(self.bound.population[0])
        with warnings.catch_warnings():
            warnings.simplefilter("error", ODEintWarning)
            try:
                state = odeint(change, state, [start, end], rtol=1e-9, atol=1e-11 * people, tcrit=[end], mxstep=20_000)[
                    1
                ]
            except ODEintWarning:
                raise InputError(
                    f"the ode solver could not get through cycle {cycle} of '{code.program.strategy}'. "
                    "Look for a rate that is infinite or jumps about, or use '--solver cohort'."
                ) from None
        before[:], sums[:], clock[:] = state[:size, None], state[size:, None], end - 1e-8
        self.advance(derivative.end, len(code.instructions), cycle, cycle + 1)
