"""Lowering: turning a program into a kernel's instructions and tables. This is the part that both kernels share.

An expression that depends only on parameters, time and levels is worked out by numpy into a table. If the table would
be too large, or the expression reads an attribute, it becomes arithmetic on registers, and the same is tried for each
of its parts. Instructions are made once for a program. Tables are filled for each batch of parameter sets, by `bind`.
"""

from __future__ import annotations

import copy
import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from microsim.form import nodes
from microsim.form.evaluation import SET_AXIS, Evaluation, Grid, Values, differing, in_order, leaves_named
from microsim.form.faults import check_parameters
from microsim.form.nodes import LARGEST, ZERO, Node, Variable
from microsim.form.operations import SPECIAL
from microsim.form.stages import Program, Stage
from microsim.solvers.machine import special
from microsim.solvers.machine.directory import COLUMNS
from microsim.solvers.machine.instructions import Instruction

TABLE_ROWS = 65_535
TABLE_CELLS = 2**18
_BULKY = 5_000_000  # Bytes. The steps towards so large a table are not kept for the next one.
Array = NDArray[Any]
Maker = Callable[
    [Evaluation], Sequence[Array]
]  # Tables of (parameter sets or 1, cycles or 1, ...), with a row's cells last.
Cells = int | Callable[[Evaluation], int]  # About how many some tables hold, for each parameter set.
_Item = tuple[Node, bool]  # A node, and whether it is worked out once for everyone.


def aligned(shape: Sequence[int], kind: Any) -> Array:
    """Zeros that begin on a cache line, so that no vector lies across two."""
    size = math.prod(shape) * np.dtype(kind).itemsize
    raw = np.zeros(size + 64, np.uint8)
    return np.asarray(raw[-raw.ctypes.data % 64 :][:size].view(kind).reshape(shape))


def _is_bulky(grid: Grid, values: Values) -> bool:
    """What is the same in every parameter set is kept for the next batch, unless the set is alone.

    The cohort kernel's table then holds it four times.
    """
    if SET_AXIS in grid.axes:
        return bool(grid.values.nbytes > _BULKY)
    return np.size(grid.values) * 32 > _BULKY and all(each.shape[-1] == 1 for each in values.values())


def _in_place(table: Array) -> Array:
    """The table, or a copy of it, laid out as the kernels' vector instructions need."""
    if table.flags.c_contiguous and (table.ctypes.data % 32 == 0 or table.shape[-1] % 4):
        return table
    result = aligned(table.shape, table.dtype)
    result[...] = table
    return result


@dataclass(frozen=True)
class Shape:
    """The rows of a table that some nodes can share."""

    variables: tuple[Variable, ...]
    timed: bool

    @classmethod
    def of(cls, roots: Iterable[Node]) -> Shape:
        leaves = set().union(*(root.leaves for root in roots))
        return cls(in_order(x.payload for x in leaves if x.operation == "variable"), nodes.CYCLE in leaves)

    @property
    def rows(self) -> int:
        return math.prod(variable.size for variable in self.variables)

    @property
    def strides(self) -> list[int]:
        return [math.prod(later.size for later in self.variables[i + 1 :]) for i in range(len(self.variables))]


def fit_in_a_table(roots: Sequence[Node], cycles: int) -> bool:
    """Whether one of a bearable size can hold all of these."""
    if not all(root.static for root in roots):
        return False
    shape = Shape.of(roots)
    is_whole = len(shape.variables) + shape.timed == 1  # It cannot be split.
    return shape.rows <= TABLE_ROWS and (shape.rows * (cycles if shape.timed else 1) <= TABLE_CELLS or is_whole)


@dataclass(frozen=True)
class _Made:
    """Tables that depend on the parameters, and so are made anew by `bind`."""

    numbers: range
    cells: Cells
    maker: Maker
    inputs: frozenset[Hashable]  # The parameters and tables that it reads.
    identity: Hashable  # Other strategies' tables are the same if this is, and their inputs have the same values.


@dataclass
class Bound:
    """A program's tables for some parameter sets."""

    values: Values
    tables: dict[int, Array]  # Kept alive for as long as the directory points to them.
    directory: NDArray[np.int64]
    population: NDArray[np.float64]


@dataclass
class Worked:
    """What was worked out at some values. Binding at others keeps whatever does not rest on those that differ."""

    values: Values = field(default_factory=dict)
    grids: dict[Node, Grid] = field(default_factory=dict)
    tables: dict[Hashable, tuple[frozenset[Hashable], list[Array]]] = field(default_factory=dict)  # With their inputs.

    def move_to(self, values: Values) -> set[Hashable]:
        """Drops what does not hold at these values, and gives the names of those that have changed."""
        changed, self.values = differing(values, self.values), values
        if changed and (self.grids or self.tables):
            stale = leaves_named(changed)
            self.grids = {node: grid for node, grid in self.grids.items() if node.leaves.isdisjoint(stale)}
            self.tables = {key: made for key, made in self.tables.items() if made[0].isdisjoint(changed)}
        return changed


