"""Turning what a continuous number is cut into, such as the rows of a life table, into variables.

A *cut* is a look-up's search among fixed keys, or a comparison. It has only a few values, so a variable can hold its
*band*. Whatever reads the number through cuts alone then goes into a table, as it would if ages were whole years.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

from microsim.form.names import Own
from microsim.form.nodes import Node, Variable, leaf, pick

COMPARISONS = ("less", "at_most", "equal")
KNOWN_AHEAD = {"attribute", "variable", "cycle", "parameter", "cells"}  # Kinds of leaf: neither random nor shared.
_MOST_KEYS = 2000


def outermost(roots: Iterable[Node], wanted: Callable[[Node], bool]) -> list[Node]:
    """Of the parts that read an attribute, those that are wanted and are not within another that is."""
    found, seen, waiting = [], set[Node](), list(roots)[::-1]
    while waiting:
        if (node := waiting.pop()) not in seen and "attribute" in node.kinds:
            seen.add(node)
            if node.kinds <= KNOWN_AHEAD and wanted(node):
                found.append(node)
            else:
                waiting += node.parts[::-1]
    return found


def is_look_up(node: Node) -> bool:
    return node.operation == "locate" and node.parts[0].operation == "array" and _bands(node) <= _MOST_KEYS


def is_cut(node: Node) -> bool:
    return node.operation in COMPARISONS or is_look_up(node)


def _bands(cut: Node) -> int:
    return 2 if cut.operation in COMPARISONS else len(cut.parts[0].payload) // 8 + 1


def band_of(cut: Node, number: int, may_be_impossible: bool) -> tuple[Node, Node]:
    """A variable to hold a cut, and what to read in the cut's place. Its last level may stand for NaN."""
    variable = Variable(Own("band {}", number), _bands(cut) + may_be_impossible)
    value = pick(variable, [*range(_bands(cut)), math.nan]) if may_be_impossible else leaf("variable", variable)
    return leaf("variable", variable), value > 0 if cut.boolean else value
