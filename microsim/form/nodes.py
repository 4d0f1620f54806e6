"""Expressions as a graph of shared nodes. Equal expressions are one object, so each is worked out once.

An impossible number is NaN. `require` makes one, every operation passes it on, and a solver stops when a person
meets it. That is why a combination which no one reaches is no error.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from microsim.errors import Location
from microsim.form.effort import spend
from microsim.form.names import Name
from microsim.form.operations import OPERATIONS

ROUNDING = 1e-9  # How far a probability or a total may pass its limit by rounding alone.
LARGEST = 1e300
CERTAIN = 1e200  # The rate that stands for a probability of 1. It is finite, so rates can still be shared out.


@dataclass(frozen=True)
class Variable:
    """A small whole number that each person holds: a state's level, a treatment's switch or a counter."""

    name: Name
    size: int  # It runs from 0 to one less than this.
    levels: tuple[str, ...] = field(default=(), hash=False)  # Only a state of the model has them.
    counts_cycles: bool = False  # Such as the time in a level. It has no meaning in continuous time.

    @cached_property
    def sort_key(self) -> str:
        return f"{self.name}\0{self.name!r}"


@dataclass(frozen=True)
class Check:
    """What `require` asks of a number, and the words for a failure."""

    what: str
    location: Location | None
    low: float
    high: float
    rule: str
    whole: bool = False
    dated: bool = False
    sentence: str = "{what} is {value}, and {rule}"


class Node:
    """One operation of an expression, with its operands as `parts`; or a leaf, which its `payload` names.

    Python's operators build nodes, so `1 - (rate * -years).exp()` is the expression and not its value.

    Operations, with their parts in order:
        those of `OPERATIONS`   their one or two operands
        where   a condition, the value if it holds, the value if it does not
        pick   a variable, and a value for each of its levels
        at, locate   cells, and a position or a value
        require   a value; the payload is its `Check`
        running_total   an expression of the cycle, whose sums over the first so many cycles (the payload) are its cells
        matrix   the cells of a square matrix, row by row, and a number; its cells are those of `matrices.CONVERSIONS`
        quantile   a share, and the arguments of the family that the payload names

    Leaves that are known before a run, and can be worked out into tables:
        number, array   a fixed number, or fixed cells
        parameter, cells   a parameter or a table of the model, which may differ from one parameter set to the next
        cycle   the number of the cycle
        variable   a `Variable` of the person

    Leaves that are known only while running:
        shared   one figure for the whole population, such as a count or what is left of a budget
        attribute   a continuous number that the person carries
        person   the person's own number
        uniform, normal   a random number for the person, the cycle and a `Purpose`
    """

    __slots__ = ("__weakref__", "boolean", "depth", "kinds", "leaves", "operation", "parts", "payload")
    operation: str
    parts: tuple[Node, ...]
    payload: Any
    leaves: frozenset[Node]
    kinds: frozenset[str]
    boolean: bool
    depth: int

    @property
    def constant(self) -> float | None:
        return float(self.payload) if self.operation == "number" else None

    @property
    def selector(self) -> Node:
        """The condition of a `where`, or the variable of a `pick`."""
        return self.parts[0]

    @property
    def options(self) -> tuple[Node, ...]:
        """The values that a `where` or a `pick` chooses among."""
        return self.parts[1:]

    @property
    def guard(self) -> Node | None:
        """The condition of a `where` that is 0 unless it holds."""
        return self.selector if self.operation == "where" and self.options[1] is ZERO else None

    @property
    def static(self) -> bool:
        """Whether parameters, the cycle and the person's variables settle it, so that a table can hold it."""
        return self.kinds <= {"parameter", "cells", "cycle", "variable"}

    @property
    def common(self) -> bool:
        """Whether it is the same for everyone."""
        return self.kinds <= {"parameter", "cells", "cycle", "shared"}

    @property
    def variables(self) -> set[Variable]:
        return {leaf.payload for leaf in self.leaves if leaf.operation == "variable"}

    def __add__(self, other: Operand) -> Node:
        return apply("add", self, other)

    def __radd__(self, other: float) -> Node:
        return apply("add", other, self)

    def __sub__(self, other: Operand) -> Node:
        return apply("subtract", self, other)

    def __rsub__(self, other: float) -> Node:
        return apply("subtract", other, self)

    def __mul__(self, other: Operand) -> Node:
        return apply("multiply", self, other)

    def __rmul__(self, other: float) -> Node:
        return apply("multiply", other, self)

    def __truediv__(self, other: Operand) -> Node:
        return apply("divide", self, other)

    def __rtruediv__(self, other: float) -> Node:
        return apply("divide", other, self)

    def __pow__(self, other: Operand) -> Node:
        return apply("power", self, other)

    def __neg__(self) -> Node:
        return 0 - self

    def __lt__(self, other: Operand) -> Node:
        return apply("less", self, other)

    def __le__(self, other: Operand) -> Node:
        return apply("at_most", self, other)

    def __gt__(self, other: Operand) -> Node:
        return apply("less", other, self)

    def __ge__(self, other: Operand) -> Node:
        return apply("at_most", other, self)

    def __and__(self, other: Node) -> Node:
        return where(self, other, 0)

    def __or__(self, other: Node) -> Node:
        return where(self, 1, other)

    def __invert__(self) -> Node:
        return self.equals(0)

    def equals(self, other: Operand) -> Node:
        return apply("equal", self, other)

    def exp(self) -> Node:
        return apply("exp", self)

    def log(self) -> Node:
        return apply("log", self)

    def ceil(self) -> Node:
        return -(-self).floor()

    def floor(self) -> Node:
        return apply("floor", self)

    def at_most(self, other: Operand) -> Node:
        return apply("min", self, other)

    def at_least(self, other: Operand) -> Node:
        return apply("max", self, other)


