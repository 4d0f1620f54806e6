"""From sums over people, families or replicates to one parameter set's results, with their Monte Carlo error."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from microsim.form.channels import QALYS, Channel, Role
from microsim.form.evaluation import Floats
from microsim.solvers.moments import Moments
from microsim.solvers.simulation import Simulation


@dataclass(frozen=True)
class Gathered:
    """Sums for every strategy. The first quantity of each set of moments is the head count."""

    moments: Moments  # Each strategy's channels.
    paired: Moments  # The comparator's cost and QALYs, then each other strategy's less those.
    series: Floats
    trace: Floats
    scale: Floats  # For each strategy, what a figure per head is multiplied by.
    pieces: int  # How many make up the run of one parameter set,
    done: int = 1  # and how many are in here.

    @classmethod
    def of(
        cls,
        channels: Sequence[Channel],
        by_unit: Floats,
        heads: Floats,
        series: Floats,
        trace: Floats,
        scale: Floats,
        pieces: int,
    ) -> Gathered:
        """`by_unit` is (strategy, channel, unit), and `heads` is the people in each unit."""
        cost = by_unit[:, [i for i, channel in enumerate(channels) if channel.role is Role.COST]].sum(axis=1)
        paired = np.stack([cost, by_unit[:, channels.index(QALYS)]], axis=1)
        paired[1:] -= paired[0]
        moments, increments = (
            Moments.of(np.vstack([heads, rows.reshape(-1, len(heads))])) for rows in (by_unit, paired)
        )
        return cls(moments, increments, series, trace, scale, pieces)

    def __add__(self, other: Gathered) -> Gathered:
        sums = (
            self.moments + other.moments,
            self.paired + other.paired,
            self.series + other.series,
            self.trace + other.trace,
        )
        return Gathered(*sums, self.scale, self.pieces, self.done + other.done)

    def per_head(self, channels: Sequence[Channel]) -> Simulation:
        """The finished results: each sum over the head count, times its strategy's scale."""
        count, factors = len(self.scale), self.scale / self.moments.totals[0]
        totals = self.moments.totals[1:].reshape(count, -1) * factors[:, None]
        series, trace = (values * factors[:, None, None] for values in (self.series, self.trace))
        impersonal = [i for i, channel in enumerate(channels) if not channel.personal]
        totals[:, impersonal] = series[..., impersonal].sum(axis=1)
        covariances = (
            _about_ratios(self.moments).reshape(*totals.shape * 2) * factors[:, None, None, None] * factors[:, None]
        )
        # An increment is its own sum times its factor, plus the comparator's times any difference in factors.
        slopes = np.diag(factors)
        slopes[1:, 0] = factors[1:] - factors[0]
        slopes = np.kron(slopes, np.eye(2))
        paired = np.einsum("ij,kj->ik", np.einsum("ij,jk->ik", slopes, _about_ratios(self.paired)), slopes)
        return Simulation(channels, *(each[None] for each in (totals, covariances, paired, series, trace)))


def paired_moments(by_strategy: Floats) -> Moments:
    """The moments of increments, from an array of (strategy, cost or QALYs, person) that is overwritten."""
    by_strategy[1:] -= by_strategy[0]
    moments = Moments.of(by_strategy.reshape(-1, by_strategy.shape[-1]))
    return Moments(moments.units, np.append(moments.units, moments.totals), np.pad(moments.products, (1, 0)))


def _about_ratios(moments: Moments) -> Floats:
    """The covariance of the sums, less what is only due to units of different sizes (the delta method)."""
    covariance = moments.covariance_of_totals()
    if moments.products.ndim == 1:
        return covariance[1:, 1:]
    means = moments.totals[1:] / moments.totals[0]
    cross = np.outer(means, covariance[0, 1:])
    return np.asarray(covariance[1:, 1:] - cross - cross.T + np.outer(means, means) * covariance[0, 0])
