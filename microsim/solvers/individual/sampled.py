"""The people that the individual solver simulates, and how they are cut into blocks and tasks."""

from __future__ import annotations

import contextlib
from dataclasses import replace

import numpy as np

from microsim.cohorts.people import Kinship
from microsim.errors import InputError
from microsim.form.stages import Program
from microsim.solvers.estimates import GROUPS
from microsim.solvers.individual.engine import Blocks, IndividualEngine
from microsim.solvers.individual.events.chart import Chart, Uncharted
from microsim.solvers.individual.events.engine import EventEngine
from microsim.solvers.individual.events.lowering import EventCode
from microsim.solvers.individual.lowering import IndividualCode
from microsim.solvers.individual.racing import Racing
from microsim.solvers.interface import Request
from microsim.solvers.machine.lowering import Bound

BLOCK = 6144  # The most people who go through the instructions together.
SKIPPING_BLOCK = 2048  # From event to event, more columns are in use at once.
CHUNK = 10 * BLOCK  # People in a task.
_CACHED = 40_000  # Numbers.
REPLICATES = 5  # People who interact are not independent, so errors come from whole populations.


class Sampled:
    """The same people under each strategy, with an engine for each."""

    def __init__(self, request: Request) -> None:
        programs, settings, people = request.programs, request.settings, request.people
        self.settings, self.grouped = settings, request.grouped
        self.kinship = None if people is None else people.kinship
        self.patients = len(people) if people and self.kinship else settings.patients
        self.racing = Racing.of(request.whole, float(request.times[1]))
        built: dict[Program, IndividualEngine] = {}
        self.engines = []
        for program in programs:
            if (like := built.get(nameless := replace(program, strategy=""))) is None:
                like = built[nameless] = engine_for(program, self.racing, self.kinship)
            self.engines.append(like.shared_with(replace(like.program, strategy=program.strategy)))
        self.skips = any(isinstance(engine, EventEngine) for engine in self.engines)
        self.interacts = any(program.interacts for program in programs)
        self.real = programs[0].population is not None
        self.replicates = settings.replicates or REPLICATES if self.interacts else 1
        if not self.interacts and (settings.replicates or 1) > 1:
            raise InputError("these people do not interact, so replicates add nothing. Raise --patients instead.")

    @property
    def block(self) -> int:
        """The number of people whose attributes and registers stay in the processor's cache together."""
        widest = max(len(engine.code.attributes) + engine.code.register_count for engine in self.engines)
        return BLOCK if widest <= 12 else max(_CACHED // widest // 256, 2) * 256

    def chunks(self) -> list[Blocks]:
        """The blocks of each task. People who interact are one block, which is run once for each replicate."""
        if self.interacts:
            return [np.array([(0, self.patients)], np.int64)] * self.replicates
        size = SKIPPING_BLOCK if self.skips else self.block
        chunk = CHUNK * (2 if self.skips and len(self.engines) < 5 else 1) // size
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


def engine_for(program: Program, racing: Racing, kinship: Kinship | None) -> IndividualEngine:
    program = racing.applied(program)
    if racing.skips:
        with contextlib.suppress(Uncharted):  # Something that is counted may be in the way.
            return EventEngine(EventCode(Chart(program)), kinship)
    return IndividualEngine(IndividualCode(program), kinship)


def blocks_between(first: int, end: int, size: int = BLOCK) -> Blocks:
    firsts = np.arange(first, end, size, dtype=np.int64)
    return np.stack([firsts, np.minimum(end - firsts, size)], axis=1)
