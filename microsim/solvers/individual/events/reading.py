"""Putting a spell's hazards, chances and amounts into the forms that its tables can hold."""

from __future__ import annotations

import functools
import math
from collections.abc import Collection, Sequence

from microsim.errors import Location
from microsim.form.names import Own
from microsim.form.nodes import CYCLE, ONE, ZERO, Node, number, walk
from microsim.form.stages import Entry
from microsim.solvers.individual.banding import KNOWN_AHEAD
from microsim.solvers.individual.events import own_curves
from microsim.solvers.individual.events.bands import Bands
from microsim.solvers.individual.events.clocks import Clock, phases_for
from microsim.solvers.individual.events.given import Given, is_timed
from microsim.solvers.individual.events.spells import Amount, Key, Second, Uncharted
from microsim.solvers.individual.events.splitting import Splitting, joined, own_factor
from microsim.solvers.individual.events.tables import lasting_in
from microsim.solvers.machine.lowering import TABLE_ROWS

_FEW_PHASES = 12  # A clock that would be cut into more is better read from a table of its own.
_CELLS = 2**21  # In a table.
_Part = tuple[Node, Node, int | None]  # A person's own factor, what it multiplies, and the clock that this reads.
_Parts = tuple[Node, Node, int | None, Second | None]


class NeedsPhases(Exception):
    """Charting starts again, since a clock has been cut more finely."""


