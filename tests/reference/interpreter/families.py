"""The families of survival curve, each in its own unit of time: a cumulative hazard, and the hazard itself."""

import bisect
import functools
import math
from dataclasses import dataclass

from scipy import stats

from .expressions import logarithm

ALIASES = {
    "exp": "exponential",
    "weibullPH": "weibull_ph",
    "lnorm": "lognormal",
    "llogis": "loglogistic",
    "gengamma": "generalized_gamma",
}
SLACK = 1e-9  # Times that differ by less are the same time.


class Shape:
    breaks = ()  # The times at which the hazard, or survival itself, jumps.

    def floor(self, time):
        """The least hazard, a year, in a cycle that starts then."""
        return 0


@dataclass(frozen=True)
class Distribution(Shape):
    distribution: object
    shapes: tuple
    scale: float

    def cumulative(self, time):
        return -remembered(self.distribution.logsf, time, self.shapes, self.scale)

    def hazard(self, time):
        return math.exp(remembered(self.distribution.logpdf, time, self.shapes, self.scale) + self.cumulative(time))


@functools.lru_cache(maxsize=10_000)
def remembered(function, point, shapes=(), scale=1):
    return float(function(point, *shapes, scale=scale))


def generalized_gamma(mu, sigma, q):
    if q == 0:
        return Distribution(stats.lognorm, (sigma,), math.exp(mu))
    return Distribution(stats.gengamma, (q**-2, q / sigma), math.exp(mu) * (q * q) ** (sigma / q))


@dataclass
class Gompertz(Shape):
    """Written out, since scipy's takes no negative shape."""

    shape: float
    rate: float

    def cumulative(self, time):
        return self.rate * (math.expm1(self.shape * time) / self.shape if self.shape else time)

    def hazard(self, time):
        return self.rate * math.exp(self.shape * time)


@dataclass
class Spline(Shape):
    """S is the survival function of a standard distribution, read at the spline."""

    gamma: list
    knots: list
    scale: str = "hazard"

    @property
    def link(self):
        return {"hazard": stats.gumbel_l, "odds": stats.logistic, "normal": stats.norm}[self.scale]

    def curved_part(self, point, power):
        first, *inner, last = self.knots
        total = 0
        for weight, knot in zip(self.gamma[2:], inner, strict=True):
            share = (last - knot) / (last - first)
            terms = ((1, knot), (-share, first), (share - 1, last))
            total += weight * sum(factor * max(point - start, 0) ** power for factor, start in terms)
        return total

    def spline(self, time):
        return self.gamma[0] + self.gamma[1] * math.log(time) + self.curved_part(math.log(time), 3)

    def cumulative(self, time):
        return -remembered(self.link.logsf, self.spline(time)) if time else 0

    def hazard(self, time):
        slope = (self.gamma[1] + 3 * self.curved_part(math.log(time), 2)) / time
        return slope * math.exp(remembered(self.link.logpdf, self.spline(time)) + self.cumulative(time))


class Piecewise(Shape):
    def __init__(self, starts, rates):
        self.breaks, self.rates = starts, rates

    def cumulative(self, time):
        spans = zip(self.breaks, [*self.breaks[1:], math.inf], self.rates, strict=True)
        return sum(rate * (min(time, end) - start) for start, end, rate in spans if time > start)

    def hazard(self, time):
        return self.rates[bisect.bisect_right(self.breaks, time) - 1]


class KaplanMeier(Shape):
    def __init__(self, times, survival, then=None):
        self.times, self.survival, self.then = times, survival, then
        self.breaks = [*times, *(then.breaks if then else ())]

    def cumulative(self, time):
        reached = -logarithm([1, *self.survival][bisect.bisect_right(self.times, time + SLACK)])
        if time <= self.times[-1] + SLACK or reached == math.inf:
            return reached
        if not self.then:
            raise ValueError(f"{time} is past the end of the Kaplan-Meier curve")
        return reached + self.then.cumulative(time) - self.then.cumulative(self.times[-1])

    def hazard(self, time):
        return self.then.hazard(time) if self.then and time > self.times[-1] else 0

    def floor(self, time):
        return self.then.floor(time) if self.then and time >= self.times[-1] - SLACK else 0


FAMILIES = {
    "exponential": lambda rate: Gompertz(0, rate),
    "weibull": lambda shape, scale: Distribution(stats.weibull_min, (shape,), scale),
    "weibull_ph": lambda shape, scale: Distribution(stats.weibull_min, (shape,), scale ** (-1 / shape)),
    "gompertz": Gompertz,
    "lognormal": lambda meanlog, sdlog: generalized_gamma(meanlog, sdlog, 0),
    "loglogistic": lambda shape, scale: Distribution(stats.fisk, (shape,), scale),
    "gamma": lambda shape, rate: Distribution(stats.gamma, (shape,), 1 / rate),
    "generalized_gamma": generalized_gamma,
    "spline": Spline,
    "piecewise": Piecewise,
    "kaplan_meier": KaplanMeier,
}
