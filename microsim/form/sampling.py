"""Drawing from distributions by their quantiles, so that one uniform or normal number fixes one value."""

import math
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# Standard normal scores at which a person's distribution is tabulated. Between them it is read linearly,
# which is right to about five parts in a million. No drawn score lies outside them.
SCORES = np.linspace(-6.4, 6.4, 2049)


def normal_cdf(scores: Any) -> Floats:
    return np.asarray(np.vectorize(math.erfc, otypes=[float])(-np.asarray(scores) / math.sqrt(2)) / 2)


def normal_quantile(shares: Any) -> Floats:
    # The standard library's, since importing scipy would double the start-up time of a run.
    inverse = NormalDist().inv_cdf

    def score(share: float) -> float:
        return inverse(share) if 0 < share < 1 else -math.inf if share <= 0 else math.inf if share >= 1 else math.nan

    return np.asarray(np.vectorize(score, otypes=[float])(shares))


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
