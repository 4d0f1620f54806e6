"""The people that the individual solver simulates, and how they are cut into blocks and tasks."""

from __future__ import annotations

import contextlib

import numpy as np

from microsim.errors import InputError
from microsim.form.stages import Program, Stages
from microsim.solvers.estimates import GROUPS
from microsim.solvers.individual.engine import Blocks, IndividualEngine
from microsim.solvers.individual.events.chart import Chart, Uncharted
from microsim.solvers.individual.events.engine import EventEngine
from microsim.solvers.individual.events.lowering import EventCode
from microsim.solvers.individual.lowering import IndividualCode
from microsim.solvers.individual.racing import Racing
from microsim.solvers.interface import Request
from microsim.solvers.machine.lowering import Bound

BLOCK = 6144  # People whose columns stay in the processor's cache together.
CHUNK = 10  # Blocks in a task.
SKIPPING_BLOCK, SKIPPING_CHUNK = 2048, 62  # From event to event, more columns are in use at once, and less time.
REPLICATES = 5  # People who interact are not independent, so errors come from whole populations.


class Sampled:
    """The same people under each strategy, with an engine for each."""

    def __init__(self, request: Request) -> None:
        programs, settings, people = request.programs, request.settings, request.people
        self.settings, self.grouped = settings, request.grouped
        self.kinship = None if people is None else people.kinship
        self.patients = len(people) if people and self.kinship else settings.patients
        self.racing = Racing.of(request.whole_programs or programs, float(request.times[1]))
        self._charts: dict[tuple[Stages, Stages], Chart | None] = {}
        self.engines = list(map(self._engine, programs))
        self.skips = any(self._charts.values())
        self.interacts = any(program.interacts for program in programs)
        self.real = programs[0].population is not None
        self.replicates = settings.replicates or REPLICATES if self.interacts else 1
        if not self.interacts and (settings.replicates or 1) > 1:
            raise InputError("these people do not interact, so replicates add nothing. Raise --patients instead.")

    def _engine(self, program: Program) -> IndividualEngine:
        program = self.racing.applied(program)
        if self.racing.skips and (stages := (program.start, program.cycle)) not in self._charts:
            self._charts[stages] = None  # Something that is counted may be in the way.
            with contextlib.suppress(Uncharted):
                self._charts[stages] = Chart(program)
        if chart := self._charts.get((program.start, program.cycle)) if self.racing.skips else None:
            return EventEngine(EventCode(program, chart), self.kinship)
        return IndividualEngine(IndividualCode(program), self.kinship)

    def chunks(self) -> list[Blocks]:
        """The blocks of each task. People who interact are one block, which is run once for each replicate."""
        if self.interacts:
            return [np.array([(0, self.patients)], np.int64)] * self.replicates
        size, chunk = (SKIPPING_BLOCK, SKIPPING_CHUNK) if self.skips else (BLOCK, CHUNK)
        size = min(size, -(-self.patients // GROUPS)) if self.grouped else size
        blocks = (
            np.array(self.kinship.blocks(size), np.int64) if self.kinship else blocks_between(0, self.patients, size)
        )
        step = min(chunk, max(len(blocks) // (4 * GROUPS), 1)) if self.grouped else chunk
        return [blocks[first : first + step] for first in range(0, len(blocks), step)]

    def key(self, stream: int, chunk: int) -> int:
        """Of the random numbers for the chunk at this position."""
        return self.settings.key(stream, chunk if self.interacts else 0)

    def stands_for(self, bound: Bound, parameter_set: int) -> float:
        """The number of real people for each simulated one."""
        return float(bound.population[parameter_set % len(bound.population)]) / self.patients if self.real else 1


def blocks_between(first: int, end: int, size: int = BLOCK) -> Blocks:
    firsts = np.arange(first, end, size, dtype=np.int64)
    return np.stack([firsts, np.minimum(end - firsts, size)], axis=1)
