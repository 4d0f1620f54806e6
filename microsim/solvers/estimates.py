"""From sums over people, families or replicates to one arm's results, with their Monte Carlo error."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from microsim.compiler.evaluation import Floats
from microsim.compiler.stages import QALYS, Channel
from microsim.solvers.moments import Moments
from microsim.solvers.simulation import Simulation


@dataclass(frozen=True)
class Gathered:
    """Sums for every strategy. The moments of a strategy are those of its channels, then of its head count."""

    moments: Sequence[Moments]
    paired: Moments  # Cost, QALYs and perhaps head count: of the comparator, then of each other strategy less that.
    series: Floats
    trace: Floats
    scale: Floats  # For each strategy, what a figure per head is multiplied by.
    pieces: int  # How many make up the arm,
    done: int = 1  # and how many are in here.

    @classmethod
    def of(cls, channels: Sequence[Channel], by_unit: Floats, series: Floats, trace: Floats, scale: Floats, pieces: int) -> Gathered:
        """`by_unit` is (strategy, channels and head count, unit)."""
        cost = sum((by_unit[:, i] for i, c in enumerate(channels) if c.kind == "cost"), np.zeros_like(by_unit[:, -1]))
        paired = np.stack([cost, by_unit[:, channels.index(QALYS)], by_unit[:, -1]], axis=1)
        return cls([Moments.of(rows) for rows in by_unit], paired_moments(paired), series, trace, scale, pieces)

    def __add__(self, other: Gathered) -> Gathered:
        moments = [one + another for one, another in zip(self.moments, other.moments, strict=True)]
        sums = (self.paired + other.paired, self.series + other.series, self.trace + other.trace)
        return Gathered(moments, *sums, self.scale, self.pieces, self.done + other.done)

    def per_head(self, channels: Sequence[Channel]) -> Simulation:
        """Each sum over its head count, times a strategy's scale. Errors follow by the delta method."""
        heads = np.array([each.totals[-1] for each in self.moments])
        with np.errstate(all="ignore"):  # An empty subgroup has no results.
            factors = self.scale / heads
            means = np.array([each.totals[:-1] for each in self.moments]) / heads[:, None]
            covariances = [_of_ratios(each, mean) * f * f for each, mean, f in zip(self.moments, means, factors, strict=True)]
            series, trace = (values * factors[:, None, None] for values in (self.series, self.trace))
            paired = self._paired(factors)
        totals = means * self.scale[:, None]
        impersonal = [i for i, channel in enumerate(channels) if not channel.personal]
        totals[:, impersonal] = series[..., impersonal].sum(axis=1)
        return Simulation(channels, *(each[None] for each in (totals, np.array(covariances), paired, series, trace)))

    def _paired(self, factors: Floats) -> Floats:
        count = len(factors)
        width = len(self.paired.totals) // count
        undo = np.eye(count)
        undo[:, 0] = 1
        totals = undo @ self.paired.totals.reshape(count, width)
        ratios = np.zeros((count, 2, count, width))
        for i, factor in enumerate(factors):
            ratios[i, :, i, :2] = np.eye(2) * factor
            if width == 3:
                ratios[i, :, i, 2] = -totals[i, :2] / totals[i, 2] * factor
        ratios[:, :, 0] = ratios.sum(axis=2)
        ratios[1:] -= ratios[0]
        slopes = ratios.reshape(2 * count, -1)
        return np.einsum("ij,kj->ik", np.einsum("ij,jk->ik", slopes, self.paired.covariance_of_totals()), slopes)


Task = Callable[[], Gathered | Simulation]


def paired_moments(by_strategy: Floats) -> Moments:
    by_strategy[1:] -= by_strategy[0]
    return Moments.of(by_strategy.reshape(-1, by_strategy.shape[-1]))


def _of_ratios(moments: Moments, means: Floats) -> Floats:
    covariance = moments.covariance_of_totals()
    if moments.products.ndim == 1:
        return covariance[:-1, :-1]
    cross = np.outer(means, covariance[-1, :-1])
    return np.asarray(covariance[:-1, :-1] - cross - cross.T + np.outer(means, means) * covariance[-1, -1])
