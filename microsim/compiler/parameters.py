"""The values of parameters and tables, for each strategy and for any number of arms at once."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from microsim.compiler.effort import spend
from microsim.compiler.evaluation import Evaluation, Floats, one_arm
from microsim.compiler.expressions import Expressions
from microsim.compiler.faults import ImpossibleNumber, explain
from microsim.compiler.nodes import Node, leaf, substitute
from microsim.errors import suggest
from microsim.language.document import Text
from microsim.language.lookups import Lookup, cells_named
from microsim.language.schema import Specification

Overrides = Mapping[str, Floats]  # By the name of a parameter or the address of a cell: a value, or NaN, for each arm.
_Cell = tuple[str, int]  # A parameter is its own only cell.
_BEFORE = "#before "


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

    def _plan(self, changes: Mapping[_Cell, Text]) -> list[tuple[str, Floats, dict[int, tuple[Node, Text]]]]:
        """In the order of working out: a name, its cells that are plain numbers, and the others by position.

        Within a strategy's change, a parameter's own name means its value before the change.
        """
        cells = {cell: (node, self.texts[cell]) for cell, node in self.nodes.items()}
        sizes = dict(self.sizes)
        spend(2 * len(cells) + 20 * len(sizes))
        for (name, position), text in changes.items():
            kind = "cells" if name in self.lookups else "parameter"
            node = self.expressions.formula(text)
            if leaf(kind, name) in node.leaves and _BEFORE + name not in sizes:
                sizes[_BEFORE + name] = sizes[name]
                cells |= {(_BEFORE + name, i): (self.nodes[name, i], text) for i in range(sizes[name])}
            cells[name, position] = substitute(node, {leaf(kind, name): leaf(kind, _BEFORE + name)}), text
        plain = {name: np.zeros((size, 1)) for name, size in sizes.items()}
        worked: dict[str, dict[int, tuple[Node, Text]]] = {name: {} for name in sizes}
        for (name, position), (node, text) in cells.items():
            if node.constant is not None and np.isfinite(node.constant):
                plain[name][position] = node.constant
            else:
                worked[name][position] = node, text
        needs = {name: {x.payload for node, _ in each.values() for x in node.leaves} for name, each in worked.items()}
        try:
            return [(name, plain[name], worked[name]) for name in TopologicalSorter(needs).static_order()]
        except CycleError as error:
            circle = [name.removeprefix(_BEFORE) for name in error.args[1]]
            text = next(iter(worked[error.args[1][0]].values()))[1]
            raise text.error(
                f"'{circle[0]}' depends on itself: {' <- '.join(circle[::-1])}. Break the circle."
            ) from None

    def values(
        self, strategy: str | None = None, overrides: Overrides = {}, decided: bool = False
    ) -> dict[str, Floats]:
        """What a strategy sets wins over the overrides, unless they are `decided` for that strategy."""
        changes = {} if strategy is None else self.changes[strategy]
        given: dict[str, dict[int, Floats]] = {}
        for address, values in overrides.items():
            name, position = self.cells[address]
            given.setdefault(_BEFORE + name, {})[position] = values
            if decided or (name, position) not in changes:
                given.setdefault(name, {})[position] = values
        result: dict[str, Floats] = {}
        evaluation = Evaluation(result)
        for name, plain, worked in self._plans[strategy]:
            found = {position: evaluation.by_arm(node) for position, (node, _) in worked.items()}
            for position, values in given.get(name, {}).items():
                found[position] = np.where(np.isnan(values), found.get(position, plain[position]), values)
            for position, (node, text) in worked.items():
                if not (finite := np.isfinite(found[position])).all():
                    raise _impossible(name, node, text, result, int(np.argmin(finite)))
            cells = np.repeat(plain, max(map(len, found.values())), axis=1) if found else plain
            for position, values in found.items():
                cells[position] = values
            result[name] = cells if name.removeprefix(_BEFORE) in self.lookups else cells[0]
        return result

    def value_at(self, address: str, values: Mapping[str, Floats]) -> float:
        name, position = self.cells[address]
        return float(values[name].ravel()[position])

    def used_by(self, roots: Iterable[Node]) -> set[str]:
        """The parameters and tables on which the nodes depend, directly or not, under any strategy."""
        found = {x.payload for root in roots for x in root.leaves if x.operation in ("parameter", "cells")}
        for plan in [*self._plans.values()] * 2:
            for name, _, worked in reversed(plan):
                if name in found:
                    found |= {x.payload for node, _ in worked.values() for x in node.leaves}
        return {name.removeprefix(_BEFORE) for name in found}


def _impossible(name: str, node: Node, text: Text, values: Mapping[str, Floats], arm: int) -> ImpossibleNumber:
    fault = explain(node, Evaluation(one_arm(values, arm)))
    message = f"'{name.removeprefix(_BEFORE)}' is not a finite number. Look for a division by 0 or the log of 0 or less"
    return ImpossibleNumber(*(fault or (message, text.location)), arm=arm)
