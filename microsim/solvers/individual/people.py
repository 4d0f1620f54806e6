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
from microsim.solvers.individual.engine import Blocks, IndividualEngine, Order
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
        code, order = sampled.stepwise(program), Order(blocks, [sampled.key(0, 0)], patients=sampled.patients)
        (sums,) = IndividualEngine([code], sampled.kinship).run([code.bind(values)], order)
        return {channel: sums.series[0, :, slot] for channel, slot in code.slots.items()}

    def lives(self, drawings: Sequence[Program], leaves: Sequence[Node], values: Sequence[Values]) -> Iterator[Lives]:
        sampled = self.sampled
        engines = [sampled.engine_for([code]) for code in sampled.codes]
        drawers = [IndividualEngine([IndividualCode(pruned(program, leaves), leaves)]) for program in drawings]
        bounds = [
            ([engine.codes[0].bind(own)], [drawer.codes[0].bind(own)])
            for engine, drawer, own in zip(engines, drawers, values, strict=True)
        ]

        def piece(position: int, blocks: Blocks, strategy: int) -> Lives:
            engine, drawer, (bound, drawn) = engines[strategy], drawers[strategy], bounds[strategy]
            first, people, seeds = int(blocks[0, 0]), int(blocks[:, 1].sum()), [sampled.key(0, position)]
            (sums,) = engine.run(bound, Order(blocks, seeds, patients=sampled.patients, series=False, everything=True))
            assert sums.everything is not None
            drawer.run(drawn, Order(np.array([(first, people)], np.int64), seeds, notes={"cycles": 0}))
            numbers = np.arange(first, first + people) + sampled.interacts * position * sampled.patients
            own = {x: sums.everything[0, slot] for x, slot in engine.codes[0].slots.items() if x.personal}
            return Lives(strategy, numbers, own, drawer.columns())

        tasks = (
            partial(piece, position, chunk, strategy)
            for position, chunk in enumerate(sampled.chunks())
            for strategy in range(len(drawers))
        )
        return in_order(tasks, sampled.settings.threads)
