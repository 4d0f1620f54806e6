"""A curve as it is written: a family in a unit of time or another curve, and then its ratios, cure and floor."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Mapping
from typing import Any

from microsim import limits
from microsim.errors import suggest
from microsim.form import checks
from microsim.form.curves.families import FAMILIES, OTHER_NAMES, SPLINE_SCALES, ramped_kaplan_meier
from microsim.form.curves.slopes import slope
from microsim.form.names import Own
from microsim.form.nodes import (
    CERTAIN,
    LARGEST,
    ONE,
    ZERO,
    Check,
    Node,
    Operand,
    leaf,
    number,
    require,
    substitute,
    where,
)
from microsim.language import schema
from microsim.language.calendar import UNITS
from microsim.language.document import Text, location_of

TIME = leaf("shared", Own("time on a curve"))  # Stands for the time while a derivative is taken.
Reader = Callable[[Any, float | None], Node]  # Of a value as written, and what a level that it leaves out gets.
_ARGUMENTS = {key for family in FAMILIES.values() for key in family.arguments} | {"then"}
_RAMP = 1e-6  # Years, which is half a minute.
_LOGGED = ". If the fit reports its logarithm, as most programs' coefficients do, write exp(...) around it"


class NeverFalls(Check):
    """The check on a rate from a curve whose cumulative hazard cannot fall, whatever its arguments are."""


def family_of(name: Text, written: schema.Curve) -> str | None:
    """None for a curve that builds on another."""
    if (written.family is None) == (written.curve is None):
        raise name.error(f"the curve '{name}' needs one of 'family' and 'curve'.")
    if written.family is None:
        return None
    family = OTHER_NAMES.get(written.family.lower(), written.family.lower())
    if family not in FAMILIES:
        raise written.family.error(f"'{written.family}' is not a family of curve.{suggest(family, FAMILIES)}")
    return family


class Curve:
    """One curve, with its arguments as they are read at one moment. Every time is in years."""

    def __init__(
        self,
        name: Text,
        curves: Mapping[Text, schema.Curve],
        read: Reader,
        noting: Callable[[Node], Node],
        within: tuple[str, ...] = (),
    ):
        """`noting` is shown each of its inputs. `within` are the curves that build on this one."""
        if name not in curves:
            raise name.error(f"'{name}' is not a curve.{suggest(name, curves)}")
        if name in within or len(within) >= limits.EXPRESSION_NESTING:
            raise name.error(f"the curve '{name}' builds on itself, or on too many: {' <- '.join([*within, name])}.")
        self.name = next(key for key in curves if key == name)
        written = self.written = curves[name]
        self.family, self.read, self._curves = family_of(self.name, written), read, curves
        self._refuse_misplaced()
        self.base, self.then = (
            other and Curve(other, curves, read, noting, (*within, name)) for other in (written.curve, written.then)
        )
        self.unit, self.arguments = (self._unit(), self._arguments(self.family)) if self.family else (1.0, {})
        self.time_ratio = self._modifier("time_ratio", "positive", 1)
        self.hazard_ratio = self._modifier("hazard_ratio", "not negative", 1)
        self.cure = self._modifier("cure", "share", 0)
        self.at_least = ZERO
        if written.at_least is not None:
            what, place = f"'at_least' in '{name}'", location_of(written.at_least)
            self.at_least = checks.not_negative(read(written.at_least, 0), what, place, infinite=True).at_most(CERTAIN)
        for node in () if within else self.inputs:
            noting(node)

    def _refuse_misplaced(self) -> None:
        wanted = [*FAMILIES[self.family].arguments] if self.family else []
        allowed = {*wanted, *{"spline": ["scale"], "kaplan_meier": ["then"]}.get(self.family or "", [])}
        given = {key for key in _ARGUMENTS if getattr(self.written, key) is not None}
        if self.written.observed is not None and not self._is_estimate(self.written.observed):
            raise self.written.observed.error(
                f"'observed' names a kaplan_meier curve, which '{self.written.observed}' is not."
            )
        if not self.family and (extra := given or {"unit"} & self.written.model_fields_set):
            raise self.name.error(f"'{self.name}' builds on another curve, so it takes no '{min(extra)}'.")
        if wrong := (given - allowed) or (set(wanted) - given):
            raise self.name.error(
                f"a {self.family} curve takes {' and '.join(map(repr, wanted))}. "
                f"{'Remove' if wrong <= given else 'Add'} '{min(wrong)}' in '{self.name}'."
            )

    def _is_estimate(self, name: Text) -> bool:
        return name in self._curves and family_of(name, self._curves[name]) == "kaplan_meier"

    def _unit(self) -> float:
        if (unit := self.written.unit) is None:
            raise self.name.error(
                f"the curve '{self.name}' needs the unit of time that it was fitted in. "
                "Add 'unit:' with day, week, month or year."
            )
        if (found := UNITS.get(unit.lower().removesuffix("s"))) is None:
            raise unit.error(f"the unit of a curve is day, week, month or year, not '{unit}'.")
        return float(found)

    def _checked(self, value: Any, key: str, kind: str, left_out: float | None = None) -> Node:
        low, high, rule = {
            "positive": (1e-300, LARGEST, f"must be above 0{_LOGGED}"),
            "not negative": (0, LARGEST, f"must be 0 or more{_LOGGED}"),
            "share": (0, 1, "must lie between 0 and 1. Write a percentage with its sign, as 80%"),
        }.get(kind, (-LARGEST, LARGEST, "must be a finite number"))
        what = f"'{key}' in the curve '{self.name}'"
        return require(self.read(value, left_out), Check(what, location_of(value), low, high, rule))

    def _modifier(self, key: str, kind: str, no_effect: float) -> Node:
        value = getattr(self.written, key)
        return number(no_effect) if value is None else self._checked(value, key, kind, no_effect)

    def _arguments(self, family: str) -> dict[str, Any]:
        kinds, written = FAMILIES[family].arguments, self.written
        if not FAMILIES[family].listed:
            return {key: self._checked(getattr(written, key), key, kind) for key, kind in kinds.items()}
        if len(lengths := {len(getattr(written, key)) for key in kinds}) > 1 or min(lengths) < 1 + (family == "spline"):
            knots = ", and two or more. The knots include both boundaries" * (family == "spline")
            raise self.name.error(f"'{self.name}' needs as many {' as '.join(map(repr, kinds))}{knots}.")
        found: dict[str, Any] = {key: self._listed(key, kind) for key, kind in kinds.items()}
        if family == "spline":
            scale = "hazard" if written.scale is None else written.scale
            if not isinstance(scale, str) or scale not in SPLINE_SCALES:
                raise self.name.error(f"the 'scale' of the spline '{self.name}' is hazard, odds or normal.")
            found["scale"] = scale
        return found

    def _listed(self, key: str, kind: str) -> list[Node]:
        texts = getattr(self.written, key)
        values = [self._checked(text, key, kind) for text in texts]
        if key in ("starts", "times"):
            rule, high = ("must be 0", 0) if key == "starts" else ("must be 0 or more", LARGEST)
            what = f"the first of '{key}' in '{self.name}'"
            values[0] = require(values[0], Check(what, texts[0].location, 0, high, rule))
        if kind not in ("rising", "share"):
            return values
        low, high, way = (1e-300, LARGEST, "rise") if kind == "rising" else (-1, 0, "not rise")
        sentence = f"the '{key}' of {{what}} must {way} from each to the next. Put them in order"
        for position, (before, value) in enumerate(itertools.pairwise(list(values)), 1):
            check = Check(f"the curve '{self.name}'", texts[position].location, low, high, "", sentence=sentence)
            values[position] = where(require(value - before, check) >= low, value, 0)
        return values

    @property
    def inputs(self) -> list[Node]:
        """Every argument, ratio and floor that it rests on."""
        own = [each for value in self.arguments.values() for each in (value if isinstance(value, list) else [value])]
        own += [self.time_ratio, self.hazard_ratio, self.cure, self.at_least]
        others = [node for curve in (self.base, self.then) if curve for node in curve.inputs]
        return [node for node in own if isinstance(node, Node)] + others

    @property
    def has_steps(self) -> bool:
        return self.base.has_steps if self.base else self.family == "kaplan_meier"

    @property
    def _never_falls(self) -> bool:
        return self.family != "spline" and all(other._never_falls for other in (self.base, self.then) if other)

    @property
    def memoryless(self) -> bool:
        """Whether its hazard is the same at all times, so that it needs no clock."""
        return self.cure is ZERO and (self.base.memoryless if self.base else self.family == "exponential")

    def cumulative_hazard(self, t: Node, ramped: bool = False) -> Node:
        """Without the floor. It is infinite once survival is 0. `ramped` is for `hazard`."""
        t = t / self.time_ratio
        if self.base:
            hazard = self.base.cumulative_hazard(t, ramped)
        elif self.family == "kaplan_meier":
            hazard = self._estimated(t, ramped)
        else:
            hazard = FAMILIES[str(self.family)].cumulative_hazard(t / self.unit, **self.arguments)
            hazard = hazard if self.family in ("exponential", "piecewise") else where(t > 0, hazard, 0)
        if self.hazard_ratio is not ONE:
            hazard = where(self.hazard_ratio > 0, hazard * self.hazard_ratio, 0)
        return where(self.cure > 0, -(self.cure + (1 - self.cure) * (-hazard).exp()).log(), hazard)

    def _estimated(self, t: Node, ramped: bool) -> Node:
        """A Kaplan-Meier estimate, and what follows its last time."""
        last = self.last_time
        if ramped:
            hazard = ramped_kaplan_meier(t / self.unit, **self.arguments, width=_RAMP / self.unit)
        else:
            hazard = where(t > 0, FAMILIES["kaplan_meier"].cumulative_hazard(t / self.unit, **self.arguments), 0)
        if self.then:
            beyond = self.then.cumulative_hazard(t, ramped) - self.then.cumulative_hazard(last, ramped)
        else:
            sentence = "{what} is read {value} years past the last of its times. Name a curve to carry on, with 'then'"
            check = Check(f"the curve '{self.name}'", self.name.location, -math.inf, 0, "", sentence=sentence)
            beyond = where(t > last + 1e-9, require(t - last, check), 0)
        return hazard + where(self.arguments["survival"][-1] > 0, where(t > last, beyond, 0), 0)

    @property
    def last_time(self) -> Node:
        """Of a Kaplan-Meier estimate."""
        last: Node = self.arguments["times"][-1]
        return last * self.unit

    def survival(self, t: Node) -> Node:
        return (-self.cumulative_hazard(t.at_least(0))).exp()

    def floor(self, t: Node) -> Node:
        """The least hazard, as a rate a year, in a cycle that starts at this time on the curve's clock."""
        t, inherited = t / self.time_ratio, ZERO
        if self.base:
            inherited = self.base.floor(t)
        elif self.then:
            inherited = where(t >= self.last_time - 1e-9, self.then.floor(t), 0)
        return inherited if self.at_least is ZERO else self.at_least.at_least(inherited)

    def rate(self, start: Node, end: Node, years: Operand) -> Node:
        """The constant rate a year that gives the same survival from one time to another, so many years later."""
        if self.memoryless:
            return self._floored(self.cumulative_hazard(ONE), start)
        before, after = self.cumulative_hazard(start), self.cumulative_hazard(end)
        return self._floored(where(after < LARGEST, (after - before) / years, CERTAIN), start)

    def hazard(self, t: Node) -> Node:
        """At an instant. It may be infinite at time 0. Later it is kept to what can be integrated."""
        if self.memoryless:
            return self._floored(self.cumulative_hazard(ONE), t)
        hazard = substitute(slope(self.cumulative_hazard(TIME, ramped=True), TIME), {TIME: t})
        hazard = hazard.at_most((1e3 / t).at_least(1e9))
        return self._floored(
            where(self.cumulative_hazard(t) < LARGEST, hazard, CERTAIN) if self.has_steps else hazard, t
        )

    def _floored(self, rate: Node, t: Node) -> Node:
        rate = rate if (floor := self.floor(t)) is ZERO else rate.at_least(floor)
        rule = "must be 0 or more, but its survival rises here. Refit it, or give it 'at_least: 0'"
        kind = NeverFalls if self._never_falls else Check
        check = kind(f"the hazard of the curve '{self.name}'", self.name.location, -1e-8, math.inf, rule)
        return require(rate, check).at_least(0).at_most(CERTAIN)
