"""A pathway as a graph: its tests, treatments and waypoints, and which leads to which."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from microsim import limits
from microsim.errors import suggest
from microsim.interventions.diagnostics import results_of
from microsim.language.document import Text
from microsim.language.fields import validated
from microsim.language.schema import Specification, Waypoint

STOP = "stop"  # The target that ends a visit.


@dataclass(frozen=True)
class Extent:
    """The points that can be reached from one, the most on any route, and the number of routes."""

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


class Routes:
    """The points of one pathway, checked, and where each leads."""

    def __init__(self, model: Specification, name: Text) -> None:
        self.name, self.pathway = name, model.pathways[name]
        self.waypoints: dict[str, Waypoint] = {}
        self.onward: dict[str, dict[str, Text]] = {}
        for point, route in self.pathway.routes.items():
            if point in model.tests:
                results = results_of(point, model.tests[point])
                for result, target in route.items():
                    if result not in results:
                        raise result.error(f"the test '{point}' has no result '{result}'.{suggest(result, results)}")
                    if not isinstance(target, Text):
                        raise result.error(f"'{result}' leads to one name. Give a split its own name under 'routes'.")
                self.onward[point] = {str(result): target for result, target in route.items()}
                continue
            if {"positive", "negative"} & set(route):
                raise point.error(f"'{point}' is not a test.{suggest(point, model.tests)}")
            waypoint = self.waypoints[point] = validated(Waypoint, route, point.location)
            if waypoint.next and waypoint.split:
                raise point.error(f"'{point}' takes 'next' or 'split', not both.")
            for treatment in waypoint.start:
                if treatment not in model.treatments:
                    raise treatment.error(f"'{treatment}' is not a treatment.{suggest(treatment, model.treatments)}")
            self.onward[point] = {"": waypoint.next} if waypoint.next else {key: key for key in waypoint.split or ()}
        known = [*model.tests, *model.treatments, *self.waypoints, STOP]
        for target in (self.pathway.start, *(each for route in self.onward.values() for each in route.values())):
            if target not in known:
                raise target.error(f"'{target}' is not a test, a treatment or a route.{suggest(target, known)}")
        try:
            reach = extent(self.pathway.start, {point: list(route.values()) for point, route in self.onward.items()})
        except CycleError as error:
            raise name.error(
                f"the routes of '{name}' go round in a circle: {' -> '.join(error.args[1][::-1])}. "
                "To repeat a test, define a second one."
            ) from None
        if reach.longest > limits.ROUTE_LENGTH or reach.paths > limits.ROUTE_PATHS:
            raise name.error(f"'{name}' passes the limit of {limits.ROUTE_PATHS} routes, {limits.ROUTE_LENGTH} long.")
        self.reached = reach.reached.union(*(w.start for point, w in self.waypoints.items() if point in reach.reached))
