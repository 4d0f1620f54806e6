"""A survival curve as the model states it, and as it is for one person at one moment. Times are in years."""

import math
from dataclasses import dataclass

from .expressions import UNITS, Node
from .families import ALIASES, FAMILIES, Shape
from .files import MODIFIERS, read_rows

NOT_ARGUMENTS = {"family", "unit", "curve", "then", "observed", "label", "source", "basis", *MODIFIERS}


@dataclass
class Modified(Shape):
    inner: Shape
    time_ratio: float = 1
    hazard_ratio: float = 1
    cure: float = 0
    at_least: float = 0

    @property
    def breaks(self):
        return [time * self.time_ratio for time in self.inner.breaks]

    def uncured(self, time):
        return self.hazard_ratio and self.hazard_ratio * self.inner.cumulative(time / self.time_ratio)

    def cumulative(self, time):
        if not self.cure:
            return self.uncured(time)
        return -math.log(self.cure + (1 - self.cure) * math.exp(-self.uncured(time)))

    def hazard(self, time):
        hazard = self.hazard_ratio * self.inner.hazard(time / self.time_ratio) / self.time_ratio
        return hazard * (1 - self.cure * math.exp(self.cumulative(time))) if self.cure else hazard

    def floor(self, time):
        return max(self.at_least, self.inner.floor(time / self.time_ratio))

    def rise(self, start, years):
        """Of the cumulative hazard, in a cycle."""
        end = self.cumulative(start + years)
        return end if end == math.inf else max(end - self.cumulative(start), self.floor(start) * years)

    def rate(self, time):
        return (
            math.inf if self.cumulative(max(time - 1e-8, 0)) == math.inf else max(self.hazard(time), self.floor(time))
        )

    def leap(self, time):
        """The rise at that very time, where a Kaplan-Meier curve steps down."""
        end, start = self.cumulative(time), self.cumulative(max(time - 1e-8, 0))
        return end if end == math.inf else (end - start) * (end - start > 1e-6)


class Curve:
    """`tree` parses an expression. `parts` are all the expressions that the curve reads."""

    def __init__(self, name, entries, tree):
        entry = entries[name]
        self.family = FAMILIES.get(ALIASES.get(entry.get("family"), entry.get("family")))
        self.unit = float(UNITS[entry["unit"]]) if self.family else 1
        other = entry.get("curve", entry.get("then"))
        self.other = other and Curve(other, entries, tree)
        stated = {key: source for key, source in entry.items() if key not in NOT_ARGUMENTS}
        self.words = {"scale": stated.pop("scale")} if entry.get("family") == "spline" and "scale" in stated else {}
        self.arguments = {
            key: list(map(tree, source)) if isinstance(source, list) else tree(source)
            for key, source in (read_steps(entry) if "file" in entry else stated).items()
        }
        self.modifiers = {key: tree(entry[key]) for key in MODIFIERS if key in entry}
        self.parts = [*self.modifiers.values(), *(self.other.parts if self.other else [])]
        for argument in self.arguments.values():
            self.parts += argument if isinstance(argument, list) else [argument]

    def shape(self, scene, person):
        def values(trees):
            return {
                key: [part.value(scene, person) for part in tree]
                if isinstance(tree, list)
                else tree.value(scene, person)
                for key, tree in trees.items()
            }

        inner = self.other and self.other.shape(scene, person)
        if self.family:
            then = {"then": Modified(inner, time_ratio=1 / self.unit)} if inner else {}
            inner = Modified(self.family(**values(self.arguments), **self.words, **then), time_ratio=self.unit)
        return Modified(inner, **values(self.modifiers))


def read_steps(entry):
    rows, columns = read_rows(entry), {"times": "time", "survival": "surv"} | entry.get("columns", {})
    return {key: [float(row[column]) for row in rows] for key, column in columns.items()}


@dataclass(eq=False)
class Survival(Node):
    """`pfs(t)`."""

    curve: Curve
    time: Node

    @property
    def parts(self):
        return [self.time, *self.curve.parts]

    def value(self, scene, person):
        return math.exp(-self.curve.shape(scene, person).cumulative(self.time.value(scene, person)))
