"""A model's `optimization`, checked: the decisions with their bounds, the objective and the constraints."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from microsim.compiler.naming import strategy_named
from microsim.compiler.parameters.values import Parameters
from microsim.compiler.reporting import Reported
from microsim.form.nodes import Node
from microsim.language.calendar import Calendar
from microsim.language.document import Text
from microsim.language.schema import Constraint, Optimization, Specification
from microsim.language.syntax import parse


@dataclass(frozen=True)
class Limit:
    """One constraint, such as 'cost <= 1e6', as its two sides."""

    name: Text
    used: Node
    allowed: Node
    sign: int  # -1 if `used` must be at least `allowed`.
    yearly: bool
    cycles: int  # It holds in the years that begin before so many cycles have passed.


class Problem:
    """`decisions` are the addresses of the parameters and cells to choose, with `low`, `high` and `step` for each."""

    def __init__(
        self,
        model: Specification,
        written: Optimization,
        parameters: Parameters,
        reported: Reported,
        calendar: Calendar,
    ) -> None:
        self.written, first = written, next(iter(written.decisions))
        self.strategy = strategy_named(model, written.strategy or list(model.strategies)[-1])
        bounds: dict[str, tuple[float, float, float]] = {}
        for name, decision in written.decisions.items():
            low, high = (parameters.number(end, f"a bound of '{name}'") for end in decision.bounds)
            if low > high:
                raise name.error(f"the bounds of '{name}' run from {low:g} down to {high:g}. Put the low one first.")
            bounds |= dict.fromkeys(parameters.addresses(name), (low, high, decision.step or np.nan))
        self.decisions = list(bounds)
        self.low, self.high, self.step = np.array(list(bounds.values())).T
        if written.maximize and written.minimize:
            raise written.minimize.error("give 'maximize' or 'minimize', not both.")
        self.sign = -1 if written.minimize else 1
        self.objective = reported.formula(written.maximize or written.minimize or Text("net_benefit", first.location))
        self.limits = [self._limit(reported, calendar, name, each) for name, each in written.constraints.items()]

    @staticmethod
    def _limit(reported: Reported, calendar: Calendar, name: Text, constraint: Constraint) -> Limit:
        text = constraint.total or constraint.each_year
        if text is None or (constraint.total and (constraint.each_year or constraint.until)):
            raise name.error(f"the constraint '{name}' needs either 'total', or 'each_year' and perhaps 'until'.")
        term = parse(text)
        if term.kind not in ("<=", ">="):
            raise text.error("a constraint compares two things with <= or >=, as in 'cost <= 1000000'.")
        used, allowed = (reported.term(part, text) for part in term.parts)
        cycles = calendar.cycles_before(constraint.until) if constraint.until else calendar.cycles
        return Limit(name, used, allowed, 1 if term.kind == "<=" else -1, constraint.total is None, cycles)
