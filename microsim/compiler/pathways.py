"""Pathways: each becomes a tree of choices, from the invitation through tests and splits to treatments."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from graphlib import CycleError

from microsim import limits
from microsim.compiler import checks, rationing
from microsim.compiler.accounts import START, Accounts
from microsim.compiler.nodes import ONE, ZERO, Node, number, where
from microsim.compiler.stages import Branch, Channel, Choice, Entry, Stages, tally, when
from microsim.compiler.treatments import Treatments
from microsim.errors import suggest
from microsim.interventions.diagnostics import VERDICTS, chance_of_positive
from microsim.interventions.pathways import extent
from microsim.language.document import Text, location_of
from microsim.language.fields import validated
from microsim.language.schema import Specification, Test, Waypoint

STOP, FULL = "stop", "unavailable"


def results_of(name: Text, test: Test) -> list[str]:
    forms = [test.results is not None, test.positive is not None, not test.sensitivity is test.specificity is None]
    if sum(forms) != 1 or (forms[2] and None in (test.detects, test.sensitivity, test.specificity)):
        raise name.error(
            f"the test '{name}' needs one of: 'detects' with 'sensitivity' and 'specificity'; 'positive'; 'results'."
        )
    return [*(test.results or ("positive", "negative")), *([FULL] if test.capacity else [])]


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


class Visits:
    def __init__(self, accounts: Accounts, treatments: Treatments, go: Callable[[Sequence[Text]], Stages]) -> None:
        self.accounts, self.scope, self.treatments, self.go = accounts, accounts.scope, treatments, go
        self.key: tuple[str, ...] = ()
        self.name = ""
        self.onward: dict[str, dict[str, Text]] = {}

    def pathway(self, routes: Routes) -> Stages:
        scope, name, pathway = self.scope, routes.name, routes.pathway
        stages: Stages = ()
        for turn in range(1, pathway.rounds + 1):
            self.name, self.onward, self.waypoints = str(name), routes.onward, routes.waypoints
            self.key = ("pathway", str(name), *([str(turn)] if turn > 1 else []))
            self.built: dict[str, Stages] = {}
            with scope.during("start", round=number(turn)):
                uptake = ONE if pathway.uptake is None else scope.value(pathway.uptake)
                uptake = checks.probability(uptake, f"the uptake of '{name}'", location_of(pathway.uptake))
                attends = where(scope.condition(pathway.eligible, f"'eligible' in '{name}'"), uptake, 0)
                visit = Branch(f"attends {name}", attends, self._towards("eligible", "", pathway.start))
            stages += scope.memory.measured((Choice((*self.key, "#uptake"), (visit,)),))
        self.onward = {}
        return when(scope.due(pathway.every, f"'every' in '{name}'"), stages)

    def _towards(self, source: str, result: str, target: Text | None) -> Stages:
        flow = Channel("flow", (self.name, str(source), str(result), str(target or STOP)))
        if target is not None and target not in self.built:
            self.built[target] = self._point(target)
        return tally([Entry(flow, ONE)]) + (() if target is None else self.built[target])

    def _point(self, name: Text) -> Stages:
        model = self.scope.model
        if name in model.tests:
            return self.test(name, model.tests[name])
        stages = self.treatments.offer(name, START) if name in model.treatments else ()
        if (waypoint := self.waypoints.get(name)) is None:
            return stages
        counted = [] if name in model.treatments else self.accounts.event([name], START)
        stages += tally([*self.accounts.one_off(waypoint, name, "tests", START), *counted])
        stages += tuple(stage for drug in waypoint.start for stage in self.treatments.offer(drug, START))
        stages += self.go(waypoint.to)
        if self.scope.dead.intersection(waypoint.to) and (waypoint.next or waypoint.split):
            raise name.error(f"people die at '{name}', so it can have no 'next' or 'split'.")
        if not waypoint.split:
            return stages + (self._towards(name, "", waypoint.next) if waypoint.next else ())
        shares = [self.scope.always(share) for share in self.scope.shares(waypoint.split, f"the split '{name}'")]
        branches = [
            Branch(f"{name}: {target}", share, self._towards(name, "", target))
            for target, share in zip(waypoint.split, shares, strict=True)
        ]
        return (*stages, Choice((*self.key, str(name)), tuple(branches), exhaustive=True))

    def chances(self, name: Text, test: Test) -> dict[str, Node]:
        scope = self.scope
        results_of(name, test)
        if test.results:
            return dict(zip(test.results, scope.shares(test.results, f"the results of '{name}'"), strict=True))

        def share(key: str) -> Node:
            value = getattr(test, key)
            return checks.probability(scope.value(value), f"the {key} of '{name}'", location_of(value))

        if test.positive is not None:
            positive = share("positive")
        else:
            present = scope.condition(test.detects, f"'detects' in '{name}'")
            positive = chance_of_positive(
                present, scope.always(share("sensitivity")), scope.always(share("specificity"))
            )
        return {"positive": positive, "negative": ~positive if positive.boolean else 1 - positive}

    def test(self, name: Text, test: Test) -> Stages:
        onward, branches = self.onward.get(name, {}), []
        present = self.scope.condition(test.detects, f"'detects' in '{name}'")
        for result, chance in self.chances(name, test).items():
            entries = self.accounts.event([f"{name}.{result}"], START)
            for verdict, (counted, ill) in VERDICTS.items():
                if test.detects and result == counted:
                    entries.append(Entry(Channel("count", (f"{name}_{verdict}",)), present if ill else ~present))
            if chance is not ZERO:
                body = tally(entries) + self._towards(name, result, onward.get(result))
                branches.append(Branch(f"{name}: {result}", chance, body))
        entries = [*self.accounts.one_off(test, name, "tests", START), Entry(Channel("count", (f"{name}_tests",)), ONE)]
        taken = tally(entries + self.accounts.event([name], START))
        taken += (Choice((*self.key, str(name)), tuple(branches), exhaustive=True),)
        if test.capacity is None:
            return taken
        purse = f"{name} capacity"
        stages, share = rationing.served(purse, rationing.left_of(purse), ONE, [], purse)
        seen = Branch("", share, tally([Entry(Channel("used", (purse,)), ONE)]) + taken, rationed=True)
        refused = [Entry(Channel("count", (f"{name}_{FULL}",)), ONE), *self.accounts.event([f"{name}.{FULL}"], START)]
        unseen = Branch(f"{name}: {FULL}", 1 - share, tally(refused) + self._towards(name, FULL, onward.get(FULL)))
        return (*stages, Choice((*self.key, str(name), "#capacity"), (seen, unseen), exhaustive=True))
