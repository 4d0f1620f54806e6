"""Continuous time: the kernel gives the rates of change, and scipy's LSODA integrates them over each cycle."""

from __future__ import annotations

import threading
import warnings

import numpy as np

from microsim.errors import InputError
from microsim.form.evaluation import Floats
from microsim.form.scope import CLOCK
from microsim.solvers.cohort.engine import CohortEngine, Run

_STATES = 5_000  # A stiff system needs a square matrix of them.
_integrating = threading.Lock()  # Older versions of LSODA keep their state in globals.


class ContinuousEngine(CohortEngine):
    def cycles(self, run: Run) -> None:
        with _integrating:
            for cycle in range(self.program.cycles):
                self._cycle(run, cycle)

    def _cycle(self, run: Run, cycle: int) -> None:
        """For a single parameter set. The channels' sums are integrated along with the people."""
        from scipy.integrate import ODEintWarning, odeint

        code, memory, derivative, now = self.code, run.memory, self.code.derivative, range(cycle, cycle + 1)
        assert derivative is not None
        start, end = self.times[cycle : cycle + 2]
        size, clock = len(derivative.before.codes), memory[code.shared[CLOCK]] if CLOCK in code.shared else np.zeros(4)
        if size > _STATES:
            raise InputError(f"the ode solver takes at most {_STATES:,} combinations of levels. Use '--solver cohort'.")
        before, after = (memory[buffer.place : buffer.place + size] for buffer in (derivative.before, derivative.after))
        sums = memory[: 2 * len(code.slots) + code.level_count]

        def change(state: Floats, time: float) -> Floats:
            # The cycle's last instant belongs to the next row of a table, so it is kept just short of that.
            before[:], sums[:], clock[:] = state[:size, None], 0, min(time, end - 1e-8)
            run.advance(derivative.instructions, now)
            return np.concatenate([after[:, 0] - state[:size], sums[:, 0]])

        clock[:] = start
        run.advance(range(code.start_length, derivative.instructions.start), now)
        state, people = np.concatenate([before[:, 0], sums[:, 0]]), float(run.bound.population[0])
        with warnings.catch_warnings():
            warnings.simplefilter("error", ODEintWarning)
            try:
                _, state = odeint(
                    change, state, [start, end], rtol=1e-9, atol=1e-11 * people, tcrit=[end], mxstep=20_000
                )
            except ODEintWarning:
                raise InputError(
                    f"the ode solver could not get through cycle {cycle} of '{code.program.strategy}'. "
                    "Look for a rate that is infinite or jumps about, or use '--solver cohort'."
                ) from None
        before[:], sums[:], clock[:] = state[:size, None], state[size:, None], end - 1e-8
        run.advance(range(derivative.instructions.stop, len(code.instructions)), now)
