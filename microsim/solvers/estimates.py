"""From sums over people, families or replicates to the results of one parameter set, with their Monte Carlo error."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from microsim.form.channels import Channel, Role, benefits
from microsim.form.evaluation import Floats
from microsim.solvers.moments import Moments
from microsim.solvers.simulation import Noise, Simulation

GROUPS = 32  # For the jackknife, units are dealt into at most so many groups.


@dataclass(frozen=True)
class Course:
    """Sums by cycle over some units, for every strategy."""

    heads: float
    totals: Floats
    series: Floats
    trace: Floats

    def __add__(self, other: Course) -> Course:
        return Course(*(getattr(self, field.name) + getattr(other, field.name) for field in fields(self)))


@dataclass(frozen=True)
class Gathered:
    """Sums for every strategy. The first quantity of each set of moments is the head count."""

    moments: Moments  # Each strategy's channels.
    paired: Moments  # The comparator's cost and `benefits`, then each other strategy's less those.
    groups: Mapping[int, Course]  # Just one, unless the jackknife is needed.
    scale: Floats  # For each strategy, what a figure per head is multiplied by.
    pieces: int  # How many make up the run of one parameter set,
    done: int = 1  # and how many are in here.

    def __add__(self, other: Gathered) -> Gathered:
        groups = dict(self.groups)
        for group, course in other.groups.items():
            groups[group] = groups[group] + course if group in groups else course
        sums = self.moments + other.moments, self.paired + other.paired
        return Gathered(*sums, groups, self.scale, self.pieces, self.done + other.done)

    def per_head(self, channels: Sequence[Channel]) -> Simulation:
        """The finished results: each sum over the head count, times its strategy's scale."""
        count, factors = len(self.scale), self.scale / self.moments.totals[0]
        whole = functools.reduce(Course.__add__, self.groups.values())
        totals = self.moments.totals[1:].reshape(count, -1) * factors[:, None]
        series, trace = (values * factors[:, None, None] for values in (whole.series, whole.trace))
        impersonal = [i for i, channel in enumerate(channels) if not channel.personal]
        totals[:, impersonal] = series[..., impersonal].sum(axis=1)
        covariances = (
            _about_ratios(self.moments).reshape(*totals.shape * 2) * factors[:, None, None, None] * factors[:, None]
        )
        # An increment is its own sum times its factor, plus the comparator's times any difference in factors.
        slopes = np.diag(factors)
        slopes[1:, 0] = factors[1:] - factors[0]
        slopes = np.kron(slopes, np.eye(1 + len(benefits(channels))))
        paired = np.einsum("ij,kj->ik", np.einsum("ij,jk->ik", slopes, _about_ratios(self.paired)), slopes)
        found = Simulation(channels, totals[None], covariances[None], paired[None], series[None], trace[None])
        if (fourths := self.paired.fourths) is None:
            return found
        bearers = np.divide(np.diag(self.paired.products) ** 2, fourths, out=np.zeros(len(fourths)), where=fourths > 0)
        left_out = self._left_out(found, whole) if len(self.groups) > 1 else None
        return replace(found, noise=Noise(self.moments.units, bearers[1:].reshape(count, -1), left_out))

    def _left_out(self, found: Simulation, whole: Course) -> Simulation:
        def without_each(name: str) -> Floats:
            everything = getattr(whole, name)
            scale = self.scale.reshape(-1, *[1] * (everything.ndim - 1))
            return np.array(
                [(everything - getattr(x, name)) * scale / (whole.heads - x.heads) for x in self.groups.values()]
            )

        return replace(found, totals=without_each("totals"), series=without_each("series"), trace=without_each("trace"))


def moments_by_unit(
    channels: Sequence[Channel], by_unit: Floats, heads: Floats, noise: bool
) -> tuple[Moments, Moments]:
    """Those of the channels and of the increments, from (strategy, channel, unit) and the people in each unit."""
    cost = by_unit[:, [i for i, channel in enumerate(channels) if channel.role is Role.COST]].sum(axis=1)
    paired = np.stack([cost, *(by_unit[:, channels.index(each)] for each in benefits(channels))], axis=1)
    paired[1:] -= paired[0]
    own, increments = (np.vstack([heads, rows.reshape(-1, len(heads))]) for rows in (by_unit, paired))
    return Moments.of(own), Moments.of(increments, noise)


def paired_moments(by_strategy: Floats, noise: bool) -> Moments:
    """From an array of (strategy, cost or QALYs, person), with increments after the first. It may be overwritten."""
    own = Moments.of(by_strategy.reshape(-1, by_strategy.shape[-1]), noise)
    fourths = None if own.fourths is None else np.append(0, own.fourths)
    return Moments(own.units, np.append(own.units, own.totals), np.pad(own.products, (1, 0)), fourths)


def _about_ratios(moments: Moments) -> Floats:
    """The covariance of the sums, less what is only due to units of different sizes (the delta method)."""
    covariance = moments.covariance_of_totals()
    if moments.products.ndim == 1:
        return covariance[1:, 1:]
    means = moments.totals[1:] / moments.totals[0]
    cross = np.outer(means, covariance[0, 1:])
    return np.asarray(covariance[1:, 1:] - cross - cross.T + np.outer(means, means) * covariance[0, 0])
