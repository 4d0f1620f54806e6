"""The tasks of the cohort, counts and ode solvers. The kernel takes four parameter sets or replicates at a time."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from functools import partial
from typing import ClassVar

import numpy as np

from microsim.form.channels import benefits
from microsim.form.evaluation import Floats, Values, one_set
from microsim.form.faults import ImpossibleNumber
from microsim.solvers.cohort.continuous import ContinuousEngine
from microsim.solvers.cohort.engine import CohortEngine
from microsim.solvers.cohort.lowering import CohortCode
from microsim.solvers.estimates import GROUPS, Course, Gathered, moments_by_unit
from microsim.solvers.interface import Request, Runs, Task
from microsim.solvers.machine.lowering import Bound, lowered_once
from microsim.solvers.simulation import Simulation

REPLICATES = 100
_IN_TASK = 20
# A task takes as many groups of four as keep within these: quads of memory, and those times the cycles.
_TASK_MEMORY, _TASK_WORK = 2**16, 2**23


class ExpectedRuns(Runs):
    engine_kind: ClassVar[type[CohortEngine]] = CohortEngine
    whole = False  # Whether it is ready to move whole people.

    def __init__(self, request: Request) -> None:
        self.channels, self.settings, self.detail = request.channels, request.settings, request.detail
        self.request, self.cycles, self.observed = request, request.programs[0].cycles, 0
        self._lower()

    def _lower(self) -> None:
        request = self.request
        codes = lowered_once(request.programs, lambda program: CohortCode(program, self.detail.trace, self.whole))
        self.engines, self.codes = [self.engine_kind(code, self.detail, request.times) for code in codes], [*codes]
        self.places = [[self.channels.index(channel) for channel in engine.code.slots] for engine in self.engines]

    def observe(self, cycles: int) -> None:
        self.observed = cycles
        if not self.whole:
            self.whole = True
            self._lower()

    def tasks(self, values: Sequence[Values], streams: Sequence[int]) -> Iterator[Task]:
        bounds, memory = self.bind(values), max(engine.code.memory for engine in self.engines)
        size = 4 * max(1, min(_TASK_MEMORY, _TASK_WORK // self.cycles) // memory)
        for first in range(0, len(streams), size):
            yield partial(self._expected, bounds, first // 4, streams[first : first + size])

    def _run(self, bounds: Sequence[Bound], group: int, seeds: Sequence[int], random_until: int) -> list[Floats]:
        """Totals, series and trace, each by parameter set and strategy."""
        shape, levels = (len(seeds), len(bounds)), self.engines[0].code.level_count
        totals = np.zeros((*shape, len(self.channels)))
        series = np.zeros((*shape, self.cycles * self.detail.series, len(self.channels)))
        trace = np.zeros((*shape, self.cycles + 1, levels))
        for i, (engine, bound, places) in enumerate(zip(self.engines, bounds, self.places, strict=True)):
            result = engine.run(bound, group, seeds, random_until)
            totals[:, i, places], series[:, i][..., places], trace[:, i] = result.totals, result.series, result.trace
        return [totals, series, trace]

    def _expected(self, bounds: Sequence[Bound], group: int, streams: Sequence[int]) -> Simulation:
        seeds = list(map(self.settings.key, streams)) if self.observed else [0] * len(streams)
        totals, series, trace = self._run(bounds, group, seeds, self.observed)
        sets, strategies, width = totals.shape
        covariances = np.zeros((sets, *[strategies, width * (self.detail.outcomes is None)] * 2))
        paired = np.zeros((sets, *[strategies * (1 + len(benefits(self.channels)))] * 2))
        return Simulation(self.channels, totals, covariances, paired, series, trace)


class ContinuousRuns(ExpectedRuns):
    engine_kind = ContinuousEngine
    side_by_side = False  # Each parameter set needs its own steps, and the integrator holds the interpreter's lock.


class CountedRuns(ExpectedRuns):
    whole = True

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self.replicates, self.grouped = request.settings.replicates or REPLICATES, request.grouped

    def tasks(self, values: Sequence[Values], streams: Sequence[int]) -> Iterator[Task]:
        pieces = [range(first, min(first + _IN_TASK, self.replicates)) for first in range(0, self.replicates, _IN_TASK)]
        for position, stream in enumerate(streams):
            with _as_set(position):
                bounds = self.bind([one_set(each, position) for each in values])
            yield from (partial(self._replicated, bounds, position, stream, own, len(pieces)) for own in pieces)

    def _replicated(
        self, bounds: Sequence[Bound], position: int, stream: int, replicates: range, pieces: int
    ) -> Gathered:
        groups: dict[int, Course] = {}
        totals = []
        for first in range(0, len(replicates), 4):
            four = replicates[first : first + 4]
            with _as_set(position):
                results = self._run(bounds, 0, [self.settings.key(stream, each) for each in four], self.cycles)
            for replicate, *sums in zip(four, *results, strict=True):
                group, course = replicate % GROUPS * self.grouped, Course(1, *sums)
                groups[group] = groups[group] + course if group in groups else course
                totals.append(course.totals)
        moments = moments_by_unit(self.channels, np.stack(totals, axis=-1), np.ones(len(totals)), self.detail.noise)
        return Gathered(*moments, groups, np.ones(len(bounds)), pieces)


@contextlib.contextmanager
def _as_set(position: int) -> Iterator[None]:
    """Has an impossible number name the parameter set at this position, which is being run by itself."""
    try:
        yield
    except ImpossibleNumber as error:
        raise error.within(first_set=position) from None
