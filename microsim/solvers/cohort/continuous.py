"""Continuous time: the kernel gives the rates of change, and scipy's LSODA integrates them between their jumps."""

from __future__ import annotations

import math
import threading
import warnings
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from microsim.errors import InputError
from microsim.form.evaluation import Floats
from microsim.form.nodes import walk
from microsim.form.scope import CLOCK
from microsim.form.stages import Integrate, descend, reads
from microsim.solvers.cohort.engine import CohortEngine, Run
from microsim.solvers.cohort.jumps import jumps, signals_in
from microsim.solvers.cohort.lowering import CohortCode
from microsim.solvers.simulation import Detail

_STATES = 5_000  # A stiff system needs a square matrix of them.
_MARGIN = (
    1e-8  # Years. The last instant of a stretch belongs to the next row of a table, so the clock stops this short.
)
_integrating = threading.Lock()  # Older versions of LSODA keep their state in globals.
Change = Callable[[Floats, float], Floats]  # The rate of change of a state, at a time.


class ContinuousEngine(CohortEngine):
    def __init__(self, code: CohortCode, detail: Detail, times: Floats) -> None:
        super().__init__(code, detail, times)
        (flowing,) = (stage.body for stage in code.program.cycle if isinstance(stage, Integrate))
        self.signals = signals_in(flowing)
        self.may_be_infinite = any(
            node.operation in ("divide", "power", "log") and CLOCK in node.parts[node.operation == "divide"].leaves
            for node in walk(node for stage in descend(flowing) for node in reads(stage))
        )
        self._inputs = [
            x.payload for x in set().union(*(s.leaves for s in self.signals)) if x.operation in ("parameter", "cells")
        ]
        self._last: tuple[list[bytes], Floats] | None = None

    def cycles(self, run: Run) -> None:
        with _integrating:
            key = [run.bound.values[name].tobytes() for name in self._inputs]
            if self._last is None or self._last[0] != key:
                self._last = key, jumps(self.signals, run.bound.values, self.times)
            for cycle, (start, end) in enumerate(pairwise(self.times)):
                edges = [start]
                for time in self._last[1][slice(*np.searchsorted(self._last[1], [start, end - 4 * _MARGIN]))]:
                    edges += [time] if time > edges[-1] + 4 * _MARGIN else []
                self._cycle(run, cycle, [*edges, end])

    def _cycle(self, run: Run, cycle: int, edges: Sequence[float]) -> None:
        """For a single parameter set. The channels' sums are integrated along with the people."""
        code, memory, derivative, now = self.code, run.memory[0], self.code.derivative, range(cycle, cycle + 1)
        assert derivative is not None
        size, clock = len(derivative.before.codes), memory[code.shared[CLOCK]] if CLOCK in code.shared else np.zeros(4)
        if size > _STATES:
            raise InputError(f"the ode solver takes at most {_STATES:,} combinations of levels. Use '--solver cohort'.")
        before, after = (memory[buffer.place : buffer.place + size] for buffer in (derivative.before, derivative.after))
        sums = memory[: 2 * len(code.slots) + code.level_count]

        def change(state: Floats, time: float) -> Floats:
            before[:], sums[:], clock[:] = state[:size, None], 0, time
            run.advance(derivative.instructions, now)
            return np.concatenate([after[:, 0] - state[:size], sums[:, 0]])

        clock[:] = edges[0]
        run.advance(range(code.start_length, derivative.instructions.start), now)
        state, people = np.concatenate([before[:, 0], sums[:, 0]]), float(run.bound.population[0])
        for start, end in pairwise(edges):
            # What is left in a level that has emptied would only make a high rate out of it unstable.
            state[:size][abs(state[:size]) < 1e-30 * people] = 0
            if (found := self._integrated(change, state, start, end, people)) is None:
                raise InputError(
                    f"the ode solver could not get through cycle {cycle} of '{code.program.strategy}'. "
                    "Look for a rate that is infinite or jumps about, or use '--solver cohort'."
                )
            state = found
        before[:], sums[:], clock[:] = state[:size, None], state[size:, None], edges[-1] - _MARGIN
        run.advance(range(derivative.instructions.stop, len(code.instructions)), now)

    def _integrated(self, change: Change, state: Floats, start: float, end: float, people: float) -> Floats | None:
        """The state at the end of a stretch in which nothing jumps, or None if it cannot be found.

        A hazard may be infinite at the stretch's start, as a Weibull's is with a shape below 1. Its product with the
        time since then is not, so the integration is then over the log of that time.
        """
        length, nearest = end - start, max(start * 4e-16, 1e-140)

        def since_start(state: Floats, elapsed: float) -> Floats:
            return change(state, start + min(max(elapsed, nearest), length - _MARGIN))

        def by_log(state: Floats, log: float) -> Floats:
            return since_start(state, math.exp(log)) * math.exp(log)

        if not (
            self.may_be_infinite
            and (abs(since_start(state, 0)) > 1e3 * (abs(since_start(state, length / 2)) + people)).any()
        ):
            return _solved(since_start, state, 0, length, people)
        if abs(by_log(state, math.log(nearest))).max() > 1e-5 * max(people, abs(by_log(state, math.log(length))).max()):
            return None  # The hazard has no integral, or too much of it lies nearer the start than time can be told.
        return _solved(by_log, state, math.log(nearest), math.log(length), people, longest_step=1)


def _solved(
    change: Change, state: Floats, first: float, last: float, people: float, longest_step: float = 0
) -> Floats | None:
    from scipy.integrate import ODEintWarning, odeint

    with warnings.catch_warnings():
        warnings.simplefilter("error", ODEintWarning)
        try:
            states, report = odeint(
                change, state, [first, last], rtol=1e-9, atol=1e-11 * people, tcrit=[last], hmax=longest_step,
                mxstep=20_000, full_output=True,
            )  # fmt: skip
        except ODEintWarning:
            return None
    # LSODA can give up on a huge rate without a word, and hand back the state that it was given.
    arrived = report["tcur"][-1] >= last - 1e-9 * (last - first) and np.isfinite(states[-1]).all()
    return np.asarray(states[-1]) if arrived else None
