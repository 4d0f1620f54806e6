"""Hazards from a survival curve that differs from person to person by more than a factor, as in a lognormal regression.

No table can hold their running sums, and none is needed: the sum is the curve's cumulative hazard, which can be worked
out for anyone at any cycle. A dozen halvings then find the cycle in which it passes a threshold.
"""

from __future__ import annotations

import functools
import math

from microsim.form.curves.curve import NeverFalls
from microsim.form.names import Own
from microsim.form.nodes import CERTAIN, CYCLE, LARGEST, ONE, ZERO, Node, leaf, substitute, walk, where
from microsim.solvers.individual.banding import KNOWN_AHEAD, is_cut, outermost
from microsim.solvers.individual.events.given import is_timed

PROBE = leaf("attribute", Own("time at which a curve is read"))  # It is kept by place in the selection, not by row.


def rises_in(hazard: Node) -> list[Node]:
    """Those of the curves that it reads."""
    checked = (x for x in walk([hazard] * ("attribute" in hazard.kinds)) if isinstance(x.payload, NeverFalls))
    return [found[1] for x in checked if (found := rise_in(x))]


@functools.lru_cache(4096)
def rise_in(hazard: Node) -> tuple[Node, Node] | None:
    """A factor that reads no time, and what it multiplies: such a curve's rise over a cycle."""
    kind, parts = hazard.operation, hazard.parts
    if "attribute" not in hazard.kinds or not is_timed(hazard) or not hazard.kinds <= KNOWN_AHEAD:
        return None
    if kind == "require" and isinstance(hazard.payload, NeverFalls):
        is_guarded = parts[0].operation == "where" and parts[0].options[1].constant == CERTAIN
        return _rise_behind(parts[0].options[0]) if is_guarded else None
    is_limit = (kind, parts[-1].constant) in (("min", CERTAIN), ("max", 0))
    if is_limit or (kind == "require" and hazard.payload.low <= 0 and hazard.payload.high >= LARGEST):
        return rise_in(parts[0])
    for own, other in (parts, parts[::-1])[: {"multiply": 2, "divide": 1}.get(kind, 0)]:
        if not is_timed(other) and (found := rise_in(own)):
            return found[0] * other if kind == "multiply" else found[0] / other, found[1]
    if kind == "where" and not is_timed(parts[0]) and (found := rise_in(parts[1])):
        factor, rise = (ZERO, found[1]) if parts[2] is ZERO else rise_in(parts[2]) or (ZERO, ZERO)
        return (where(parts[0], found[0], factor), rise) if rise is found[1] else None
    return None


def _rise_behind(rate: Node) -> tuple[Node, Node] | None:
    factor, rise = (1 / rate.parts[1], rate.parts[0]) if rate.operation == "divide" else (ONE, rate)
    return (factor, rise) if rise.operation == "subtract" and _sums_to_its_ends(rise) and _is_own(rise) else None


def time_in(rise: Node) -> Node:
    """The cycle or the clock that it reads."""
    return next(filter(is_timed, rise.leaves))


def cumulative_hazard(rise: Node) -> Node:
    """At the start of the cycle in which its clock reads `PROBE`."""
    return substitute(rise.parts[1], {time_in(rise): PROBE})


def lasting_parts(rise: Node) -> list[Node]:
    """Those that need be worked out only once for a person, such as a linear predictor."""
    return [x for x in outermost([rise.parts[1]], lambda x: not is_timed(x)) if x.parts and not x.boolean]


def _is_own(rise: Node) -> bool:
    """Whether it reads a continuous number other than through bands that last, for which tables are quicker."""
    reads = outermost([rise], lambda x: x.operation == "attribute" or (is_cut(x) and not is_timed(x)))
    return any(x.operation == "attribute" for x in reads)


def _sums_to_its_ends(rise: Node) -> bool:
    """Whether each cycle's end is the next one's start. It is not so if the curve's arguments change with time."""
    after, before = rise.parts
    if sum(map(is_timed, rise.leaves)) != 1:
        return False
    for end in (x for x in walk([after]) if x.operation == "add" and is_timed(x)):
        start, length = end.parts[0], end.parts[1].constant
        if length and math.isclose(_pace(start), length, rel_tol=1e-14) and substitute(before, {start: end}) is after:
            return not is_timed(substitute(before, {start: PROBE}))
    return False


def _pace(node: Node) -> float:
    """What it gains in each cycle, or NaN if that is not plain."""
    kind, parts = node.operation, node.parts
    if not is_timed(node) or not parts:
        return float(is_timed(node))
    if kind in ("add", "subtract"):
        return _pace(parts[0]) + _pace(parts[1]) * (1 if kind == "add" else -1)
    if kind in ("multiply", "divide") and (number := parts[1].constant):
        return _pace(parts[0]) * (number if kind == "multiply" else 1 / number)
    clock = time_in(node)
    return 1 if clock is not CYCLE and node is (clock - 1).at_least(0) else math.nan  # A step reads it from 1 on.
