"""Moves on a survival curve: the time at which the curve is read, and the rate that it then gives."""

from __future__ import annotations

from collections.abc import Sequence

from microsim.form import checks
from microsim.form.curves.curve import Curve
from microsim.form.nodes import CYCLE, ONE, ZERO, Node, total, where
from microsim.form.scope import Scope
from microsim.language.arrows import arrows, waypoint_levels
from microsim.language.document import Text, location_of
from microsim.language.schema import Move


def elapsed_years(scope: Scope, name: Text, move: Move) -> Node:
    return checks.not_negative(scope.value(move.elapsed), f"'elapsed' in '{name}'", location_of(move.elapsed))


def rate_on_curve(scope: Scope, name: Text, move: Move, places: Sequence[Node]) -> Node:
    """`places` are the conditions for being in each origin of the move."""
    assert move.curve is not None
    curve = scope.curve(move.curve)
    if move.clock in ("start", "age"):
        if move.elapsed is not None:
            raise name.error(f"in '{name}', 'elapsed' goes only with the 'entry' clock. Remove one of the two.")
        if move.clock == "start":
            return _rate(scope, curve, CYCLE, ZERO)
        age = scope.name("age", name)
        return (
            curve.hazard(age) if scope.continuous else curve.rate(age, age + scope.calendar.years, scope.calendar.years)
        )
    elapsed = elapsed_years(scope, name, move)
    if curve.memoryless:
        return curve.hazard(ZERO)
    rates = [_since_entry(scope, name, curve, place, elapsed) for place in places]
    return rates[0] if len(rates) == 1 else total(where(*pair, 0) for pair in zip(places, rates, strict=True))


def _rate(scope: Scope, curve: Curve, cycles: Node, elapsed: Node) -> Node:
    """With so many whole cycles on the clock, and so many years more."""
    if scope.continuous:
        return curve.hazard(scope.time + elapsed)
    return curve.rate(scope.years_of(cycles) + elapsed, scope.years_of(cycles + 1) + elapsed, scope.calendar.years)


def _since_entry(scope: Scope, name: Text, curve: Curve, place: Node, elapsed: Node) -> Node:
    if not can_be_entered(scope, place):  # Everyone there has been since the start, so no one needs a counter.
        return _rate(scope, curve, CYCLE, elapsed)
    if scope.continuous:
        raise name.error(
            f"the ode solver cannot follow the time since entry, on which '{name}' depends. "
            "Use '--solver cohort' with short cycles, or 'clock: start' if that is what the curve was fitted on."
        )
    assert scope.step is not None
    cycles = (scope.memory.times_met(scope.step, place, None) - 1).at_least(0)
    if elapsed is not ZERO:
        elapsed = where(scope.memory.since_start(scope.step, place), elapsed, 0)
    return _rate(scope, curve, cycles, elapsed)


def can_be_entered(scope: Scope, place: Node) -> bool:
    """Whether anyone can come to meet a condition on levels after time 0. In doubt, they can."""
    if scope.has_entrants or len(place.variables) > 1:
        return True
    living = [level for state in place.variables for level in state.levels if level not in scope.dead]
    inside = {level for level in living if scope.holds_in(place, level) is ONE}
    ways = [(arrow.origins, arrow.levels) for arrow in arrows(scope.model)] + [(None, waypoint_levels(scope.model))]
    return len(inside) < len(living) and any(
        inside.intersection(levels) and not (origins and inside.issuperset(origins)) for origins, levels in ways
    )
