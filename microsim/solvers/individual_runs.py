"""Cutting the individual solver's work into tasks whose sums do not depend on who runs them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from microsim.cohorts.people import People
from microsim.compiler.evaluation import Floats, Values
from microsim.compiler.stages import Channel, Program
from microsim.errors import InputError
from microsim.kernels.chance import key_of
from microsim.solvers.estimates import Gathered, Task, paired_moments
from microsim.solvers.individual import Blocks, IndividualEngine
from microsim.solvers.lowering import Bound
from microsim.solvers.moments import Moments
from microsim.solvers.simulation import Detail, Settings

BLOCK = 6144  # People whose columns stay in the processor's cache together.
CHUNK = 10  # Blocks in a task.
REPLICATES = 5  # People who interact are not independent, so errors come from whole populations.


def seed_of(settings: Settings, stream: int, replicate: int = 0) -> int:
    return key_of((settings.seed, stream, replicate))


class IndividualRuns:
    def __init__(
        self,
        programs: Sequence[Program],
        channels: Sequence[Channel],
        settings: Settings,
        detail: Detail,
        people: People | None,
        covariances: bool,
    ) -> None:
        self.channels, self.settings, self.detail = channels, settings, detail
        self.kinship = None if people is None else people.kinship
        self.patients = len(people) if people and self.kinship else settings.patients
        self.engines = [IndividualEngine(program, self.kinship) for program in programs]
        self.interacts = any(program.interacts for program in programs)
        self.real = programs[0].population is not None
        self.replicates = settings.replicates or REPLICATES if self.interacts else 1
        if not self.interacts and (settings.replicates or 1) > 1:
            raise InputError("these people do not interact, so replicates add nothing. Raise --patients instead.")
        # Each person's totals are needed if the unit is not the person, or if a covariance is.
        self.by_person = covariances or self.kinship is not None or detail.subgroup is not None
        self.places = [np.array([*map(channels.index, engine.code.slots)], int) for engine in self.engines]
        self.slots = [np.array([*engine.code.slots.values()], int) for engine in self.engines]

    def chunks(self) -> list[Blocks]:
        if self.interacts:
            return [np.array([(0, self.patients)], np.int64)] * self.replicates
        blocks = np.array(self.kinship.blocks(BLOCK), np.int64) if self.kinship else blocks_between(0, self.patients)
        return [blocks[first : first + CHUNK] for first in range(0, len(blocks), CHUNK)]

    def tasks(self, values: Sequence[Values], streams: Sequence[int]) -> Iterator[Task]:
        bounds = [engine.code.bind(each) for engine, each in zip(self.engines, values, strict=True)]
        chunks = self.chunks()
        for arm, stream in enumerate(streams):
            for position, chunk in enumerate(chunks):
                seed = seed_of(self.settings, stream, position if self.interacts else 0)
                yield partial(self._gather, bounds, arm, chunk, seed, len(chunks))

    def stands_for(self, bound: Bound, arm: int) -> float:
        return float(bound.population[arm % len(bound.population)]) / self.patients if self.real else 1

    def _gather(self, bounds: Sequence[Bound], arm: int, blocks: Blocks, seed: int, pieces: int) -> Gathered:
        people, plain = int(blocks[:, 1].sum()), not (self.by_person or self.interacts)
        paired = np.zeros((len(bounds), 2, people if self.detail.errors and plain else 1))
        options: dict[str, Any] = {"everything": self.by_person and not self.interacts, "trace": self.detail.trace}
        runs = [
            engine.run(
                bound,
                arm,
                blocks,
                seed,
                scale=self.stands_for(bound, arm),
                paired=own if self.detail.errors and plain else None,
                **options,
            )
            for engine, bound, own in zip(self.engines, bounds, paired, strict=True)
        ]
        scale = np.array([self.stands_for(bound, arm) * self.patients if self.real else 1 for bound in bounds])
        series = np.array([self._placed(i, run.series.T).T for i, run in enumerate(runs)])
        trace = np.array([np.zeros((0, 0)) if run.trace is None else run.trace for run in runs])
        if plain:
            totals = np.concatenate([[people], *(self._placed(i, run.totals) for i, run in enumerate(runs))])
            squares = np.concatenate([[0], *(self._placed(i, run.squares) for i, run in enumerate(runs))])
            return Gathered(Moments(people, totals, squares), paired_moments(paired), series, trace, scale, pieces)
        by_unit = np.array(
            [self._placed(i, r.totals[:, None] if r.everything is None else r.everything) for i, r in enumerate(runs)]
        )
        heads = np.full(by_unit.shape[-1], self.patients if self.interacts else 1.0)
        if self.kinship and not self.interacts:
            starts = self.kinship.family_starts - blocks[0, 0]
            by_unit, heads = (
                np.add.reduceat(each, starts[(starts >= 0) & (starts < people)], axis=-1) for each in (by_unit, heads)
            )
        return Gathered.of(self.channels, by_unit, heads, series, trace, scale, pieces)

    def _placed(self, strategy: int, by_slot: Floats) -> Floats:
        """From the order of an engine's slots to that of the channels."""
        result = np.zeros((len(self.channels), *by_slot.shape[1:]))
        slots = self.slots[strategy]
        result[self.places[strategy][slots < len(by_slot)]] = by_slot[slots[slots < len(by_slot)]]
        return result


def blocks_between(first: int, end: int) -> Blocks:
    firsts = np.arange(first, end, BLOCK, dtype=np.int64)
    return np.stack([firsts, np.minimum(end - firsts, BLOCK)], axis=1)
