"""The distributions from which ages and attributes are drawn."""

import math
from statistics import NormalDist

import numpy
from scipy import special


def quantile(distribution, share, value):
    """The point below which `share` of the distribution lies. `value` works out an argument."""
    family = distribution["family"]
    if family == "empirical":
        if "percentiles" in distribution:
            percentiles = distribution["percentiles"]
            return float(
                numpy.interp(100 * share, list(map(float, percentiles)), list(map(value, percentiles.values())))
            )
        for point, chance in sorted(listed_values(distribution, value).items()):
            if (share := share - chance) < 0:
                return point
    given = {name: value(source) for name, source in distribution.items() if name != "family"}
    return float(FAMILIES[family](share, **given))


def listed_values(distribution, value):
    """The chance of each of an empirical distribution's `values`."""
    points = [value(source) for source in distribution["values"]]
    weights = [value(source) for source in distribution.get("weights", [1] * len(points))]
    chances = dict.fromkeys(points, 0)
    for point, weight in zip(points, weights, strict=True):
        chances[point] += weight / sum(weights)
    return chances


def normal(share, mean, sd):
    return mean + sd * NormalDist().inv_cdf(share)


def lognormal(share, meanlog=None, sdlog=None, mean=None, sd=None):
    if mean is not None:
        sdlog = math.sqrt(math.log(1 + (sd / mean) ** 2))
        meanlog = math.log(mean) - sdlog**2 / 2
    return math.exp(normal(share, meanlog, sdlog))


def beta(share, alpha=None, beta=None, mean=None, sd=None):
    if mean is not None:
        size = mean * (1 - mean) / sd**2 - 1
        alpha, beta = mean * size, (1 - mean) * size
    return special.betaincinv(alpha, beta, share)


def gamma(share, shape=None, scale=None, rate=None, mean=None, sd=None):
    if mean is not None:
        shape, scale = (mean / sd) ** 2, sd**2 / mean
    return special.gammaincinv(shape, share) * (scale or 1 / rate)


def uniform(share, low, high):
    return low + share * (high - low)


def triangular(share, low, mode, high):
    if share < (mode - low) / (high - low):
        return low + math.sqrt(share * (high - low) * (mode - low))
    return high - math.sqrt((1 - share) * (high - low) * (high - mode))


FAMILIES = {family.__name__: family for family in (normal, lognormal, beta, gamma, uniform, triangular)}
