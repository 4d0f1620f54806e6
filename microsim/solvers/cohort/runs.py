"""The tasks of the cohort, counts and ode solvers. The kernel takes four parameter sets or replicates at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import ClassVar

import numpy as np

from microsim.form.evaluation import Floats, Values, one_set
from microsim.form.faults import ImpossibleNumber
from microsim.solvers.cohort.continuous import ContinuousEngine
from microsim.solvers.cohort.engine import CohortEngine
from microsim.solvers.estimates import Gathered
from microsim.solvers.interface import Request, Runs, Task
from microsim.solvers.machine.lowering import Bound
from microsim.solvers.simulation import Simulation

REPLICATES = 100


class ExpectedRuns(Runs):
    engine_kind: ClassVar[type[CohortEngine]] = CohortEngine

    def __init__(self, request: Request) -> None:
        self.channels, self.settings, self.detail = request.channels, request.settings, request.detail
        self.engines = [self.engine_kind(program, self.detail.trace, request.times) for program in request.programs]
        self.codes = [engine.code for engine in self.engines]
        self.places = [[self.channels.index(channel) for channel in engine.code.slots] for engine in self.engines]
        self.cycles, self.observed = request.programs[0].cycles, 0

    def observe(self, cycles: int) -> None:
        self.observed = cycles

    def tasks(self, values: Sequence[Values], streams: Sequence[int]) -> Iterator[Task]:
        bounds = self.bind(values)
        for first in range(0, len(streams), 4):
            yield partial(self._expected, bounds, first // 4, streams[first : first + 4])

    def _run(self, bounds: Sequence[Bound], group: int, seeds: Sequence[int], random_until: int) -> list[Floats]:
        """Totals, series and trace, each by parameter set and strategy."""
        shape, levels = (len(seeds), len(bounds)), self.engines[0].code.level_count
        totals = np.zeros((*shape, len(self.channels)))
        series = np.zeros((*shape, self.cycles * self.detail.series, len(self.channels)))
        trace = np.zeros((*shape, self.cycles + 1, levels))
        for i, (engine, bound, places) in enumerate(zip(self.engines, bounds, self.places, strict=True)):
            result = engine.run(bound, group, [*seeds, *[seeds[-1]] * (4 - len(seeds))], random_until)
            totals[:, i, places] = result.totals.T[: len(seeds)]
            trace[:, i] = np.moveaxis(result.trace, -1, 0)[: len(seeds)]
            if self.detail.series:
                series[:, i][..., places] = np.moveaxis(result.series, -1, 0)[: len(seeds)]
        return [totals, series, trace]

    def _expected(self, bounds: Sequence[Bound], group: int, streams: Sequence[int]) -> Simulation:
        totals, series, trace = self._run(bounds, group, list(map(self.settings.key, streams)), self.observed)
        sets, strategies, width = totals.shape
        covariances = np.zeros((sets, *[strategies, width * (self.detail.outcomes is None)] * 2))
        paired = np.zeros((sets, 2 * strategies, 2 * strategies))
        return Simulation(self.channels, totals, covariances, paired, series, trace)


class ContinuousRuns(ExpectedRuns):
    engine_kind = ContinuousEngine
    side_by_side = False  # Each parameter set needs its own steps, and the integrator holds the interpreter's lock.


class CountedRuns(ExpectedRuns):
    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self.replicates = request.settings.replicates or REPLICATES

    def tasks(self, values: Sequence[Values], streams: Sequence[int]) -> Iterator[Task]:
        for position, stream in enumerate(streams):
            yield partial(self._replicated, [one_set(each, position) for each in values], position, stream)

    def _replicated(self, values: Sequence[Values], parameter_set: int, stream: int) -> Gathered:
        seeds = [self.settings.key(stream, replicate) for replicate in range(self.replicates)]
        totals: list[Floats] = []
        series, trace = np.zeros(()), np.zeros(())
        try:
            bounds = self.bind(values)
            for first in range(0, len(seeds), 4):
                own_totals, own_series, own_trace = self._run(bounds, 0, seeds[first : first + 4], self.cycles)
                totals.append(own_totals)
                series, trace = series + own_series.sum(axis=0), trace + own_trace.sum(axis=0)
        except ImpossibleNumber as error:
            raise error.within(first_set=parameter_set) from None
        by_unit = np.moveaxis(np.concatenate(totals), 0, -1)
        return Gathered.of(self.channels, by_unit, np.ones(len(seeds)), series, trace, np.ones(len(bounds)), 1)
