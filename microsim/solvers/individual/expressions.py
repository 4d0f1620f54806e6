"""Lowering expressions to the instructions that fill the individual kernel's registers."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from microsim.form.evaluation import Evaluation
from microsim.form.nodes import LARGEST, ZERO, Node, leaf, make, where
from microsim.form.stages import (
    Program,
)
from microsim.solvers.individual.instructions import registers, rows
from microsim.solvers.individual.kernel.block import ONCE
from microsim.solvers.machine.arithmetic import WITH_ONE_NUMBER, Operation
from microsim.solvers.machine.instructions import NO_TABLE
from microsim.solvers.machine.lowering import Array, Assembler, Shape
from microsim.solvers.machine.random_numbers import key_of


class ExpressionCode(Assembler):
    """`columns` gives each variable, attribute and shared figure its place in a block."""

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        self.columns: dict[Node, int] = {}
        self.stored_now: Collection[Node] = ()  # The attributes that the stage in hand is changing.
        self.depth = self.deepest = self.register_count = 0
        self.free: list[int] = []
        self.keyed: tuple[object, ...] | None = None  # The variables by which people's rows were last found.
        self._listed: Shape | None = None  # The table whose rows are the lanes, if those are not people.

    def plan(self, node: Node, once: bool) -> tuple[Node, list[tuple[Node, bool]]]:
        """Some operations are done together, and an operand that is the same for everyone is not spread
        over a register.
        """
        if node.operation == "weighted_sum":
            steady, terms = node.parts[0], node.parts[2::2]
            return node, [(each, once) for each in (*terms, *[steady] * (not steady.common))]
        if node.operation == "rough_rise":
            return node, [(each, once) for each in node.parts[:3]]
        if node.operation == "power" and not self.tabulated(node) and (quicker := _quicker_power(*node.parts)):
            return self.plan(quicker, once)
        if node.operation in ("normal_cdf", "log_normal_cdf") and not self.tabulated(node):
            return self.plan(_normal_cdf(node.parts[0], node.operation != "normal_cdf"), once)
        if self.levels_kept(node):
            return node, [(node.options[0], once)]
        if node.operation == "require" and (inner := node.parts[0]).operation == "require" and not node.static:
            low, high = max(node.payload.low, inner.payload.low), min(node.payload.high, inner.payload.high)
            both = replace(node.payload, low=low, high=high, whole=node.payload.whole or inner.payload.whole)
            if low != -LARGEST:
                return self.plan(make("require", inner.parts, both), once)
        planned, parts = super().plan(node, once)
        if planned is node and len(parts) == 2 and not once and (position := _constant_operand(node)) is not None:
            return node, [parts[1 - position]]
        return planned, parts

    def calculate(self, node: Node, lanes: int, out: int, parts: Sequence[int]) -> None:
        if node.operation == "weighted_sum":
            self._weighted_sum(node, lanes, out, parts)
            return
        if node.operation == "rough_rise":
            self.emit(registers.RoughRise(lanes, out, parts[0], parts[1], parts[2], self.node_table(node.parts[3])))
            return
        if levels := self.levels_kept(node):
            self.emit(registers.OnlyIn(out, parts[0], self.columns[next(iter(node.selector.leaves))], levels))
            return
        operation = Operation[node.operation.upper()]
        if len(parts) == len(node.parts):
            self.emit(registers.Calculate(lanes, operation, out, *parts))
        else:
            is_first = _constant_operand(node) == 0
            table = self.node_table(node.parts[0 if is_first else 1])
            self.emit(registers.CalculateWithNumber(lanes, operation, out, parts[0], table, is_first))

    def levels_kept(self, node: Node) -> int:
        """As bits, if the node is 0 except in some levels of one variable, and is for everyone alive."""
        return 0 if self.depth or not node.guard or self.tabulated(node) else as_bits(node.guard)

    def _weighted_sum(self, node: Node, lanes: int, out: int, parts: Sequence[int]) -> None:
        steady, weights = node.parts[0], node.parts[1::2]
        cells = [steady if steady.common else ZERO, *weights, *[ZERO] * 3]
        timed = Shape.of(cells).timed

        def make_table(evaluation: Evaluation) -> list[Array]:
            columns = np.broadcast_arrays(*(evaluation.table(each, (), timed) for each in cells))
            return [np.moveaxis(np.concatenate(columns, axis=1), -1, 0)]

        table = self.made_tables(1, len(cells) * self.size(Shape((), timed)), make_table, cells, tuple(cells))[0]
        onto = registers.NO_REGISTER if steady.common else parts[-1]
        for first in range(0, len(weights), 4):
            self.emit(
                registers.AddWeighted(lanes, out, onto, table, first + 1, *parts[: len(weights)][first : first + 4])
            )
            onto = out

    def in_place(self, node: Node, once: bool) -> int | None:
        if node.operation == "attribute" and not (once or self.depth) and node not in self.stored_now:
            return ~self.columns[node]
        return None

    def spread(self, lanes: int, out: int, source: int) -> None:
        self.emit(registers.Spread(lanes, out, source))

    def require(self, lanes: int, out: int, source: int, bounds: int) -> None:
        self.emit(registers.Require(lanes, out, source, bounds))

    def lanes(self, once: bool) -> int:
        return ONCE if once else self.depth

    def allocate(self, once: bool) -> int:
        self.register_count += not self.free
        return self.free.pop() if self.free else self.register_count - 1

    def release(self, register: int) -> None:
        self.free += [register] * (register >= 0)

    def find_rows(self, shape: Shape, contents: int = NO_TABLE) -> None:
        """Has each person's row found for tables of this shape, unless that was the last to be found."""
        if self.keyed != shape.variables and self._listed:
            every, found = np.arange(self._listed.rows), np.zeros(self._listed.rows, int)
            strides = dict(zip(self._listed.variables, self._listed.strides, strict=True))
            for variable, stride in zip(shape.variables, shape.strides, strict=True):
                found += every // strides[variable] % variable.size * stride
            self.emit(rows.ListRows(self.depth, self.fixed_table(found.astype(np.uint16))))
            self.keyed = shape.variables
        elif self.keyed != shape.variables:
            columns = [self.columns[leaf("variable", variable)] for variable in shape.variables]
            # The kernel reads four terms at a time, so zeros follow the last.
            terms = self.fixed_table(np.array([*zip(columns, shape.strides, strict=True), *[(0, 0)] * 4], np.int64))
            self.emit(registers.FindRows(self.depth, terms, len(columns), contents))
            self.keyed = shape.variables if contents == NO_TABLE else None

    def _table_of(self, node: Node) -> tuple[int, bool]:
        """The number of a node's table, and whether it has a row for each combination of levels."""
        if (shape := Shape.of([node])).variables:
            self.find_rows(shape)
        return self.node_table(node), bool(shape.variables)

    def load(self, node: Node, lanes: int, out: int) -> None:
        match "table" if node.static else node.operation:
            case "table":
                self.emit(registers.ReadTable(lanes, out, self._table_of(node)[0], Shape.of([node]).rows))
            case "uniform":
                self.emit(registers.DrawUniform(lanes, out, key_of(node.payload)))
            case "normal":
                self.emit(registers.DrawNormal(lanes, out, key_of(node.payload)))
            case "shared":
                self.emit(registers.ReadShared(lanes, out, self.columns[node]))
            case "attribute":
                self.emit(registers.ReadAttribute(lanes, out, self.columns[node]))
            case "person":
                self.emit(registers.ReadPerson(lanes, out))
            case other:
                raise NotImplementedError(other)

    def search(self, node: Node, lanes: int, out: int, key: int) -> None:
        table, by_row = self._table_of(node.parts[0])
        if node.operation == "at":
            self.emit(registers.ReadCell(lanes, out, table, key, by_row))
        else:
            self.emit(registers.Locate(lanes, out, table, key))

    @contextlib.contextmanager
    def one_depth_down(self) -> Iterator[None]:
        self.depth, self.keyed = self.depth + 1, None
        self.deepest = max(self.deepest, self.depth)
        yield
        self.depth, self.keyed = self.depth - 1, None

    @contextlib.contextmanager
    def for_each_row(self, shape: Shape) -> Iterator[None]:
        with self.one_depth_down():
            self._listed = shape
            yield
            self._listed = None