Operand = Node | float
_known: WeakValueDictionary[Any, Node] = WeakValueDictionary()
_lock = threading.Lock()


def make(operation: str, parts: Sequence[Node] = (), payload: Any = None) -> Node:
    """The one node with this operation, these parts and this payload."""
    key = (operation, tuple(parts), payload)
    with _lock:
        if (node := _known.get(key)) is None:
            node = _known[key] = Node()
            node.operation, node.parts, node.payload = key
            own = not parts and operation not in ("number", "array")
            node.leaves = frozenset([node]) if own else frozenset().union(*(part.leaves for part in parts))
            node.kinds = frozenset([operation]) if own else frozenset().union(*(part.kinds for part in parts))
            if operation == "running_total":
                node.leaves, node.kinds = node.leaves - {CYCLE}, node.kinds - {"cycle"}
            node.depth = 1 + max((part.depth for part in parts), default=0)
            node.boolean = _is_boolean(node)
    spend(6 + len(parts) + len(node.leaves))
    return node


def _is_boolean(node: Node) -> bool:
    if node.operation in ("where", "pick"):
        return all(part.boolean for part in node.options)
    return node.operation in ("less", "at_most", "equal") or node.constant in (0, 1)


def number(value: Operand) -> Node:
    return value if isinstance(value, Node) else make("number", payload=math.nan if value != value else value + 0.0)


ZERO, ONE, CYCLE = number(0), number(1), make("cycle")


def leaf(kind: str, name: Any) -> Node:
    return make(kind, payload=name)