class Reader:
    """For one chart. It gathers the `phases` of each clock, and the `bands`, that its expressions need."""

    def __init__(self, clocks: Sequence[Clock], loose: frozenset[Node], cycles: int, most_phases: int) -> None:
        self.clocks, self.cycles, self._most_phases = clocks, cycles, most_phases
        self.phases: list[list[int]] = [[0] for _ in clocks]
        self.bands, self._loose = Bands(cycles, loose), loose
        self.given, self._split = functools.cache(lambda *pairs: Given(dict(pairs))), functools.cache(self._find_split)

    def hazard(self, node: Node, key: Key, name: str, location: Location | None) -> _Parts:
        """The first form that will do, from the quickest. Many phases are slower than a second clock."""
        if found := self._on_own_curve(node, key):  # The others would make bands of its conditions, in vain.
            return found
        forms = self._on_one_clock, self._as_product, self._as_joined
        for form in forms if len(self._busy(node)) + (CYCLE in node.leaves) < 2 else (*forms[1:], forms[0]):
            if found := form(node, key):
                return found
        raise _not_a_product(node, f"the chance of '{name}'", location)

    def _on_own_curve(self, node: Node, key: Key) -> _Parts | None:
        """Unless its hazards are proportional. Any other clock that it reads is cut into phases."""
        for rise in own_curves.rises_in(node):
            clock = next((i for i, each in enumerate(self.clocks) if each.variable in rise.leaves), None)
            if set(self._busy(node)) - {clock} or own_factor(rise, False):
                return None
            found = own_curves.rise_in(self._with_phases(node, key, [clock]))
            if found and (clock is None or len(self.clocks[clock].ticks) == 1):
                return *found, clock, None
        return None

    def _on_one_clock(self, node: Node, key: Key) -> _Parts | None:
        """The clock that it tells apart most finely, unless it reads the cycle. Any other is cut into phases."""
        cuts = self._cuts(node) if CYCLE not in node.leaves else {}
        clock = max(cuts, key=lambda index: len(cuts[index]), default=None)
        clock = clock if clock is not None and len(self.clocks[clock].ticks) == 1 else None
        return next(((*each, clock, None) for each in self._split(self._with_phases(node, key, [clock]), False)), None)

    def _as_product(self, node: Node, key: Key) -> _Parts | None:
        """Of parts on two clocks, one of which may be the cycle."""
        busy: list[int | None] = [*self._busy(node), *[None] * (CYCLE in node.leaves)]
        if len(busy) != 2 or (clock := busy[0]) is None:
            return None
        for factor, timed in self._split(self._with_phases(node, key, busy), False):
            if parts := Splitting(self.clocks[clock].variable).product(timed):
                is_needed = parts[0] is not ONE or len(self.clocks[clock].ticks) > 1
                return factor, parts[1], clock, Second(parts[0], busy[1]) if is_needed else None
        return None

    def _as_joined(self, node: Node, key: Key) -> _Parts | None:
        """The sum or the larger of two parts, such as a disease's own hazard and a life table's."""
        node = self._with_phases(node, key, busy := self._busy(node))
        counters = [self.clocks[index].variable for index in busy]
        attributes = [x for x in node.leaves if x.operation == "attribute"]
        # Age comes last, since a floor is likelier to read it.
        for x in [*counters, *sorted(attributes, key=lambda x: (isinstance(x.payload, Own), str(x.payload)))]:
            if not (found := joined(node, x)):
                continue
            if (first := self._part(found[1], key)) and (other := self._part(found[2], key)):
                return *first, Second(other[1], other[2], found[0], other[0])
        return None

    def _part(self, node: Node, key: Key) -> _Part | None:
        busy = self._busy(node)
        for factor, timed in self._split(self._with_phases(node, key, busy), False):
            if sum(map(is_timed, timed.leaves)) < 2:
                return (
                    factor,
                    timed,
                    next((index for index in busy if self.clocks[index].variable in timed.leaves), None),
                )
        return None

    def chance(self, node: Node, key: Key, name: str) -> Node:
        node = self._with_phases(node, key)
        node = node if node.static else self.bands.put_in(node)
        if not node.static:
            raise Uncharted(f"'{name or 'a condition'}' reads {_personal(node)}", place_of([node]))
        return self._sized(node)

    def amounts(self, entry: Entry, node: Node, key: Key, every_cycle: bool) -> list[Amount]:
        """Those that add up to the node, which is the entry's amount in this spell."""
        if node is ZERO:
            return []
        if every_cycle and (found := self._by_clock(entry, node, key)):
            return found
        if pairs := self._split(node := self._with_phases(node, key), True):
            return [Amount(entry.channel, *pair, entry.weight) for pair in pairs]
        raise _not_a_product(node, f"the amount of {entry.channel.title or entry.channel.role.name.lower()}")

    def _by_clock(self, entry: Entry, node: Node, key: Key) -> list[Amount]:
        """An amount that changes all through the time in a level, such as a schedule of doses; or else nothing."""
        if len(busy := self._busy(node)) != 1:
            return []
        found: list[Amount] = []
        for factor, timed in self._split(self._with_phases(node, key, busy), True):
            if not (terms := Splitting(counter := self.clocks[busy[0]].variable).terms(timed)):
                return []
            found += [
                Amount(entry.channel, factor, by_cycle, entry.weight, Second(own, busy[0]))
                if counter in own.leaves
                else Amount(entry.channel, factor, by_cycle * own, entry.weight)
                for by_cycle, own in terms.items()
            ]
        return found

    def _find_split(self, node: Node, as_sum: bool) -> list[tuple[Node, Node]]:
        """Into pairs of a person's own factor and what a table can hold, with no more bands than that takes."""
        if not node.kinds <= KNOWN_AHEAD:
            return []
        found = None if self._loose.isdisjoint(node.leaves) else own_factor(node, as_sum, Splitting(None, self._loose))
        found = found or own_factor(node, as_sum) or own_factor(self.bands.put_in(node, False), as_sum)
        found = found or own_factor(self.bands.put_in(node), as_sum) or {}
        return [(factor, self._sized(timed)) for factor, timed in found.items()]

    def _sized(self, node: Node) -> Node:
        rows = math.prod(each.size for each in lasting_in(node))
        if rows > TABLE_ROWS or rows * self.cycles > _CELLS:
            raise Uncharted("a table by starting age, lasting levels and cycle would be too large", place_of([node]))
        return node

    def _cuts(self, node: Node) -> dict[int, frozenset[int]]:
        """For each clock that an expression reads, the values at which it may change."""
        return {
            i: phases_for(node, each.variable) for i, each in enumerate(self.clocks) if each.variable in node.leaves
        }

    def _busy(self, node: Node) -> list[int]:
        return [index for index, cuts in self._cuts(node).items() if len(cuts) > _FEW_PHASES]

    def _with_phases(self, node: Node, key: Key, kept: Collection[int | None] = ()) -> Node:
        """The expression with its clocks' phases in their place, but for those that are kept."""
        if not (cuts := self._cuts(node)):
            return node
        for index in cuts:
            if key.phases[index] is None:
                raise Uncharted("a count of cycles is read while it stands still", place_of([node]))
            if index not in kept and not cuts[index] <= set(self.phases[index]):
                self.phases[index] = sorted({*self.phases[index], *cuts[index]})
                if len(self.phases[index]) < self._most_phases:
                    raise NeedsPhases
                reason = (
                    "the time in a level is read together with age, time or another such time, and not as a "
                    "product, a sum or the larger of two. Compare it with a number, or give the move a rate"
                )
                raise Uncharted(reason, place_of([node]))
        phases = {self.clocks[index].variable: number(key.phases[index] or 0) for index in cuts if index not in kept}
        return self.given(*phases.items())(node)


def _not_a_product(node: Node, what: str, location: Location | None = None) -> Uncharted:
    reason = f"{what} reads {_personal(node)}, and is not a person's own factor times a function of time"
    return Uncharted(reason, place_of([node]) or location)


def _personal(node: Node) -> str:
    names = sorted(f"'{x.payload}'" for x in node.leaves if x.operation == "attribute" and isinstance(x.payload, str))
    return ", ".join(names) or "an age that varies continuously"


def place_of(roots: Sequence[Node]) -> Location | None:
    """Of the outermost check, which is where the whole was written."""
    places = [node.payload.location for node in walk(roots) if node.operation == "require"]
    return next(filter(None, reversed(places)), None)
