"""Cutting the work of the cohort, counts and ode solvers into tasks of four arms or four replicates."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from microsim.compiler.evaluation import Floats, Values, one_arm
from microsim.compiler.faults import ImpossibleNumber
from microsim.compiler.stages import Channel, Program
from microsim.solvers.cohort import CohortEngine
from microsim.solvers.estimates import Gathered, Task
from microsim.solvers.individual_runs import seed_of
from microsim.solvers.lowering import Bound
from microsim.solvers.simulation import Detail, Settings, Simulation

REPLICATES = 100


class CohortRuns:
    def __init__(
        self,
        programs: Sequence[Program],
        channels: Sequence[Channel],
        settings: Settings,
        detail: Detail,
        times: Floats,
    ) -> None:
        self.channels, self.settings, self.detail = channels, settings, detail
        self.engines = [CohortEngine(program, detail.trace, times) for program in programs]
        self.places = [[channels.index(channel) for channel in engine.code.slots] for engine in self.engines]
        self.cycles, self.real = programs[0].cycles, programs[0].population is not None
        self.replicates = settings.replicates or REPLICATES if settings.solver == "counts" else 1
        # A plan made part-way through a run sees chance decide so many cycles, and expects the rest.
        self.observed = 0

    def tasks(self, values: Sequence[Values], streams: Sequence[int]) -> Iterator[Task]:
        if self.settings.solver != "counts":
            bounds = self._bind(values)
            for first in range(0, len(streams), 4):
                yield partial(self._expected, bounds, first // 4, streams[first : first + 4])
            return
        for arm, stream in enumerate(streams):
            yield partial(self._replicated, [one_arm(each, arm) for each in values], arm, stream)

    def _bind(self, values: Sequence[Values]) -> list[Bound]:
        return [engine.code.bind(each) for engine, each in zip(self.engines, values, strict=True)]

    def _run(self, bounds: Sequence[Bound], group: int, seeds: Sequence[int], random_until: int) -> list[Floats]:
        """Totals, series and trace, each by arm and strategy."""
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
        totals, series, trace = self._run(
            bounds, group, [seed_of(self.settings, each) for each in streams], self.observed
        )
        arms, strategies, width = totals.shape
        none = (
            np.zeros((arms, *[strategies, width * (self.detail.outcomes is None)] * 2)),
            np.zeros((arms, 2 * strategies, 2 * strategies)),
        )
        return Simulation(self.channels, totals, *none, series, trace)

    def _replicated(self, values: Sequence[Values], arm: int, stream: int) -> Gathered:
        seeds = [seed_of(self.settings, stream, replicate) for replicate in range(self.replicates)]
        totals: list[Floats] = []
        series, trace = np.zeros(()), np.zeros(())
        try:
            bounds = self._bind(values)
            for first in range(0, len(seeds), 4):
                results = self._run(bounds, 0, seeds[first : first + 4], self.cycles)
                totals, series, trace = (
                    [*totals, results[0]],
                    series + results[1].sum(axis=0),
                    trace + results[2].sum(axis=0),
                )
        except ImpossibleNumber as error:
            raise error.within(first_arm=arm) from None
        by_unit = np.moveaxis(np.concatenate(totals), 0, -1)
        return Gathered.of(self.channels, by_unit, np.ones(len(seeds)), series, trace, np.ones(len(bounds)), 1)
