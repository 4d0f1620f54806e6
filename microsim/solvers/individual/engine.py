"""Running one strategy's people through the individual solver's kernel."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from microsim import limits
from microsim.cohorts.people import Kinship
from microsim.errors import InputError
from microsim.form.channels import QALYS, Role
from microsim.form.evaluation import Floats, one_set
from microsim.form.faults import diagnose
from microsim.form.nodes import Node, leaf
from microsim.form.stages import Program
from microsim.solvers.individual.kernel import block, simulate
from microsim.solvers.individual.lowering import IndividualCode
from microsim.solvers.machine.cache import compiled
from microsim.solvers.machine.lowering import Array, Bound, aligned
from microsim.solvers.threads import stop_if_abandoned

WORK_BETWEEN_PAUSES = 2**25  # People times instructions: some hundredths of a second.
Blocks = NDArray[np.int64]  # Rows of (first person, people).


@dataclass
class Sums:
    """Over the people of some blocks. Channels are in the order of the code's slots."""

    people: int
    totals: Floats
    squares: Floats  # About their mean.
    series: Floats
    trace: Floats | None
    everything: Floats | None  # Each person's totals, by channel.


class _Memory:
    """What one thread needs to run one program."""

    def __init__(self, code: IndividualCode, people: int) -> None:
        self.room = people
        self.jobs = np.zeros(1, block.JOB)
        # An odd number of cache lines keeps the columns from crowding into the same sets of the cache.
        capacity = (-(-people // block.PAD) + 3) * block.PAD + 32
        sizes = [state.size for state in code.program.states]
        costs = [slot for channel, slot in code.slots.items() if channel.role is Role.COST]
        self.set(capacity=capacity, variables=code.variables, attribute_count=len(code.attributes))
        self.set(register_count=code.register_count, personal=code.personal, channels=code.channel_count)
        self.set(depths=code.deepest + 2, states=len(sizes), level_count=sum(sizes), cost_count=len(costs))
        self.set(start_length=code.start_length, length=len(code.instructions), qalys=code.slots.get(QALYS, -1))
        self.arrays: dict[str, Array] = {
            name: aligned((int(self.jobs[columns][0]) + 1 if isinstance(columns, str) else columns, capacity), kind)
            for name, (kind, columns) in block.COLUMNS.items()
        }
        self.arrays["selections"][0] = np.arange(capacity)
        self.arrays |= {
            "code": code.stored,
            "state_levels": np.cumsum([0, *sizes], dtype=np.int64),
            "changing": np.array([leaf("variable", state) in code.changing for state in code.program.states], np.int64),
            "costs": np.array(costs, np.int64),
            "selection_sizes": np.zeros(code.deepest + 2, np.int64),
            "pending_sizes": np.zeros(code.deepest + 2, np.int64),
            "shared": np.zeros(len(code.shared)),
            "departed": np.zeros(sum(sizes), np.int64),
        }
        self.set(**self.arrays)

    def set(self, **fields: Array | float | None) -> None:
        for name, value in fields.items():
            self.jobs[name] = value.ctypes.data if isinstance(value, np.ndarray) else value or 0

    def simulate(self, blocks: Blocks) -> int:
        """Runs the kernel through its pauses, at any of which it can be interrupted, and gives how it ended."""
        self.set(block=0, done=0, point=block.NOT_BEGUN, allowance=WORK_BETWEEN_PAUSES)
        kernel, status = compiled(simulate.simulate_people, self.jobs, blocks), block.PAUSED
        while status == block.PAUSED:
            stop_if_abandoned()
            status = kernel(self.jobs, blocks)
        return status


class IndividualEngine:
    """One strategy's instructions, with the memory in which each thread runs them."""

    def __init__(self, code: IndividualCode, kinship: Kinship | None = None) -> None:
        self.code, self.program, self.kinship = code, code.program, kinship
        self._threads = threading.local()

    def shared_with(self, program: Program) -> Self:
        """An engine with the same instructions and memory, for a strategy whose program differs only in its name."""
        other = type(self)(self.code.shared_with(program), self.kinship)
        other._threads = self._threads
        return other

    def run(
        self,
        bound: Bound,
        parameter_set: int,
        blocks: Blocks,
        seed: int,
        *,
        scale: float = 1,
        paired: Floats | None = None,
        baseline: Floats | None = None,
        everything: bool = False,
        series: bool = True,
        trace: bool = False,
        cycles: int | None = None,
        notes: Mapping[str, Array | int | None] = {},
    ) -> Sums:
        """Simulates the people of these blocks under one of the bound parameter sets.

        Each stands for `scale` real people. Each one's cost and QALYs are written in the two rows of `paired`, less any
        `baseline`. With `everything` all their totals are kept. The `series` may be left empty if it is not asked for.
        `notes` are further fields of the job.
        """
        code, program = self.code, self.program
        room, listed = int(blocks[:, 1].max()), int(blocks[:, 1].sum())
        while True:
            memory = getattr(self._threads, "memory", None)
            if memory is None or memory.room < room:
                memory = self._threads.memory = _Memory(code, room)
            moments, by_cycle = np.zeros((3, code.personal)), np.zeros((program.cycles, code.channel_count))
            census = np.zeros((program.cycles + 1, len(memory.arrays["departed"])), np.int64) if trace else None
            by_person = np.empty((code.personal, listed)) if everything else None
            memory.set(
                tables=bound.directory,
                parameter_set=parameter_set,
                seed=seed,
                scale=scale,
                moments=moments,
                series=by_cycle,
            )
            memory.set(trace=census, paired=paired, baseline=baseline, paired_stride=listed, everything=by_person)
            memory.set(cycles=program.cycles if cycles is None else cycles)
            memory.set(**{"chosen": 0, "surveys": 0, "affected": 0} | dict(notes))
            if self.kinship:
                memory.set(offsets=self.kinship.offsets, relatives=self.kinship.relatives)
            self._threads.memory = None  # Only a run that ends well leaves it fit for another.
            if (status := memory.simulate(blocks)) == block.DONE:
                self._threads.memory = memory
                break
            if status == block.FAULT:
                raise self._fault(memory, bound, parameter_set)
            if (room := 2 * memory.room + 1024) > 2 * limits.INTERACTING_PATIENTS:
                raise InputError(
                    f"with entrants, the cohort passes the limit of {limits.INTERACTING_PATIENTS:,} simulated people. "
                    "Lower --patients, or use '--solver counts'."
                )
        people = int(memory.jobs["people"][0]) if len(blocks) == 1 else listed
        if census is not None:
            unchanging = np.repeat(memory.arrays["changing"] == 0, np.diff(memory.arrays["state_levels"]))
            census[1:, unchanging] = census[0, unchanging]
        origin, sums, squares = moments
        spread = np.maximum(squares - sums * sums / people, 0)
        return Sums(
            people,
            origin * people + sums,
            spread,
            by_cycle,
            None if census is None else census.astype(float),
            by_person,
        )

    def columns(self) -> dict[Node, Array]:
        """The variables and attributes of those alive at the end of this thread's last block, by person."""
        memory = self._threads.memory
        living = int(memory.jobs["living"][0])
        order = np.argsort(memory.arrays["person"][0, :living])
        return {node: column[order] for node, column in self._columns(memory).items()}

    def _columns(self, memory: _Memory) -> dict[Node, Array]:
        arrays = {"variable": memory.arrays["levels"], "attribute": memory.arrays["attributes"]}
        return {node: arrays[node.operation][i] for node, i in self.code.columns.items() if node.operation in arrays}

    def _fault(self, memory: _Memory, bound: Bound, parameter_set: int) -> Exception:
        job = memory.jobs[0]
        point = {node: float(column[job["fault_row"]]) for node, column in self._columns(memory).items()}
        point |= dict(zip(self.code.shared, memory.arrays["shared"], strict=True))
        site = self.code.sites[job["next"] - 1]
        assert site is not None
        stage = self.code.as_written(site)
        return diagnose(
            self.program, stage, one_set(bound.values, parameter_set), int(job["fault_cycle"]), point
        ).within(first_set=parameter_set)
