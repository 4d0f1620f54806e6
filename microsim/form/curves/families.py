"""The cumulative hazard of each family of survival curve, with the arguments that R's flexsurv gives it.

Each function takes a time above 0, in the curve's own unit. To add a family, write one, give it an entry in `FAMILIES`
and its arguments keys in `schema.Curve`. Stay on the scale of the hazard, since survival itself underflows.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from microsim.form.nodes import ZERO, Node, apply, array, at, locate, number, total, where

_UNDERFLOW = 1e-280
_NEAR = 1e-9  # A time this close before a step counts as at it.


def _exponential(t: Node, rate: Node) -> Node:
    return rate * t


def _weibull(t: Node, shape: Node, scale: Node) -> Node:
    return (shape * (t.log() - scale.log())).exp()


def _weibull_ph(t: Node, shape: Node, scale: Node) -> Node:
    return scale * (shape * t.log()).exp()


def _gompertz(t: Node, shape: Node, rate: Node) -> Node:
    """Near a shape of 0, (e^x - 1) / x is taken from its series."""
    x = shape * t
    series = 1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x / 120)))
    return where(rate > 0, rate * where(x * x < 1e-4, t * series, (x.exp() - 1) / shape), 0)


def _normal(score: Node) -> Node:
    return -apply("log_normal_cdf", -score)


def _odds(log_odds: Node) -> Node:
    """log(1 + e^x), written so that it cannot overflow."""
    return where(log_odds > 30, log_odds, (1 + log_odds.exp()).log())


def _lognormal(t: Node, meanlog: Node, sdlog: Node) -> Node:
    return _normal((t.log() - meanlog) / sdlog)


def _loglogistic(t: Node, shape: Node, scale: Node) -> Node:
    return _odds(shape * (t.log() - scale.log()))


def _upper_gamma(a: Node, x: Node) -> Node:
    """-log(1 - P(a, x)). Where that underflows, a few terms of Legendre's continued fraction are exact."""
    fraction = x + 7 - a
    for k in (3, 2, 1):
        fraction = x + (2 * k - 1) - a - k * (k - a) / fraction
    tail = apply("gamma_tail", a, x)
    return where(tail > _UNDERFLOW, -tail.log(), x - a * x.log() + apply("log_gamma", a) + fraction.log())


def _lower_gamma(a: Node, log_x: Node) -> Node:
    """-log P(a, x), likewise."""
    x = log_x.exp()
    fraction = a + 4
    for k, numerator in ((3, 2 * x), (2, -(a + 1) * x), (1, x), (0, -a * x)):
        fraction = a + k + numerator / fraction
    share = apply("gamma_cdf", a, x)
    far = x - a * log_x + apply("log_gamma", a) + fraction.log()
    return where((share > _UNDERFLOW) & (x > _UNDERFLOW), -share.log(), far)


def _gamma(t: Node, shape: Node, rate: Node) -> Node:
    return _upper_gamma(shape, rate * t)


def _generalized_gamma(t: Node, mu: Node, sigma: Node, q: Node) -> Node:
    """Prentice's form. Near q = 0 it is a lognormal with Temme's correction, whose error is of the order of q³."""
    w, a = (t.log() - mu) / sigma, 1 / (q * q)
    u = (q * w).at_least(-1).at_most(1)
    nearly_lognormal = _normal(w * (1 + u * (1 / 6 + u * (1 / 36 + u / 270))) + q * (1 / 3 - u / 36))
    log_x = (q * w + a.log()).at_most(690)
    rising = where(log_x > -600, _upper_gamma(a, log_x.exp()), -(1 - (-_lower_gamma(a, log_x)).exp()).log())
    return where(q * q < 1e-4, nearly_lognormal, where(q > 0, rising, _lower_gamma(a, log_x)))


SPLINE_SCALES: dict[str, Callable[[Node], Node]] = {"hazard": Node.exp, "odds": _odds, "normal": _normal}


