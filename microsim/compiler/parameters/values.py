"""The values of parameters and tables, for each strategy and for any number of parameter sets at once.

A parameter may be an expression of others, so they are worked out in order. An analysis gives some of them other
values, by address: a parameter's name, or a cell such as 'mortality[male, 70]'.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from microsim.errors import suggest
from microsim.form import checks
from microsim.form.effort import spend
from microsim.form.evaluation import Evaluation, Floats, Values, one_set
from microsim.form.expressions import Expressions
from microsim.form.faults import ImpossibleNumber, explain
from microsim.form.nodes import Node, leaf, substitute
from microsim.language.document import Text
from microsim.language.lookups import Lookup, cells_named
from microsim.language.schema import Specification

Overrides = Mapping[str, Floats]  # By address: a value for each parameter set, or NaN to leave it as the model has it.


@dataclass(frozen=True)
class _Before:
    """A parameter or table as it was before a strategy's `set`, which is what `price: price / 2` reads."""

    name: str


_Key = str | _Before
_Cell = tuple[str, int]  # A parameter is its own only cell.
_Worked = dict[int, tuple[Node, Text]]  # By position, the cells that are expressions.


def _name(key: _Key) -> str:
    return key.name if isinstance(key, _Before) else key


class Parameters:
    def __init__(self, specification: Specification, lookups: Mapping[str, Lookup], others: Collection[str]) -> None:
        self.lookups = lookups
        self.expressions = Expressions(specification.parameters, lookups, others)
        self.texts: dict[_Cell, Text] = {(name, 0): each.value for name, each in specification.parameters.items()}
        self.texts |= {(name, i): cell for name, table in lookups.items() for i, cell in enumerate(table.cells)}
        self.cells: dict[str, _Cell] = {str(name): (str(name), 0) for name in specification.parameters}
        self.cells |= {a: (name, i) for name, table in lookups.items() for i, a in enumerate(table.addresses)}
        self.sizes = dict.fromkeys(specification.parameters, 1) | {n: len(t.cells) for n, t in lookups.items()}
        self.nodes = {cell: self.expressions.formula(text) for cell, text in self.texts.items()}
        self.changes = {str(name): self._changes(each.set) for name, each in specification.strategies.items()}
        self._plans = {strategy: self._plan(changes) for strategy, changes in [(None, {}), *self.changes.items()]}

    def named(self, name: Text, value: Any) -> dict[_Cell, Text]:
        """The cells that one entry of 'set' gives values to."""
        if (cells := cells_named(name, value, self.lookups)) is not None:
            spend(len(cells))
            return cells
        if name not in self.cells:
            raise name.error(f"'{name}' is not a parameter or a table.{suggest(name, self.sizes)}")
        if not isinstance(value, Text):
            raise name.error(f"'{name}' takes a single value here.")
        return {(name, 0): value}

    def addresses(self, name: Text) -> list[str]:
        """A parameter or a cell by its own name, and a table by those of its cells."""
        cells = self.named(name, name)
        return [self.lookups[own].addresses[i] if own in self.lookups else str(own) for own, i in cells]

    def _changes(self, changes: Mapping[Text, Any]) -> dict[_Cell, Text]:
        return {cell: text for name, value in changes.items() for cell, text in self.named(name, value).items()}

    def _plan(self, changes: Mapping[_Cell, Text]) -> list[tuple[_Key, Floats, _Worked]]:
        """In the order of working out: a parameter or table, its cells that are plain numbers, and the others."""
        cells: dict[tuple[_Key, int], tuple[Node, Text]] = {
            cell: (node, self.texts[cell]) for cell, node in self.nodes.items()
        }
        sizes: dict[_Key, int] = dict(self.sizes.items())
        spend(2 * len(cells) + 20 * len(sizes))
        for (name, position), text in changes.items():
            kind, before = "cells" if name in self.lookups else "parameter", _Before(name)
            node = self.expressions.formula(text)
            if leaf(kind, name) in node.leaves and before not in sizes:
                sizes[before] = sizes[name]
                cells |= {(before, i): (self.nodes[name, i], text) for i in range(sizes[name])}
            cells[name, position] = substitute(node, {leaf(kind, name): leaf(kind, before)}), text
        plain = {key: np.zeros((size, 1)) for key, size in sizes.items()}
        worked: dict[_Key, _Worked] = {key: {} for key in sizes}
        for (key, position), (node, text) in cells.items():
            if node.constant is not None and np.isfinite(node.constant):
                plain[key][position] = node.constant
            else:
                worked[key][position] = node, text
        needs = {key: {x.payload for node, _ in each.values() for x in node.leaves} for key, each in worked.items()}
        try:
            return [(key, plain[key], worked[key]) for key in TopologicalSorter(needs).static_order()]
        except CycleError as error:
            circle = list(map(_name, error.args[1]))
            text = next(iter(worked[error.args[1][0]].values()))[1]
            raise text.error(
                f"'{circle[0]}' depends on itself: {' <- '.join(circle[::-1])}. Break the circle."
            ) from None

    def values(self, strategy: str | None = None, overrides: Overrides = {}, decided: bool = False) -> Values:
        """Every parameter and table under a strategy, or under none.

        What the strategy sets wins over the overrides, unless they are `decided` for it, as a policy's are.
        """
        changes = {} if strategy is None else self.changes[strategy]
        given: dict[_Key, dict[int, Floats]] = {}
        for address, values in overrides.items():
            name, position = self.cells[address]
            given.setdefault(_Before(name), {})[position] = values
            if decided or (name, position) not in changes:
                given.setdefault(name, {})[position] = values
        result: dict[_Key, Floats] = {}
        evaluation = Evaluation(result)
        for key, plain, worked in self._plans[strategy]:
            found = {position: evaluation.by_set(node) for position, (node, _) in worked.items()}
            for position, values in given.get(key, {}).items():
                found[position] = np.where(np.isnan(values), found.get(position, plain[position]), values)
            for position, (node, text) in worked.items():
                if not (finite := np.isfinite(found[position])).all():
                    raise _impossible(_name(key), node, text, result, int(np.argmin(finite)))
            cells = np.repeat(plain, max(map(len, found.values())), axis=1) if found else plain
            for position, values in found.items():
                cells[position] = values
            result[key] = cells if _name(key) in self.lookups else cells[0]
        return result

    @cached_property
    def base(self) -> Values:
        """The base values, under no strategy."""
        return self.values()

    def number(self, text: Text, what: str) -> float:
        """An expression of parameters, at their base values."""
        node = checks.finite(self.expressions.formula(text), what, text.location)
        value = float(Evaluation(self.base).by_set(node)[0])
        if value != value:
            raise text.error(f"{what} is not a finite number.")
        return value

    def labels(self, address: str) -> tuple[str, ...]:
        """A parameter's name; or a table's, and then the labels of the cell."""
        name, position = self.cells[address]
        return (str(name), *(self.lookups[name].rows[position] if name in self.lookups else ()))

    def owner(self, address: str) -> str:
        """The parameter itself, or the table that a cell belongs to."""
        return self.cells[address][0]

    def value_at(self, address: str, values: Values) -> float:
        name, position = self.cells[address]
        return float(values[name].ravel()[position])

    def used_by(self, roots: Iterable[Node]) -> set[str]:
        """The parameters and tables on which the nodes depend, directly or not, under any strategy."""
        found = {x.payload for root in roots for x in root.leaves if x.operation in ("parameter", "cells")}
        for plan in [*self._plans.values()] * 2:
            for name, _, worked in reversed(plan):
                if name in found:
                    found |= {x.payload for node, _ in worked.values() for x in node.leaves}
        return set(map(_name, found))


def _impossible(name: str, node: Node, text: Text, values: Values, parameter_set: int) -> ImpossibleNumber:
    fault = explain(node, Evaluation(one_set(values, parameter_set)))
    message = f"'{name}' is not a finite number. Look for a division by 0 or the log of 0 or less"
    return ImpossibleNumber(*(fault or (message, text.location)), parameter_set=parameter_set)
