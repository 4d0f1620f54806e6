"""Drawing from distributions by their quantiles, so that one uniform or normal number fixes one value."""

import math
from collections.abc import Callable
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# Standard normal scores at which a person's distribution is tabulated. Between them it is read linearly,
# which is right to about five parts in a million. No drawn score lies outside them.
SCORES = np.linspace(-6.4, 6.4, 2049)
_SERIES_REACH, _SERIES_DEGREE = 3.3, 27  # In `many_quantiles`. One share in 1,000 has a score beyond this reach.

Z95 = 1.959963984540054  # The normal score that leaves 2.5% above it.


def normal_cdf(scores: Any) -> Floats:
    return np.asarray(np.vectorize(math.erfc, otypes=[float])(-np.asarray(scores) / math.sqrt(2)) / 2)


def normal_quantile(shares: Any) -> Floats:
    # The standard library's, since importing scipy would double the start-up time of a run.
    shares = np.asarray(shares, float)
    scores, inside = np.where(shares <= 0, -np.inf, np.where(shares >= 1, np.inf, np.nan)), (shares > 0) & (shares < 1)
    scores[inside] = list(map(NormalDist().inv_cdf, shares[inside].tolist()))
    return scores


def quantile(family: str, share: Any, *arguments: Any) -> Floats:
    """Arguments: beta (alpha, beta), gamma (shape, scale), lognormal (meanlog, sdlog), normal (mean, sd),
    uniform (low, high) and triangular (low, mode, high).
    """
    if family in ("normal", "lognormal"):
        mean, sd = arguments
        value = mean + sd * normal_quantile(share)
        return np.asarray(np.exp(value) if family == "lognormal" else value)
    if family == "uniform":
        low, high = arguments
        return np.asarray(low + (high - low) * share)
    if family == "triangular":
        low, mode, high = arguments
        rising = low + np.sqrt(share * (high - low) * (mode - low))
        falling = high - np.sqrt((1 - share) * (high - low) * (high - mode))
        return np.asarray(np.where(share * (high - low) <= mode - low, rising, falling))
    from scipy import special

    if family == "beta":
        return np.asarray(special.betaincinv(*arguments, share))
    shape, scale = arguments
    return np.asarray(special.gammaincinv(shape, share) * scale)


def many_quantiles(family: str, shares: Floats, *arguments: Any) -> Floats:
    """The same as `quantile` to within one part in 10^11, and for thousands of beta or gamma values far quicker.

    The log of a gamma quantile, or the logit of a beta one, is a smooth function of the share's normal score. It is
    read from a Chebyshev series, if that agrees with the exact value between its points. The far tails are exact.
    """
    if family not in ("beta", "gamma"):
        return quantile(family, shares, *arguments)
    from numpy.polynomial import chebyshev
    from scipy import special

    there, back = (special.logit, special.expit) if family == "beta" else (np.log, np.exp)

    def exact(points: Any) -> Any:
        return np.asarray(there(quantile(family, special.ndtr(points * _SERIES_REACH), *arguments)))

    with np.errstate(all="ignore"):
        series, between = chebyshev.chebinterpolate(exact, _SERIES_DEGREE), chebyshev.chebpts2(_SERIES_DEGREE + 2)
        if not abs(chebyshev.chebval(between, series) - exact(between)).max() < 2e-12:
            return quantile(family, shares, *arguments)
    points = special.ndtri(shares) / _SERIES_REACH
    values = np.asarray(back(chebyshev.chebval(points.clip(-1, 1), series)))
    values[abs(points) > 1] = quantile(family, shares[abs(points) > 1], *arguments)
    return values


def triangle_around(mode: float, low: float, high: float) -> tuple[float, float]:
    """The bounds of the triangular distribution with this mode whose central 95% runs from low to high."""
    bottom, top = low, high
    for _ in range(100):
        width = top - bottom
        bottom = low - math.sqrt(0.025 * width * max(mode - bottom, 0.025 * width))
        top = high + math.sqrt(0.025 * width * max(top - mode, 0.025 * width))
    return bottom, top


def mixing(correlations: Floats) -> Floats:
    """The lower triangle that gives independent standard normal scores these correlations."""
    if np.linalg.eigvalsh(correlations).min() < -1e-10:
        raise ValueError("these correlations cannot all hold at once. Weaken one of them")
    return np.asarray(np.linalg.cholesky(correlations + 1e-9 * np.eye(len(correlations))) / math.sqrt(1 + 1e-9))


def normal_correlation(rank: float) -> float:
    """The correlation of two normal scores whose Spearman correlation is `rank`: 2 sin(pi x rank / 6)."""
    return 2 * math.sin(math.pi * rank / 6)


def normal_scores(values: Floats, weights: Floats) -> Floats:
    """The standard normal score of each value's weighted mid-rank."""
    _, position = np.unique(values, return_inverse=True)
    shares = np.bincount(position, weights) / weights.sum()
    return normal_quantile(np.clip(np.cumsum(shares) - shares / 2, 1e-12, 1 - 1e-12))[position]


def through_ends(family: str, low: float, high: float) -> dict[str, float]:
    """The arguments of the distribution whose 2.5th and 97.5th percentiles are these."""
    if family in ("normal", "lognormal"):
        low, high = (low, high) if family == "normal" else (math.log(low), math.log(high))
        names = ("mean", "sd") if family == "normal" else ("meanlog", "sdlog")
        return dict(zip(names, ((low + high) / 2, (high - low) / (2 * Z95)), strict=True))
    from scipy import optimize, special

    def root(function: Callable[[float], float]) -> float:
        """Of a function of a positive number, by Brent's method on its logarithm."""
        return math.exp(optimize.brentq(lambda log: function(math.exp(log)), -12, 30, xtol=1e-13))

    if family == "gamma":
        shape = root(
            lambda shape: (
                special.gammainc(shape, special.gammaincinv(shape, 0.975) * low / high) - 0.025 if shape > 1e-3 else 1
            )
        )
        return {"shape": shape, "scale": high / special.gammaincinv(shape, 0.975)}

    def alpha_for(beta: float) -> float:
        return root(lambda alpha: special.betainc(alpha, beta, low) - 0.025)

    beta = math.exp(
        optimize.brentq(lambda log: special.betainc(alpha_for(math.exp(log)), math.exp(log), high) - 0.975, -3, 24)
    )
    return {"alpha": alpha_for(beta), "beta": beta}
