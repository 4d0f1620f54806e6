"""The functions of numbers that an expression can call."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import NamedTuple

from microsim.form.nodes import ONE, ZERO, Node, apply


class Function(NamedTuple):
    fewest: int  # Arguments.
    most: int | None
    build: Callable[..., Node]

    @property
    def wanted(self) -> str:
        if self.most == self.fewest:
            return f"{self.fewest} value{'s' * (self.fewest != 1)}"
        return "two or more values" if self.most is None else f"{self.fewest} to {self.most} values"


def _positive(value: Node) -> Node:
    """NaN unless the value is above 0."""
    return value + value.log() * 0


def _normal_cdf(x: Node, mean: Node = ZERO, sd: Node = ONE) -> Node:
    return apply("normal_cdf", (x - mean) / _positive(sd))


def _normal_quantile(share: Node, mean: Node = ZERO, sd: Node = ONE) -> Node:
    return mean + _positive(sd) * apply("normal_quantile", share)


def _gamma_cdf(x: Node, shape: Node, rate: Node = ONE) -> Node:
    return apply("gamma_cdf", _positive(shape), x.at_least(0) * _positive(rate))


def _extreme(operation: str) -> Function:
    return Function(2, None, lambda *values: functools.reduce(functools.partial(apply, operation), values))


FUNCTIONS = {
    **{name: Function(1, 1, functools.partial(apply, name)) for name in ("exp", "log", "sqrt", "floor", "abs")},
    "ceil": Function(1, 1, Node.ceil),
    "mod": Function(2, 2, lambda value, divisor: value - (value / divisor).floor() * divisor),
    "min": _extreme("min"),
    "max": _extreme("max"),
    "logistic": Function(1, 1, lambda value: 1 / (1 + (-value).exp())),
    "normal_cdf": Function(1, 3, _normal_cdf),
    "normal_quantile": Function(1, 3, _normal_quantile),
    "gamma_cdf": Function(2, 3, _gamma_cdf),
}
