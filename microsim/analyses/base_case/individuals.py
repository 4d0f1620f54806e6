"""Each person's results beside what they started with, a few thousand people at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from microsim.analyses.common.tabulating import qalys_of
from microsim.errors import InputError
from microsim.form.channels import EFFECT, LIFE_YEARS, QALYS, Role
from microsim.form.names import Own
from microsim.form.nodes import Node, leaf
from microsim.form.rewriting import rewritten
from microsim.form.stages import Enter, Exit, Program, Tally, assign, descend
from microsim.language.layers import option
from microsim.outputs.measures import free_column
from microsim.solvers.interface import Lives
from microsim.solvers.simulator import Simulator

Pieces = Callable[[], Iterator[pd.DataFrame]]
_AGE = leaf("attribute", Own("age at the start"))


def pieces(simulator: Simulator) -> Pieces:
    """A function that gives the table in pieces. What cannot be listed is refused now, before any work."""
    individuals, model = simulator.runs.individuals(option("individuals")), simulator.model
    if any(isinstance(stage, Enter) for stage in descend(simulator.programs[0].cycle)):
        raise InputError(
            "entrants differ from one strategy to the next, so they cannot be listed.", option("individuals")
        )
    programs = list(map(model.program, simulator.strategies))
    named: dict[str, Node] = {"age": _AGE} if programs[0].age else {}
    named |= {str(state.name): leaf("variable", state) for state in programs[0].states}
    named |= {str(name): leaf("attribute", str(name)) for name in model.specification.attributes}

    def table(lives: Lives) -> pd.DataFrame:
        nothing = np.zeros(len(lives.people))
        found = pd.DataFrame({"person": lives.people, "strategy": simulator.strategies[lives.strategy]})
        found["cost"] = np.sum(
            [nothing, *(each for own, each in lives.totals.items() if own.role is Role.COST)], axis=0
        )
        found["qalys"] = qalys_of(model, lives.totals.get(QALYS, nothing))
        found["life_years"] = lives.totals[LIFE_YEARS]
        if model.valuation.channel == EFFECT:
            found[free_column(named)] = lives.totals.get(EFFECT, nothing)
        for name, node in named.items():
            values = lives.starts[node]
            values = np.array(node.payload.levels, object)[values] if node.operation == "variable" else values
            found[f"{name}_at_start" if name in found else name] = values
        return found

    drawings = list(map(_drawing, programs))
    return lambda: map(table, individuals.lives(drawings, list(named.values()), simulator.values({})))


def _drawing(program: Program) -> Program:
    """A program that draws the same people again, and leaves them as they are before anything happens."""
    program = replace(program, start=program.start + assign([(_AGE, program.age)] if program.age else []), cycle=())
    return rewritten(program, lambda stage: () if isinstance(stage, Exit | Tally) else (stage,))


def stream(source: Pieces, path: Path) -> None:
    """Writes the pieces as one parquet file, without holding them all."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    tables = (pa.Table.from_pandas(piece, preserve_index=False) for piece in source())
    first = next(tables)
    with pq.ParquetWriter(path, first.schema) as writer:
        writer.write_table(first)
        for table in tables:
            writer.write_table(table)
