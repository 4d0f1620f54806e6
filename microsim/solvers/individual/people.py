"""Single people's results, which only the individual solver has."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from microsim.form.channels import Channel
from microsim.form.evaluation import Floats, Values
from microsim.form.nodes import Node
from microsim.form.rewriting import pruned
from microsim.form.stages import Program
from microsim.solvers.individual.engine import Blocks, IndividualEngine
from microsim.solvers.individual.lowering import IndividualCode
from microsim.solvers.individual.sampled import Sampled
from microsim.solvers.interface import Individuals, Lives
from microsim.solvers.threads import in_order


class SimulatedPeople(Individuals):
    def __init__(self, sampled: Sampled) -> None:
        self.sampled, self.count = sampled, sampled.patients

    def series(self, program: Program, values: Values, person: int) -> dict[Channel, Floats]:
        sampled, blocks = self.sampled, np.array([(person, 1)], np.int64)
        if sampled.interacts or sampled.kinship:  # Their life depends on the others in their block.
            every = np.concatenate(sampled.chunks())
            blocks = every[(every[:, 0] <= person) & (person < every.sum(axis=1))][:1]
        engine = IndividualEngine(IndividualCode(sampled.racing.applied(program)), sampled.kinship)
        bound = engine.code.bind(values)
        series = engine.run(bound, 0, blocks, sampled.key(0, 0), scale=sampled.stands_for(bound, 0)).series
        return {channel: series[:, slot] for channel, slot in engine.code.slots.items()}

    def lives(self, drawings: Sequence[Program], leaves: Sequence[Node], values: Sequence[Values]) -> Iterator[Lives]:
        sampled = self.sampled
        drawers = [IndividualEngine(IndividualCode(pruned(program, leaves), leaves)) for program in drawings]
        bounds = [
            (engine.code.bind(own), drawer.code.bind(own))
            for engine, drawer, own in zip(sampled.engines, drawers, values, strict=True)
        ]

        def piece(position: int, blocks: Blocks, strategy: int) -> Lives:
            engine, drawer, (bound, drawn) = sampled.engines[strategy], drawers[strategy], bounds[strategy]
            first, people, seed = int(blocks[0, 0]), int(blocks[:, 1].sum()), sampled.key(0, position)
            totals = engine.run(bound, 0, blocks, seed, scale=sampled.stands_for(bound, 0), everything=True).everything
            assert totals is not None
            drawer.run(drawn, 0, np.array([(first, people)], np.int64), seed, cycles=0)
            numbers = np.arange(first, first + people) + sampled.interacts * position * sampled.patients
            own = {channel: totals[slot] for channel, slot in engine.code.slots.items() if channel.personal}
            return Lives(strategy, numbers, own, drawer.columns())

        tasks = (
            partial(piece, position, chunk, strategy)
            for position, chunk in enumerate(sampled.chunks())
            for strategy in range(len(drawers))
        )
        return in_order(tasks, sampled.settings.threads)
