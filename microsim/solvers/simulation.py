"""What is asked of a solver, and what every solver gives back."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from microsim.compiler.evaluation import Floats
from microsim.compiler.stages import MEMBER, QALYS, Channel
from microsim.language.document import Text


@dataclass(frozen=True)
class Settings:
    solver: str
    patients: int
    seed: int = 1
    threads: int = 1
    replicates: int | None = None


@dataclass(frozen=True)
class Detail:
    """Cost, QALYs and life-years are always counted. Anything more takes a little time."""

    outcomes: Collection[str] | None = ()  # None for all of them.
    series: bool = False
    trace: bool = False
    flows: bool = False
    errors: bool = True
    subgroup: Text | None = None


EVERYTHING = Detail(None, series=True, trace=True, flows=True)


@dataclass(frozen=True)
class Simulation:
    """Per person, or totals for a real population. An arm is one set of parameter values, and is the first axis."""

    channels: Sequence[Channel]
    totals: Floats  # Arm, strategy, channel.
    covariances: Floats  # Of the totals' Monte Carlo error: arm, then strategy and channel twice. NaN if unknown.
    paired: Floats  # Likewise of the comparator's cost and QALYs, then of each other strategy's increments.
    series: Floats  # Arm, strategy, cycle, channel. Undiscounted, and with no cycles unless asked for.
    trace: Floats  # Arm, strategy, point, level: people, or shares of the starting cohort.

    def of(self, channel: Channel, values: Floats) -> Floats:
        """One channel of the totals or the series."""
        return values[..., self.channels.index(channel)] if channel in self.channels else np.zeros(values.shape[:-1])

    def cost(self, values: Floats) -> Floats:
        return sum((self.of(c, values) for c in self.channels if c.kind == "cost"), np.zeros(values.shape[:-1]))

    def per_member(self) -> Simulation:
        """For one arm of a subgroup's run: from figures per person in the cohort to figures per member."""
        totals, count = self.totals[0], self.totals.shape[1]
        shares = self.of(MEMBER, totals)
        picks = np.array([[c.kind == "cost" for c in self.channels], [c == QALYS for c in self.channels]], float)
        slopes = np.zeros((count, 2, *totals.shape))
        for i, (own, share) in enumerate(zip(totals, shares, strict=True)):
            slopes[i, :, i] = picks / share
            slopes[i, :, i, self.channels.index(MEMBER)] = -(picks @ own) / share**2
        slopes[1:] -= slopes[0]
        flat = slopes.reshape(2 * count, -1)
        paired = (
            flat @ self.covariances[0].reshape(totals.size, -1) @ flat.T if self.covariances.size else self.paired[0]
        )
        return replace(self, totals=self.totals / shares[:, None], paired=paired[None])

    @staticmethod
    def joined(parts: Sequence[Simulation]) -> Simulation:
        arrays = (np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Simulation)[1:])
        return Simulation(parts[0].channels, *arrays)
