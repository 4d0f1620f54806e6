"""Working out nodes with numpy, for many parameter sets at once.

A parameter set is one value for every parameter: the base case, a PSA draw or one end of a tornado bar. Each result
has an axis only for what it depends on, so a cost that is the same in every cycle is worked out once.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from microsim.form import matrices, sampling
from microsim.form.nodes import CYCLE, Check, Node, Variable, leaf, passes
from microsim.form.operations import OPERATIONS
from microsim.form.rises import Rise, rise_in, risen

Floats = NDArray[np.float64]
# By the payload of a leaf. A parameter is (sets,) and a table is (cells, sets). One set stands for all that agree.
Values = Mapping[Any, Floats]
Axis = tuple[int, int, str]  # Axes are kept in the order in which these sort.
CYCLE_AXIS: Axis = (0, 0, "")
LANE_AXIS: Axis = (2, 0, "")
CELL_AXIS: Axis = (3, 0, "")
SET_AXIS: Axis = (4, 0, "")


def axis_of(variable: Variable) -> Axis:
    return (1, -variable.size, variable.sort_key)


def in_order(variables: Iterable[Variable]) -> tuple[Variable, ...]:
    return tuple(sorted(variables, key=axis_of))


class Grid(NamedTuple):
    """An array whose axes have names."""

    axes: tuple[Axis, ...]
    values: Any

    def over(self, axes: Sequence[Axis]) -> Any:
        """The values with these axes, of length 1 where they do not vary."""
        if not self.axes or self.axes == axes:
            return self.values
        sizes = dict(zip(self.axes, self.values.shape, strict=True))
        return self.values.reshape([sizes.get(axis, 1) for axis in axes])


def single(value: float) -> Grid:
    return Grid((), np.float64(value))


# What the levels alone settle is the same in every run, so the small results are kept for as long as their nodes live.
_by_levels: WeakKeyDictionary[Node, Grid] = WeakKeyDictionary()
_KEPT_CELLS = 2**10


class Evaluation:
    """Works out nodes at these values, and remembers each result.

    Without values, whatever is not a level counts as unknown, which is NaN. A result of 0 is then 0 in every run, which
    is how a solver learns that a move is impossible from some level.
    """

    def __init__(self, values: Values | None, cycles: int = 1, given: Mapping[Node, Grid] | None = None) -> None:
        self.values, self.cycles = values, cycles
        self.done: dict[Node, Grid] = dict(given or {})
        self._by_levels = values is None and not given

    def __call__(self, root: Node) -> Grid:
        if root not in self.done:
            with np.errstate(all="ignore"):
                self._fill(root)
        return self.done[root]

    def _fill(self, root: Node) -> None:
        stack = [root]
        while stack:
            node = stack[-1]
            if self._by_levels and (kept := _by_levels.get(node)) is not None:
                self.done[stack.pop()] = kept
                continue
            rise = rise_in(node) if node.operation == "subtract" else None
            if waiting := [part for part in rise or node.parts if part not in self.done]:
                stack += waiting
            elif stack.pop() not in self.done:
                grid = self._rise(rise) if rise else self._combine(node) if node.parts else self._leaf(node)
                self.done[node] = grid
                if self._by_levels and np.size(grid.values) <= _KEPT_CELLS:
                    _by_levels[node] = grid

    def by_set(self, node: Node) -> Floats:
        """An expression of parameters alone, for each parameter set or for all at once."""
        return np.atleast_1d(self(node).values)

    def table(self, node: Node, variables: Sequence[Variable], timed: bool) -> Floats:
        """An array of (cycles or 1, combinations of the variables and cells, parameter sets or 1)."""
        grid = self(node)
        sizes = dict(zip(grid.axes, np.shape(grid.values), strict=True))
        axes = (CYCLE_AXIS, *map(axis_of, variables), CELL_AXIS, SET_AXIS)
        shape = [self.cycles if timed else 1, *(variable.size for variable in variables)]
        shape += [sizes.get(CELL_AXIS, 1), sizes.get(SET_AXIS, 1)]
        return np.broadcast_to(grid.over(axes), shape).reshape(shape[0], -1, shape[-1])

    def rows(self, node: Node, variables: Sequence[Variable], timed: bool, rows: NDArray[np.intp]) -> Floats:
        """Some rows of `table`, for a node without cells. The first axis may be 1 if the cycle has no bearing.

        A move's probability is its rate times a factor that all moves share, where the move can be made. That product
        is worked out for these rows alone, so that 400 moves among 200 levels do not take 400 whole tables.
        """
        if node not in self.done and CYCLE in node.leaves and (node.guard or node.operation == "multiply"):
            first, second = (self.rows(part, variables, timed, rows) for part in node.parts[:2])
            with np.errstate(all="ignore"):
                if not node.guard:
                    return first * second
            return np.where(np.isnan(first), np.nan, np.where(first != 0, second, 0))
        return self.table(node, variables, timed and CYCLE in node.leaves)[:, rows]

    def _leaf(self, node: Node) -> Grid:
        kind = node.operation
        if kind == "number":
            return single(node.payload)
        if kind == "array":
            return Grid((CELL_AXIS,), np.frombuffer(node.payload))
        if kind == "variable":
            return Grid((axis_of(node.payload),), np.arange(float(node.payload.size)))
        if self.values is None:
            return single(math.nan)
        if kind == "cycle":
            return Grid((CYCLE_AXIS,), np.arange(float(self.cycles)))
        if kind not in ("parameter", "cells"):
            return single(0.5)  # Only when a fault is explained: the random number that the person drew is gone.
        values, axes = self.values[node.payload], (CELL_AXIS,) if kind == "cells" else ()
        return Grid(axes, values[..., 0]) if values.shape[-1] == 1 else Grid((*axes, SET_AXIS), values)

    def _combine(self, node: Node) -> Grid:
        grids = [self.done[part] for part in node.parts]
        kind = node.operation
        if kind in ("running_total", "matrix") and self.values is None:
            return single(math.nan)
        if kind == "running_total":
            return self._running_total(node)
        if kind == "locate":
            cells, found = grids
            count = np.searchsorted(cells.values, found.values, side="right")
            return Grid(found.axes, np.where(np.isnan(found.values), np.nan, count))
        axes = tuple(sorted({axis for grid in grids for axis in grid.axes}))
        parts = [grid.over(axes) for grid in grids]
        if kind == "at":
            return _at(axes, *parts)
        if kind == "matrix":
            return _with_cells(axes, matrices.converted(node.payload, parts), len(axes))
        if kind == "where":
            result = _where(parts[0], parts[1], parts[2], self.values is None)
        elif kind == "pick":
            result = _pick(node, parts)
        elif kind == "require":
            result = _required(parts[0], node.payload)
        elif kind == "quantile":
            result = sampling.quantile(node.payload, *parts)
        else:
            result = OPERATIONS[kind](*parts)
        return Grid(axes, result)

    def _rise(self, rise: Rise) -> Grid:
        end, start, scale, shape = (self.done[part] for part in rise)
        axes = tuple(sorted({*end.axes, *start.axes}))
        found = risen(end.over(axes), start.over(axes), np.atleast_1d(scale.values), np.atleast_1d(shape.values))
        return Grid((*axes, SET_AXIS), found) if scale.axes or shape.axes else Grid(axes, found[..., 0])

    def _running_total(self, node: Node) -> Grid:
        terms = Evaluation(self.values, node.payload, {x: self.done[x] for x in node.leaves})(node.parts[0])
        axes = tuple(axis for axis in terms.axes if axis != CYCLE_AXIS)
        values = np.asarray(terms.over((CYCLE_AXIS, *axes)))
        return _with_cells(axes, np.broadcast_to(values, (node.payload, *values.shape[1:])).cumsum(axis=0), 0)


def _with_cells(axes: tuple[Axis, ...], values: Floats, position: int) -> Grid:
    """From an array with these axes, and with cells along a further one at this position."""
    ordered = tuple(sorted((*axes, CELL_AXIS)))
    return Grid(ordered, np.moveaxis(values, position, ordered.index(CELL_AXIS)))


def _required(values: Any, check: Check) -> Any:
    if not check.whole and np.size(values) > 1 and values.min() >= check.low and values.max() <= check.high:
        return values
    return np.where(passes(values, check), values, np.nan)


def _where(condition: Any, yes: Any, no: Any, nan_is_unknown: bool) -> Any:
    holds, unknown = condition != 0, np.isnan(condition)
    if unknown.any():
        return np.where(unknown & ~((yes == no) & nan_is_unknown), np.nan, np.where(holds, yes, no))
    for chosen in (yes, no):  # A large array is not copied if it is chosen throughout, as after most checks.
        is_whole = np.size(chosen) > _KEPT_CELLS and chosen.shape == np.broadcast(holds, yes, no).shape
        if is_whole and (holds.all() if chosen is yes else not holds.any()):
            return chosen
    return np.where(holds, yes, no)


def _pick(node: Node, parts: Sequence[Any]) -> Any:
    index, options = parts[0], parts[1:]
    if all(np.ndim(option) == 0 for option in options):
        return np.array(options)[np.asarray(index).astype(np.intp)]
    positions: dict[Node, list[int]] = {}
    for position, option in enumerate(node.parts[1:]):
        positions.setdefault(option, []).append(position)
    result = np.empty(np.broadcast_shapes(*{np.shape(part) for part in parts}))
    levels = np.asarray(index).astype(np.intp)
    along = [axis for axis, size in enumerate(levels.shape) if size > 1]
    for found in positions.values():
        chosen = np.zeros(len(options), bool)
        chosen[found] = True
        option = options[found[0]]
        if len(along) == 1:  # Only the option's own slices are touched, so the time does not grow as levels squared.
            own: Any = (*[slice(None)] * along[0], np.flatnonzero(chosen[levels]))
            result[own] = option[own] if np.ndim(option) and option.shape[along[0]] > 1 else option
        else:
            np.copyto(result, option, where=chosen[levels])
    return result


def _at(axes: tuple[Axis, ...], cells: Any, index: Any) -> Grid:
    if CELL_AXIS not in axes:
        return Grid(axes, cells + index * 0)
    position = axes.index(CELL_AXIS)
    index = np.reshape(index, np.shape(index) or [1] * len(axes))
    inside = (index >= 0) & (index < cells.shape[position])
    taken = np.take_along_axis(cells, np.where(inside, index, 0).astype(np.intp), position)
    return Grid(axes[:position] + axes[position + 1 :], np.where(inside, taken, np.nan).squeeze(position))


def differing(values: Values, before: Values) -> set[Hashable]:
    """The names of the values that are not as they were."""

    def is_same(own: Floats, other: Floats | None) -> bool:
        return own is other or (other is not None and own.shape == other.shape and own.tobytes() == other.tobytes())

    return {name for name, each in values.items() if not is_same(each, before.get(name))}


def leaves_named(names: Iterable[Hashable]) -> set[Node]:
    """Those that read the values with these names."""
    return {leaf(kind, name) for name in names for kind in ("parameter", "cells")}


def one_set(values: Values, parameter_set: int) -> Values:
    return some_sets(values, slice(parameter_set, parameter_set + 1))


def some_sets(values: Values, sets: slice | NDArray[np.intp]) -> Values:
    return {name: each if each.shape[-1] == 1 else each[..., sets] for name, each in values.items()}
