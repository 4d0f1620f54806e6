"""The people that the individual solver simulates, and how they are cut into blocks and tasks."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

import numpy as np

from microsim.errors import InputError
from microsim.form.stages import Program
from microsim.solvers.estimates import GROUPS
from microsim.solvers.individual.engine import Blocks, IndividualEngine
from microsim.solvers.individual.events.chart import Chart
from microsim.solvers.individual.events.engine import EventEngine
from microsim.solvers.individual.events.lowering import EventCode
from microsim.solvers.individual.events.spells import Uncharted
from microsim.solvers.individual.lowering import IndividualCode
from microsim.solvers.individual.racing import Racing
from microsim.solvers.interface import Request
from microsim.solvers.machine.lowering import lowered_once

BLOCK = 6144  # The most people who go through the instructions together.
# From event to event: for each strategy, up to a limit. Each has counts of its own to bring into the processor's cache.
SKIPPING_BLOCK, WIDEST_BLOCK = 2048, 15_360
_SHORT_COUNTS = 1500  # Cycles. With no more, the counts cost less to bring in than a wide block's totals do.
CHUNK = 10 * BLOCK  # People in a task.
_CACHED = 100_000  # Numbers.
REPLICATES = 5  # People who interact are not independent, so errors come from whole populations.


class Sampled:
    """The same people under each strategy, and the engine that runs them."""

    def __init__(self, request: Request) -> None:
        programs, settings, people = request.programs, request.settings, request.people
        self.settings, self.grouped = settings, request.grouped
        self.kinship = None if people is None else people.kinship
        self.patients = len(people) if people and self.kinship else settings.patients
        self.racing = Racing.of(request.whole)
        self.codes = lowered_once(programs, self._lowered)
        self.skips = any(isinstance(code, EventCode) for code in self.codes)
        self.engine = self.engine_for(self.codes)
        self.interacts = any(program.interacts for program in programs)
        self.real = programs[0].population is not None
        self.replicates = settings.replicates or REPLICATES if self.interacts else 1
        if not self.interacts and (settings.replicates or 1) > 1:
            raise InputError("these people do not interact, so replicates add nothing. Raise --patients instead.")

    def _lowered(self, program: Program) -> IndividualCode:
        if self.racing.skips:
            with contextlib.suppress(Uncharted):  # Something that is counted may be in the way.
                return EventCode(Chart(self.racing.applied(program)))
        return self.stepwise(program)

    def stepwise(self, program: Program) -> IndividualCode:
        """Instructions that give the same lives, cycle by cycle."""
        return IndividualCode(self.racing.applied(program), rough=not self.racing.skips)

    def engine_for(self, codes: Sequence[IndividualCode]) -> IndividualEngine:
        return (EventEngine if any(isinstance(x, EventCode) for x in codes) else IndividualEngine)(codes, self.kinship)

    @property
    def block(self) -> int:
        """The number of people whose attributes and registers stay in the processor's cache together."""
        widest = max(len(code.attributes) + code.register_count for code in self.codes)
        return min(max(_CACHED // max(widest, 1) // 256, 2) * 256, BLOCK)

    def chunks(self) -> list[Blocks]:
        """The blocks of each task. People who interact are one block, which is run once for each replicate."""
        if self.interacts:
            return [np.array([(0, self.patients)], np.int64)] * self.replicates
        widest = WIDEST_BLOCK // (3 if self.codes[0].program.cycles <= _SHORT_COUNTS else 1)
        size = min(SKIPPING_BLOCK * len(self.codes), widest) if self.skips else self.block
        chunk = CHUNK * (2 if self.skips else 1) // size
        size = min(size, -(-self.patients // GROUPS)) if self.grouped else size
        blocks = (
            np.array(self.kinship.blocks(size), np.int64) if self.kinship else blocks_between(0, self.patients, size)
        )
        step = min(chunk, max(len(blocks) // (4 * GROUPS), 1)) if self.grouped else chunk
        return [blocks[first : first + step] for first in range(0, len(blocks), step)]

    def key(self, stream: int, chunk: int) -> int:
        """Of the random numbers for the chunk at this position."""
        return self.settings.key(stream, chunk if self.interacts else 0)


def blocks_between(first: int, end: int, size: int = BLOCK) -> Blocks:
    firsts = np.arange(first, end, size, dtype=np.int64)
    return np.stack([firsts, np.minimum(end - firsts, size)], axis=1)
