"""What is asked of a solver, and what every solver gives back."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields

import numpy as np

from microsim.compiler.evaluation import Floats
from microsim.compiler.stages import Channel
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
    covariances: Floats  # Of the totals' Monte Carlo error: arm, strategy, channel, channel.
    paired: Floats  # Likewise of the comparator's cost and QALYs, then of each other strategy's increments.
    series: Floats  # Arm, strategy, cycle, channel. Undiscounted, and with no cycles unless asked for.
    trace: Floats  # Arm, strategy, point, level: people, or shares of the starting cohort.

    def of(self, channel: Channel, values: Floats) -> Floats:
        """One channel of the totals or the series."""
        return values[..., self.channels.index(channel)] if channel in self.channels else np.zeros(values.shape[:-1])

    def cost(self, values: Floats) -> Floats:
        return sum((self.of(c, values) for c in self.channels if c.kind == "cost"), np.zeros(values.shape[:-1]))

    @staticmethod
    def joined(parts: Sequence[Simulation]) -> Simulation:
        arrays = (np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Simulation)[1:])
        return Simulation(parts[0].channels, *arrays)
