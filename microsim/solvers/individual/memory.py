"""The memory in which one thread runs blocks of people. The strategies take turns in it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from microsim.cohorts.people import Kinship
from microsim.form.channels import QALYS, Role
from microsim.form.nodes import Node, leaf
from microsim.solvers.individual.kernel import block, parting
from microsim.solvers.individual.lowering import IndividualCode
from microsim.solvers.machine.lowering import Array, aligned


def fill(jobs: Array, **fields: Array | float | None) -> None:
    """Sets fields of these jobs. For an array it is the address, and for None it is 0."""
    for name, value in fields.items():
        jobs[name] = value.ctypes.data if isinstance(value, np.ndarray) else value or 0


def fill_by_set(jobs: Array, **arrays: Array | None) -> None:
    """Gives each of one strategy's jobs the address of its own parameter set's part of these arrays."""
    for name, array in arrays.items():
        if array is not None:
            jobs[name] = array.ctypes.data + array.strides[0] * np.arange(len(jobs))


def _matching_slots(code: IndividualCode, comparator: IndividualCode) -> Array:
    """For each of a strategy's personal slots, the comparator's for the same channel, or -1."""
    matches = np.full(code.personal, -1, np.int64)
    for channel, slot in code.slots.items():
        if channel.personal:
            matches[slot] = comparator.slots.get(channel, -1)
    return matches


def _picks(code: IndividualCode) -> Array:
    picks = np.zeros((2, code.personal))
    for channel, slot in code.slots.items():
        if channel.personal:
            picks[:, slot] = channel.role is Role.COST, channel == QALYS
    return picks


class Memory:
    """`jobs` has one for each strategy, with every field set that does not depend on the run."""

    def __init__(self, codes: Sequence[IndividualCode], people: int, kinship: Kinship | None) -> None:
        self.room, self.jobs = people, np.zeros(len(codes), block.JOB)
        # An odd number of cache lines keeps the columns from crowding into the same sets of the cache.
        self.capacity = capacity = (-(-people // block.PAD) + 3) * block.PAD + 32
        self._kept: list[Array] = []
        for position, code in enumerate(codes):
            self._describe(self.jobs[position : position + 1], code, codes[0])
        most = {name: int(self.jobs[name].max()) for name in block.JOB.names or ()}
        self.arrays: dict[str, Array] = {
            name: aligned((most[columns] + 1 if isinstance(columns, str) else columns, capacity), kind)
            for name, (kind, columns) in block.COLUMNS.items()
        }
        self.arrays["selections"][0] = np.arange(capacity)
        self.arrays |= {  # The first two may be copied in whole vectors.
            "selection_sizes": np.zeros(most["depths"] + 4, np.int64),
            "departed": np.zeros(most["level_count"] + 4, np.int64),
            "pending_sizes": np.zeros(most["depths"], np.int64),
            "shared": np.zeros(most["shared_count"]),
            "spare": aligned((256, 4), float),
        }
        copied = [self._copied(self.jobs[position : position + 1], code) for position, code in enumerate(codes)]
        self.arrays["copy"] = aligned((parting.HEAD + max(copied),), np.uint8)
        places = parting.PLACES * any(code.copied for code in codes)
        self.arrays["remembered"] = np.zeros((places, parting.place_size(capacity)), np.int64)
        fill(self.jobs, capacity=capacity, point=block.NOT_BEGUN, **self.arrays)
        if kinship:
            fill(self.jobs, offsets=kinship.offsets, relatives=kinship.relatives)
        self.paired = aligned((len(codes), 2, capacity), float)
        self.first_totals = aligned((codes[0].personal, capacity), float)

    def _describe(self, job: Array, code: IndividualCode, comparator: IndividualCode) -> None:
        states = code.program.states
        sizes = [state.size for state in states]
        arrays = {
            "matches": _matching_slots(code, comparator),
            "state_levels": np.cumsum([0, *sizes], dtype=np.int64),
            "changing": np.array([leaf("variable", state) in code.changing for state in states], np.int64),
            "picks": _picks(code),
        }
        self._kept += arrays.values()
        fill(job, code=code.stored, start_length=code.start_length, length=len(code.instructions), **arrays)
        fill(job, variables=code.variables, attribute_count=len(code.attributes), shared_count=len(code.shared))
        fill(job, register_count=code.register_count, personal=code.personal, channels=code.channel_count)
        fill(job, depths=code.deepest + 2, states=len(sizes), level_count=sum(sizes), cycles=code.stepped_cycles)

    def _copied(self, job: Array, code: IndividualCode) -> int:
        """Lists what `parting` copies for a strategy, and gives the bytes that it needs."""
        columns: list[Array] = []
        for name, number in code.copied:
            column = self.arrays[name][number]  # A register holds two columns of whole numbers: places and moments.
            columns += list(column.view(np.int32).reshape(2, -1)) if name == "registers" else [column]
        listed = [(each.ctypes.data, each.itemsize, 0) for each in columns]
        listed += [(each.ctypes.data, 0, each[:-4].nbytes) for each in map(self.arrays.get, _WHOLE) if each is not None]
        self._kept.append(np.array([*listed, (0, 0, 0)], np.int64))
        fill(job, copied=self._kept[-1])
        return sum(size * self.capacity + more + 32 for _, size, more in listed)

    def columns(self, code: IndividualCode) -> dict[Node, Array]:
        """Those of the variables and attributes, for the strategy that ran last."""
        arrays = {"variable": self.arrays["levels"], "attribute": self.arrays["attributes"]}
        return {node: arrays[node.operation][i] for node, i in code.columns.items() if node.operation in arrays}


_WHOLE = ("selection_sizes", "departed")
