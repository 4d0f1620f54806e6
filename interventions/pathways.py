"""The shape of a pathway: which points lead to which."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter


@dataclass(frozen=True)
class Extent:
    reached: frozenset[str]
    longest: int
    paths: int


def extent(start: str, leads_to: Mapping[str, Sequence[str]]) -> Extent:
    """How far the routes go from the start. A route that comes back on itself raises graphlib.CycleError."""
    below: dict[str, Extent] = {}
    for point in TopologicalSorter({start: (), **leads_to}).static_order():
        onward = [below[target] for target in leads_to.get(point, ())]
        below[point] = Extent(
            frozenset([point]).union(*(each.reached for each in onward)),
            1 + max((each.longest for each in onward), default=0),
            sum(each.paths for each in onward) or 1,
        )
    return below[start]
