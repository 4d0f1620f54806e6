"""Running the draws of a PSA in batches, each of which can be saved as soon as it is done."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeVar

import numpy as np

from microsim.analyses.common.outcomes import detail_for, plotted, total_of
from microsim.analyses.common.tabulating import series_of
from microsim.compiler.checked import CheckedModel
from microsim.compiler.parameters.values import Address
from microsim.compiler.reporting import Figure, reads_parameters
from microsim.form.channels import EFFECT, LIFE_YEARS, QALYS, Role
from microsim.form.evaluation import Floats
from microsim.form.faults import ImpossibleNumber
from microsim.form.nodes import Node
from microsim.solvers.interface import Progress
from microsim.solvers.simulation import Detail, Simulation
from microsim.solvers.simulator import Simulator

Drawn = dict[Address, Floats]  # By address, a parameter's value in each draw.
# Results with a row for each draw: cost, qalys, life_years, paired and series, and each outcome that is `followed`.
# A measure other than QALYs adds effect.
Rows = dict[str | Figure, Floats]
Key = TypeVar("Key")


def joined(parts: Sequence[Rows]) -> Rows:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def cut(rows: Mapping[Key, Floats], chosen: slice | Floats) -> dict[Key, Floats]:
    return {name: values[chosen] for name, values in rows.items()}


def length(rows: Rows) -> int:
    return len(rows["cost"])


def followed(model: CheckedModel) -> dict[str, Node]:
    """The outcomes kept for each draw, besides cost and QALYs."""
    names = [name for name, channel in model.reported.channels.items() if channel.role is Role.GAVE_WAY]
    names += filter(None, [model.specification.headline])
    return {str(name): model.reported.outcome(name) for name in names}


def detail_of(model: CheckedModel) -> Detail:
    return detail_for(model, [*followed(model).values(), *plotted(model).values()], bool(plotted(model)), errors=True)


def simulate(
    simulator: Simulator, numbers: Sequence[int], values: Drawn, progress: Progress | None = None
) -> Iterator[Rows]:
    """Rows for these draws, a few at a time. Each draw simulates people of its own, so their noise averages out."""
    model, done = simulator.model, 0
    nodes, lines, count = followed(model), plotted(model), len(model.strategies)
    named = reads_parameters([*nodes.values(), *lines.values()])
    size = simulator.settings.solver.draws_in_batch(simulator.settings.patients)
    try:
        for simulation in _together(simulator.each(values, numbers, progress=progress), size):
            totals, sets = simulation.totals, len(simulation.totals)
            own = simulator.inputs(cut(values, slice(done, done + sets))) if named else [{}] * count
            covariances = simulation.paired.reshape(sets, count, simulation.width, count, simulation.width)
            paired = covariances[:, range(count), :, range(count)].swapaxes(0, 1)
            rows: Rows = {"cost": simulation.cost(totals), "qalys": simulation.of(QALYS, totals), "paired": paired}
            rows |= {
                "life_years": simulation.of(LIFE_YEARS, totals),
                "series": series_of(simulator, simulation, lines, own),
            }
            if EFFECT in simulation.channels:
                rows["effect"] = simulation.of(EFFECT, totals)
            for name, node in nodes.items():
                rows[Figure(name)] = np.stack(
                    [total_of(model, node, simulation, i, each) for i, each in enumerate(own)], axis=1
                )
            done += sets
            yield rows
    except ImpossibleNumber as error:
        # Draws are bound and checked several at a time, so those before the impossible one may not have run.
        if error.parameter_set > done:
            yield from simulate(
                simulator, numbers[done : error.parameter_set], cut(values, slice(done, error.parameter_set)), progress
            )
        raise ImpossibleDraw(error, numbers[error.parameter_set]) from None


def _together(pieces: Iterator[Simulation], size: int) -> Iterator[Simulation]:
    """Joined until they fill a batch, since the outcomes of many draws are worked out as quickly as those of one."""
    held, done = [], 0
    try:
        for piece in pieces:
            held.append(piece)
            if (done := done + len(piece.totals)) >= size:
                yield Simulation.joined(held)
                held, done = [], done % size
    except ImpossibleNumber:
        yield from [Simulation.joined(held)] if held else ()
        raise
    yield from [Simulation.joined(held)] if held else ()


class ImpossibleDraw(Exception):
    def __init__(self, error: ImpossibleNumber, draw: int) -> None:
        super().__init__(error, draw)
        self.error, self.draw = error, draw


def run_here(
    simulator: Simulator, batches: Sequence[range], values: Drawn, progress: Progress
) -> Iterator[tuple[int, Rows]]:
    """Each batch as it finishes, and the finished part of one that an impossible draw stops."""
    numbers, waiting, held = [number for batch in batches for number in batch], list(batches), []
    try:
        for rows in simulate(simulator, numbers, cut(values, np.array(numbers)), progress):
            held.append(rows)
            while waiting and sum(map(length, held)) >= len(waiting[0]):
                batch, together = waiting.pop(0), joined(held)
                held = [cut(together, slice(len(batch), None))]
                yield batch.start, cut(together, slice(len(batch)))
    except ImpossibleDraw:
        if sum(map(length, held)):
            yield waiting[0].start, joined(held)
        raise
