"""Each person's results beside what they started with, a few thousand people at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from microsim.analyses.tabulating import qalys_of
from microsim.compiler.nodes import Node, leaf
from microsim.compiler.rewriting import pruned, rewritten
from microsim.compiler.stages import LIFE_YEARS, QALYS, Enter, Exit, Tally, assign, descend
from microsim.errors import InputError
from microsim.language.layers import option
from microsim.solvers.individual import Blocks, IndividualEngine
from microsim.solvers.individual_runs import IndividualRuns, seed_of
from microsim.solvers.simulator import Simulator
from microsim.solvers.threads import in_order

Pieces = Callable[[], Iterator[pd.DataFrame]]
_AGE = leaf("attribute", "#age at the start")


def pieces(simulator: Simulator) -> Pieces:
    runs = simulator.runs
    if not isinstance(runs, IndividualRuns):
        raise InputError(
            "only the individual solver has individuals. Use '--solver individual'.", option("individuals")
        )
    if any(isinstance(stage, Enter) for stage in descend(simulator.programs[0].cycle)):
        raise InputError(
            "entrants differ from one strategy to the next, so they cannot be listed.", option("individuals")
        )

    def each() -> Iterator[pd.DataFrame]:
        listings = [_Listing(simulator, runs, position) for position in range(len(simulator.strategies))]
        tasks = (
            partial(listing.table, number, chunk) for number, chunk in enumerate(runs.chunks()) for listing in listings
        )
        return in_order(tasks, simulator.settings.threads)

    return each


class _Listing:
    def __init__(self, simulator: Simulator, runs: IndividualRuns, position: int) -> None:
        self.simulator, self.runs, self.engine = simulator, runs, runs.engines[position]
        self.strategy, values = simulator.strategies[position], simulator.values({})[position]
        program = simulator.model.program(self.strategy)
        self.named: dict[str, Node] = {"age": _AGE} if program.age else {}
        self.named |= {state.name: leaf("variable", state) for state in program.states}
        self.named |= {str(name): leaf("attribute", str(name)) for name in simulator.model.specification.attributes}
        # The same people are drawn again, and looked at before anything happens to them.
        program = replace(program, start=program.start + assign([(_AGE, program.age)] if program.age else []), cycle=())
        program = rewritten(program, lambda stage: () if isinstance(stage, Exit | Tally) else (stage,))
        self.starts = IndividualEngine(pruned(program, self.named.values()), kept=list(self.named.values()))
        self.bound, self.start_bound = self.engine.code.bind(values), self.starts.code.bind(values)

    def table(self, number: int, blocks: Blocks) -> pd.DataFrame:
        runs, slots = self.runs, self.engine.code.slots
        first, people = int(blocks[0, 0]), int(blocks[:, 1].sum())
        seed = seed_of(runs.settings, 0, number if runs.interacts else 0)
        totals = self.engine.run(
            self.bound, 0, blocks, seed, scale=runs.stands_for(self.bound, 0), everything=True
        ).everything
        assert totals is not None
        self.starts.run(self.start_bound, 0, np.array([(first, people)], np.int64), seed, cycles=0)
        table = pd.DataFrame({"person": np.arange(first, first + people) + runs.interacts * number * runs.patients})
        table["strategy"] = self.strategy
        table["cost"] = totals[[slot for channel, slot in slots.items() if channel.kind == "cost"]].sum(axis=0)
        table["qalys"] = qalys_of(self.simulator.model, totals[slots[QALYS]] if QALYS in slots else np.zeros(people))
        table["life_years"] = totals[slots[LIFE_YEARS]]
        columns = self.starts.columns()
        for name, node in self.named.items():
            values = (
                np.array(node.payload.levels, object)[columns[node]] if node.operation == "variable" else columns[node]
            )
            table[f"{name}_at_start" if name in table else name] = values
        return table


def stream(source: Pieces, path: Path) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    tables = (pa.Table.from_pandas(piece, preserve_index=False) for piece in source())
    first = next(tables)
    with pq.ParquetWriter(path, first.schema) as writer:
        writer.write_table(first)
        for table in tables:
            writer.write_table(table)
