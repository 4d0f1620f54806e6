"""A matrix of probabilities, counts or rates, as a move for each cell off the diagonal."""

import functools

import numpy
from scipy import linalg

from .chances import own_probability, own_rate
from .expressions import Operation
from .files import count_name, matrix_rows
from .moves import Move


class Matrix:
    def __init__(self, step, name, entry, model):
        self.model, matrix = model, entry["matrix"]
        self.holds, self.per, self.parts = matrix["holds"], matrix.get("per"), []
        rows = matrix_rows(matrix, model.states)
        self.state = model.state_of[next(iter(rows))]
        self.levels = model.states[self.state]
        shared = name, {key: value for key, value in entry.items() if key != "matrix"}
        kind, self.cells = "rate" if self.holds == "rates" else "probability", {}
        for origin, row in rows.items():
            for target, cell in row.items():
                if target == origin:
                    continue
                if self.holds == "counts" and cell:
                    cell = f"`{count_name(name, origin, target)}`"
                elif cell == "rest":
                    others = [model.tree(other) for other in row.values() if other != "rest"]
                    cell = Operation(lambda *shares: 1 - sum(shares), others)
                own = matrix.get("cells", {}).get(f"{origin}_to_{target}", {})
                route = own | {"from": origin, "to": target, kind: cell}
                self.cells[origin, target] = Move(step, f"{origin}_to_{target}", route, model, self, shared)
        self.moves = list(self.cells.values())

    def chances(self, scene, person):
        timeline, level = self.model.timeline, person.levels[self.state]
        power = timeline.cycle_length / timeline.years(self.per) if self.per else 1
        leaving = {target: move for (origin, target), move in self.cells.items() if origin == level}
        if self.holds != "rates" and power == 1:
            return {move: own_probability(scene, move, person) for move in leaving.values()}
        read = own_rate if self.holds == "rates" else own_probability

        def cell(origin, target):
            """Each row is read as if the person were in its level."""
            there = person.but(levels=person.levels.but({self.state: origin}))
            return read(scene, self.cells[origin, target], there) if (origin, target) in self.cells else 0

        cells = tuple(tuple(cell(origin, target) for target in self.levels) for origin in self.levels)
        whole = converted(cells, self.holds, float(timeline.cycle_length if self.holds == "rates" else power))
        return {move: whole[self.levels.index(level)][self.levels.index(target)] for target, move in leaving.items()}


@functools.lru_cache(maxsize=1000)
def converted(cells, holds, periods):
    """The probabilities for a cycle that is so many of the matrix's periods long."""
    change = numpy.array(cells, float) - numpy.diag(numpy.sum(cells, axis=1))
    if holds == "rates":
        return linalg.expm(change * periods).tolist()
    whole = linalg.fractional_matrix_power(numpy.eye(len(cells)) + change, periods)
    if whole.real.min() < -1e-9 or abs(whole.imag).max() > 1e-9:
        raise ValueError("the root of the matrix has a negative or complex cell")
    return whole.real.tolist()