def as_bits(condition: Node) -> int:
    """The levels in which it holds, if one variable with few levels settles that; and otherwise 0."""
    if condition.kinds != {"variable"} or len(condition.leaves) > 1 or not condition.boolean:
        return 0
    holds = Evaluation(None)(condition).values
    return 0 if len(holds) > 32 or np.isnan(holds).any() else sum(1 << x for x in np.flatnonzero(holds).tolist())


def _quicker_power(base: Node, exponent: Node) -> Node | None:
    """One that is as good for a comparison as the C library's."""
    if exponent.constant in (2, 0.5):
        return base * base if exponent.constant == 2 else make("sqrt", [base])
    is_plain = exponent.constant is not None and (2 * exponent.constant).is_integer()
    return None if is_plain else make("fair_power", (base, exponent, base.log()))


def _normal_cdf(score: Node, as_log: bool) -> Node:
    """To 13 digits, in operations on whole registers. It is exactly a half at 0."""
    t = 2 / (make("abs", [score]) * math.sqrt(0.5) + 2)
    power = make("erfc_series", [t]) - score * score * 0.5
    tail = t * 0.5 * power.exp()
    if as_log:
        return where(score < 0, (t * 0.5).log() + power, -make("hazard_of", [tail]))
    return where(score < 0, tail, 1 - tail)


def _constant_operand(node: Node) -> int | None:
    """The position of an operand that `CalculateWithNumber` can read from a table of one row."""
    if node.operation not in WITH_ONE_NUMBER:
        return None
    return next((position for position, part in enumerate(node.parts) if part.static and part.common), None)