def _spline(t: Node, gamma: Sequence[Node], knots: Sequence[Node], scale: str) -> Node:
    """Royston and Parmar's natural cubic spline in log time, which is straight beyond its boundary knots."""
    x, first, last = t.log(), knots[0], knots[-1]

    def cube(knot: Node) -> Node:
        past = (x - knot).at_least(0)
        return past * past * past

    terms = [gamma[0], gamma[1] * x]
    for coefficient, knot in zip(gamma[2:], knots[1:-1], strict=True):
        share = (last - knot) / (last - first)
        terms.append(coefficient * (cube(knot) - share * cube(first) - (1 - share) * cube(last)))
    return SPLINE_SCALES[scale](total(terms))


def _piecewise(t: Node, starts: Sequence[Node], rates: Sequence[Node]) -> Node:
    pieces = [rate * (end - start) for rate, (start, end) in zip(rates, itertools.pairwise(starts), strict=False)]
    if all(node.constant is not None for node in (*starts, *rates)):
        row = _steps_by(starts[1:], t)
        return _entry([ZERO, *itertools.accumulate(pieces)], row) + _entry(rates, row) * (t - _entry(starts, row))
    ends = [*starts[1:], number(math.inf)]
    return total(
        where(t >= start, rate * (t.at_most(end) - start), 0)
        for rate, start, end in zip(rates, starts, ends, strict=True)
    )


def _kaplan_meier(t: Node, times: Sequence[Node], survival: Sequence[Node]) -> Node:
    return _entry([ZERO, *(-share.log() for share in survival)], _steps_by(times, t + _NEAR))


def ramped_kaplan_meier(t: Node, times: Sequence[Node], survival: Sequence[Node], width: float) -> Node:
    """For continuous time: each step is spread over the `width` before it, so that it has a hazard."""
    heights = [ZERO, *((-share.log()).at_most(50) for share in survival)]
    starts, rates = [ZERO], [ZERO]
    for time, (before, after) in zip(times, itertools.pairwise(heights), strict=True):
        start = (time - width).at_least(starts[-1])
        starts += [start, start + width]
        rates += [(after - before) / width, ZERO]
    return _piecewise(t, starts, rates)


def _steps_by(times: Sequence[Node], t: Node) -> Node:
    """How many of the times have come."""
    if times and all(time.constant is not None for time in times):
        return locate(array(time.payload for time in times), t)
    return total(t >= time for time in times)


def _entry(values: Sequence[Node], row: Node) -> Node:
    if all(value.constant is not None for value in values):
        return at(array(value.payload for value in values), row)
    return total(where(row.equals(position), value, 0) for position, value in enumerate(values))


@dataclass(frozen=True)
class Family:
    """`arguments` gives the kind of each: any finite `number`, `positive`, `not negative`, a `share`, or `rising`."""

    cumulative_hazard: Callable[..., Node]
    arguments: dict[str, str]
    listed: bool = False  # Each argument is a list, and all are of one length.


FAMILIES = {
    "exponential": Family(_exponential, {"rate": "not negative"}),
    "weibull": Family(_weibull, {"shape": "positive", "scale": "positive"}),
    "weibull_ph": Family(_weibull_ph, {"shape": "positive", "scale": "not negative"}),
    "gompertz": Family(_gompertz, {"shape": "number", "rate": "not negative"}),
    "lognormal": Family(_lognormal, {"meanlog": "number", "sdlog": "positive"}),
    "loglogistic": Family(_loglogistic, {"shape": "positive", "scale": "positive"}),
    "gamma": Family(_gamma, {"shape": "positive", "rate": "positive"}),
    "generalized_gamma": Family(_generalized_gamma, {"mu": "number", "sigma": "positive", "q": "number"}),
    "spline": Family(_spline, {"gamma": "number", "knots": "rising"}, listed=True),
    "piecewise": Family(_piecewise, {"starts": "rising", "rates": "not negative"}, listed=True),
    "kaplan_meier": Family(_kaplan_meier, {"times": "rising", "survival": "share"}, listed=True),
}
OTHER_NAMES = {
    "exp": "exponential",
    "weibullph": "weibull_ph",
    "lnorm": "lognormal",
    "llogis": "loglogistic",
    "gengamma": "generalized_gamma",
}
