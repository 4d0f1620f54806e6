"""A problem of allocation, and the record of every policy tried on it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
# From policies (a row each) to their objective, and to what each constraint uses and allows. NaN is impossible.
Evaluate = Callable[[Floats], tuple[Floats, Floats, Floats]]


@dataclass(frozen=True)
class Trial:
    policy: Floats
    objective: float
    slack: Floats  # Of each constraint, as a share of its size. Below 0 it is broken.
    method: str

    @property
    def excess(self) -> float:
        broken = np.maximum(-self.slack - 1e-12, 0).sum()  # Beyond rounding.
        return float(broken) if np.isfinite(broken) and np.isfinite(self.objective) else np.inf

    @property
    def merit(self) -> tuple[float, float]:
        """Any policy within the constraints beats any outside them."""
        return -self.excess, self.objective if np.isfinite(self.objective) else -np.inf


@dataclass
class Search:
    """The objective is maximized. A decision with a step takes only the values low + k x step; others have NaN."""

    low: Floats
    high: Floats
    step: Floats
    evaluate: Evaluate
    method: str = "start"
    tried: dict[bytes, Trial] = field(default_factory=dict)
    sizes: Floats | None = None

    @property
    def steps(self) -> Floats:
        return np.asarray(np.floor((self.high - self.low) / self.step + 1e-9))

    def snapped(self, policies: Floats) -> Floats:
        inside = np.clip(policies, self.low, self.high)
        on_grid = self.low + np.minimum(np.rint((inside - self.low) / self.step), self.steps) * self.step
        return np.where(np.isnan(self.step), inside, on_grid.round(12)) + 0.0

    def attempt(self, policies: Floats | list[Floats]) -> list[Trial]:
        """Each policy's result. None is worked out twice."""
        rows = self.snapped(np.array(policies, float).reshape(-1, len(self.low)))
        if new := {row.tobytes(): row for row in rows if row.tobytes() not in self.tried}:
            objective, used, allowed = self.evaluate(np.array(list(new.values())))
            if self.sizes is None:
                limits, uses = (np.nan_to_num(abs(each)).max(axis=0) for each in (allowed, used))
                self.sizes = np.where(limits > 0, limits, np.where(uses > 0, uses, 1))
            for (key, row), value, slack in zip(new.items(), objective, (allowed - used) / self.sizes, strict=True):
                self.tried[key] = Trial(row, float(value), slack, self.method)
        return [self.tried[row.tobytes()] for row in rows]

    def ranked(self) -> list[Trial]:
        return sorted(self.tried.values(), key=lambda trial: trial.merit, reverse=True)

    def best(self) -> Trial:
        return best_of(list(self.tried.values()))


def best_of(trials: list[Trial]) -> Trial:
    return max(trials, key=lambda trial: trial.merit)