class Assembler(ABC):
    """Gathers one program's instructions and tables. Each kernel's lowering supplies the abstract methods."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.instructions: list[Instruction] = []
        self.sites: list[Stage | None] = []  # For each instruction, the stage that it comes from.
        self.stage: Stage | None = None  # The one that is being lowered.
        self.makers: list[_Made] = []
        self.fixed: dict[int, Array] = {}
        self.table_count = 0
        self._node_tables: dict[Node, int] = {}
        self._last: tuple[Worked, dict[int, Array]] = Worked(), {}

    def named(self, strategy: str) -> Self:
        """The same instructions, for a strategy of this name."""
        other = copy.copy(self)
        other.program = replace(self.program, strategy=strategy)
        return other

    def emit(self, instruction: Instruction) -> int:
        """Adds an instruction, and gives its position."""
        self.instructions.append(instruction)
        self.sites.append(self.stage)
        return len(self.instructions) - 1

    def as_written(self, stage: Stage) -> Stage:
        """The program's own stage, for one that was lowered in its place."""
        return stage

    def land(self, jump: int) -> None:
        """Has the instruction at this position skip to here when there is nothing for it to do."""
        jumping = self.instructions[jump]
        self.instructions[jump] = type(jumping)(**jumping._asdict() | {"skip_to": len(self.instructions)})

    def fixed_table(self, values: Array) -> int:
        """The number of a new table that is the same whatever the parameters."""
        self.fixed[self.table_count] = np.ascontiguousarray(values).reshape(1, 1, -1)
        self.table_count += 1
        return self.table_count - 1

    def made_tables(
        self, count: int, cells: Cells, maker: Maker, roots: Iterable[Node], identity: Hashable = None
    ) -> range:
        """The numbers of `count` new tables, which `maker` fills from the values of `roots`."""
        inputs = frozenset(x.payload for root in roots for x in root.leaves if x.operation in ("parameter", "cells"))
        numbers = range(self.table_count, self.table_count + count)
        self.makers.append(_Made(numbers, cells, maker, inputs, maker if identity is None else identity))
        self.table_count += count
        return self.makers[-1].numbers

    def cells(self, values: Values, own: Collection[Hashable], strategy: int) -> dict[Hashable, int]:
        """The cells of each table of which every parameter set needs a copy, since these values differ between them.

        Strategies have the same keys for the tables that they share, which read none of their `own` values.
        """
        varied = {name: each[..., :1] * np.nan for name, each in values.items() if each.shape[-1] > 1}
        evaluation = Evaluation({**values, **varied}, self.program.cycles)  # They might be anything.
        return {
            (made.identity, None if made.inputs.isdisjoint(own) else strategy): (
                made.cells(evaluation) if callable(made.cells) else made.cells
            )
            for made in self.makers
            if not made.inputs.isdisjoint(varied)
        }

    def size(self, shape: Shape) -> int:
        return shape.rows * (self.program.cycles if shape.timed else 1)

    def tabulated(self, *roots: Node) -> bool:
        return fit_in_a_table(roots, self.program.cycles)

    def node_table(self, node: Node) -> int:
        """The number of the table that holds this expression."""
        if node not in self._node_tables:
            shape = Shape.of([node])

            def make(evaluation: Evaluation) -> list[Array]:
                table = evaluation.table(node, shape.variables, shape.timed)
                return [self.arrange(table.reshape(len(table), shape.rows, -1, table.shape[-1]))]

            self._node_tables[node] = self.made_tables(1, self.size(shape), make, [node], node)[0]
        return self._node_tables[node]

    def arrange(self, table: Array) -> Array:
        """From (cycles, rows, cells, parameter sets) to the kernel's layout."""
        return np.moveaxis(table, -1, 0)

    def bind(self, values: Values, shared: Worked | None = None) -> Bound:
        """Fills the tables for some parameter sets. Whatever rests only on values that have not changed is kept.

        Strategies that are given one `shared` in turn work out only once what they have in common.
        """
        last, shared = replace(self._last[0]), shared or Worked()
        tables, changed = self.fixed | self._last[1], last.move_to(values)
        shared.move_to(values)
        evaluation = Evaluation(values, self.program.cycles, last.grids | shared.grids)
        check_parameters(self.program, values, evaluation)
        for made in self.makers:
            if made.numbers[0] not in tables or not made.inputs.isdisjoint(changed):
                if made.identity not in shared.tables:
                    shared.tables[made.identity] = made.inputs, list(map(_in_place, made.maker(evaluation)))
                    if shared.tables[made.identity][1][0].nbytes > _BULKY:
                        evaluation.done = {x: y for x, y in evaluation.done.items() if not _is_bulky(y, values)}
                tables.update(zip(made.numbers, shared.tables[made.identity][1], strict=True))
        shared.grids = evaluation.done
        last.grids = {node: grid for node, grid in evaluation.done.items() if SET_AXIS not in grid.axes}
        self._last = last, tables
        directory = np.zeros((self.table_count + 1, len(COLUMNS)), np.int64)
        for number, table in tables.items():
            strides = [stride * (size > 1) for stride, size in zip(table.strides[:2], table.shape, strict=False)]
            directory[number] = table.ctypes.data, *strides, table.shape[min(3, table.ndim - 1)]
        population = evaluation.by_set(self.program.population or nodes.ONE)
        return Bound(values, tables, directory, population)

    def registers(self, roots: Sequence[Node], once: bool = False) -> Iterator[int]:
        """Works out each root in turn. Its register holds until the next is asked for."""
        plans: dict[_Item, tuple[Node, list[_Item]]] = {}
        uses = Counter((root, once) for root in roots)
        waiting = list(uses)
        while waiting:
            if (item := waiting.pop()) not in plans:
                plans[item] = self.plan(*item)
                uses.update(plans[item][1])
                waiting += plans[item][1]
        held: dict[_Item, int] = {}

        def done_with(item: _Item) -> None:
            uses[item] -= 1
            if not uses[item]:
                self.release(held[item])

        for root in roots:
            waiting = [(root, once)]
            while waiting:
                node, parts = plans[item := waiting[-1]]
                if missing := [each for each in parts if each not in held]:
                    waiting.append(max(missing, key=lambda each: each[0].depth))
                elif waiting.pop() not in held:
                    held[item] = self._work_out(node, item[1], [held[each] for each in parts], parts == [(node, True)])
                    for each in parts:
                        done_with(each)
            yield held[root, once]
            done_with((root, once))

    def plan(self, node: Node, once: bool) -> tuple[Node, list[_Item]]:
        """The node to work out in its place, and what that needs in registers first."""
        if self.tabulated(node) or not node.parts or node.operation in ("quantile", "running_total"):
            return node, []
        if node.common and not once:
            return node, [(node, True)]
        if node.operation == "require" and node.payload.low == -LARGEST:  # Kernels refuse what is not finite anyway.
            return self.plan(node.parts[0], once)
        if node.operation in SPECIAL:
            call = special.as_call(node)
            return call, [(part, once) for part in call.parts]
        if node.operation == "pick":
            options = node.options
            cases = [
                nodes.where(
                    nodes.among(node.selector.payload, (i for i, o in enumerate(options) if o is option)), option, 0
                )
                for option in dict.fromkeys(options)
                if option is not ZERO
            ]
            return self.plan(nodes.total(cases), once)
        parts = node.parts[1:] if node.operation in ("at", "locate") else node.parts
        return node, [(part, once) for part in parts]

    def _work_out(self, node: Node, once: bool, parts: list[int], spread: bool) -> int:
        if (there := self.in_place(node, once)) is not None:
            return there
        out, lanes = self.allocate(once), self.lanes(once)
        if spread:
            self.spread(lanes, out, parts[0])
        elif not parts:
            self.load(node, lanes, out)
        elif node.operation in ("at", "locate"):
            self.search(node, lanes, out, parts[0])
        elif node.operation == "require":
            bounds = np.array([node.payload.low, node.payload.high, 1e-6 * node.payload.whole])
            self.require(lanes, out, parts[0], self.fixed_table(bounds))
        else:
            self.calculate(node, lanes, out, parts)
        return out

    def in_place(self, node: Node, once: bool) -> int | None:
        """A register that holds the node already, if there is one."""
        return None

    @abstractmethod
    def lanes(self, once: bool) -> int:
        """The operand that tells an instruction whom to run over. `once` is for a figure that everyone shares."""

    @abstractmethod
    def allocate(self, once: bool) -> int:
        """A free register."""

    @abstractmethod
    def release(self, register: int) -> None: ...

    @abstractmethod
    def load(self, node: Node, lanes: int, out: int) -> None:
        """Fills a register from a table or a leaf."""

    @abstractmethod
    def spread(self, lanes: int, out: int, source: int) -> None:
        """Fills a register with a figure that was worked out once."""

    @abstractmethod
    def calculate(self, node: Node, lanes: int, out: int, parts: Sequence[int]) -> None:
        """The node's operation, on the registers that hold what `plan` asked for."""

    @abstractmethod
    def require(self, lanes: int, out: int, source: int, bounds: int) -> None: ...

    @abstractmethod
    def search(self, node: Node, lanes: int, out: int, key: int) -> None:
        """An `at` or a `locate`, with the position or value in the register `key`."""


Code = TypeVar("Code", bound=Assembler)


def lowered_once(programs: Sequence[Program], lower: Callable[[Program], Code]) -> list[Code]:
    """Strategies whose programs differ only in their names share their instructions."""
    nameless = [replace(program, strategy="") for program in programs]
    codes = {each: lower(each) for each in dict.fromkeys(nameless)}
    return [codes[each].named(program.strategy) for each, program in zip(nameless, programs, strict=True)]
