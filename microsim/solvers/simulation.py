"""What is asked of a solver, and what every solver gives back."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from microsim.form.channels import MEMBERS, QALYS, Channel, Role
from microsim.form.evaluation import Floats
from microsim.language.document import Text


@dataclass(frozen=True)
class Detail:
    """What an analysis needs counted. Cost, QALYs and life-years always are, and anything more takes a little time."""

    outcomes: Collection[str] | None = ()  # None for all of them.
    series: bool = False
    trace: bool = False
    flows: bool = False
    errors: bool = True
    subgroup: Text | None = None
    noise: bool = False  # Whether to find out how far the standard errors can be trusted.


EVERYTHING = Detail(None, series=True, trace=True, flows=True, noise=True)


@dataclass(frozen=True)
class Noise:
    """What one run's standard errors rest on."""

    units: int  # Independent people, families or replicates.
    # By strategy, for the increments of cost and QALYs: the effective number of units from which the variance comes,
    # (sum of d²)² / (sum of d⁴) for deviations d. It is k if k units differ alike from all the others.
    bearers: Floats
    left_out: Simulation | None  # For the jackknife: the results without each group of units in turn.


@dataclass(frozen=True)
class Simulation:
    """The results of some parameter sets, which are the first axis.
    They are per person, or a real population's totals.
    """

    channels: Sequence[Channel]
    totals: Floats  # Parameter set, strategy, channel.
    covariances: (
        Floats  # Of the totals' Monte Carlo error: parameter set, then strategy and channel twice. NaN if unknown.
    )
    paired: Floats  # Likewise of the comparator's cost and QALYs, then of each other strategy's increments.
    series: Floats  # Parameter set, strategy, cycle, channel. Undiscounted, so no way to a shorter horizon's totals.
    trace: Floats  # Parameter set, strategy, point, level: people, or shares of the starting cohort.

    noise: Noise | None = None  # For a single parameter set under a random solver, if it was asked for.

    def of(self, channel: Channel, values: Floats) -> Floats:
        """One channel of the totals or the series."""
        return values[..., self.channels.index(channel)] if channel in self.channels else np.zeros(values.shape[:-1])

    def cost(self, values: Floats) -> Floats:
        """All the cost categories of the totals or the series together."""
        return sum((self.of(c, values) for c in self.channels if c.role is Role.COST), np.zeros(values.shape[:-1]))

    def per_member(self) -> Simulation:
        """A subgroup's run, from figures per person in the cohort to figures per member. Errors are by the delta
        method.
        """
        totals, count = self.totals[0], self.totals.shape[1]
        shares = self.of(MEMBERS, totals)
        picks = np.array([[c.role is Role.COST for c in self.channels], [c == QALYS for c in self.channels]], float)
        slopes = np.zeros((count, 2, *totals.shape))
        for i, (own, share) in enumerate(zip(totals, shares, strict=True)):
            slopes[i, :, i] = picks / share
            slopes[i, :, i, self.channels.index(MEMBERS)] = -(picks @ own) / share**2
        slopes[1:] -= slopes[0]
        flat = slopes.reshape(2 * count, -1)
        paired = (
            flat @ self.covariances[0].reshape(totals.size, -1) @ flat.T if self.covariances.size else self.paired[0]
        )
        return replace(self, totals=self.totals / shares[:, None], paired=paired[None])

    def one_set(self, position: int, cycles: int) -> Simulation:
        """One parameter set's results, with series of this many cycles. Nothing happens after its own last cycle."""
        own = slice(position, position + 1)
        series, trace = self.series[own, :, :cycles], self.trace[own, :, : cycles + 1]
        if short := series.shape[2] and cycles - series.shape[2]:
            series = np.pad(series, [(0, 0), (0, 0), (0, short), (0, 0)])
        if short := trace.shape[2] and cycles + 1 - trace.shape[2]:
            trace = np.pad(trace, [(0, 0), (0, 0), (0, short), (0, 0)], "edge")
        return Simulation(self.channels, self.totals[own], self.covariances[own], self.paired[own], series, trace)

    @staticmethod
    def joined(parts: Sequence[Simulation]) -> Simulation:
        if len(parts) == 1:
            return parts[0]
        names = ("totals", "covariances", "paired", "series", "trace")
        totals, covariances, paired, series, trace = (
            np.concatenate([getattr(x, name) for x in parts]) for name in names
        )
        return Simulation(parts[0].channels, totals, covariances, paired, series, trace)