def array(values: Iterable[float]) -> Node:
    """Fixed cells for `at`."""
    cells = np.fromiter(values, float)
    spend(len(cells) // 8)
    return make("array", payload=cells.tobytes())


def apply(operation: str, *operands: Operand) -> Node:
    """An operation of `OPERATIONS`, worked out at once if its operands are numbers."""
    parts = [number(operand) for operand in operands]
    values = [part.constant for part in parts]
    if None not in values:
        with np.errstate(all="ignore"):
            return number(float(OPERATIONS[operation](*map(np.float64, values))))
    if operation == "max" and parts[0].boolean and values[1] == 0:
        return parts[0]
    neutral = {"add": 0, "subtract": 0, "multiply": 1, "divide": 1, "power": 1}.get(operation)
    if neutral is not None and values[1] == neutral:
        return parts[0]
    if operation in ("add", "multiply") and values[0] == neutral:
        return parts[1]
    return make(operation, parts)


def where(condition: Node, if_true: Operand, if_false: Operand) -> Node:
    yes, no = number(if_true), number(if_false)
    if condition.constant is not None:
        return condition if math.isnan(condition.constant) else yes if condition.constant else no
    if yes.operation == "where" and yes.selector is condition:
        yes = yes.options[0]
    if yes is no:
        return yes
    return condition if condition.boolean and yes is ONE and no is ZERO else make("where", (condition, yes, no))


def pick(variable: Variable, options: Sequence[Operand]) -> Node:
    """One expression for each value of a variable."""
    parts = [number(option) for option in options]
    spend(len(parts) // 4)
    return parts[0] if len(set(parts)) == 1 else make("pick", (leaf("variable", variable), *parts))


def among(variable: Variable, values: Iterable[int]) -> Node:
    """True while the variable has one of these values."""
    chosen = set(values)
    return pick(variable, [ONE if value in chosen else ZERO for value in range(variable.size)])


def at(cells: Node, index: Node) -> Node:
    """The cell at a position, counted from 0; NaN outside them."""
    return make("at", (cells, index))


def locate(cells: Node, value: Node) -> Node:
    """How many of the sorted, fixed cells are at most the value."""
    return make("locate", (cells, value))


def sum_so_far(node: Node, points: int) -> Node:
    """An expression of the cycle, summed from cycle 0 up to and including the present one.

    It can read parameters, and variables that never change.
    """
    return at(make("running_total", (node,), points), CYCLE)


def require(value: Node, check: Check) -> Node:
    """The value where it passes the check, and NaN where it does not."""
    settled = value.boolean and check.low <= 0 and check.high >= 1
    if settled or (value.constant is not None and passes(np.float64(value.constant), check)):
        return value
    return make("require", (value,), check)


def passes(value: Any, check: Check) -> Any:
    inside = (value >= check.low) & (value <= check.high)
    return inside & (abs(value - np.rint(value)) < 1e-6) if check.whole else inside


def total(terms: Iterable[Node], join: Callable[[Node, Node], Node] = Node.__add__) -> Node:
    """The terms joined in pairs, so that a long sum stays shallow."""
    level = [term for term in terms if term is not ZERO] or [ZERO]
    while len(level) > 1:
        level = [join(*level[i : i + 2]) if i + 1 < len(level) else level[i] for i in range(0, len(level), 2)]
    return level[0]


def any_of(conditions: Iterable[Node]) -> Node:
    return total(conditions, Node.__or__)


def walk(roots: Iterable[Node]) -> Iterator[Node]:
    """Each node once, after its parts."""
    seen: set[Node] = set()
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        node, ready = stack.pop()
        if ready:
            yield node
        elif node not in seen:
            seen.add(node)
            stack += [(node, True), *((part, False) for part in reversed(node.parts))]


def substitute(root: Node, replacements: Mapping[Node, Node]) -> Node:
    """The expression with some of its nodes replaced, and simplified again."""
    done = dict(replacements)
    spend(len(done) // 16)
    for node in walk([root]):
        if node not in done:
            parts = [done[part] for part in node.parts]
            if node.operation == "where":
                done[node] = where(*parts)
            elif node.operation == "pick" and parts[0].constant is not None:
                done[node] = parts[1 + int(parts[0].constant)]
            elif node.operation == "running_total":  # Its cycles are its own.
                done[node] = node
            elif node.operation in OPERATIONS:
                done[node] = apply(node.operation, *parts)
            else:
                done[node] = make(node.operation, parts, node.payload)
    return done[root]
