"""Means and covariances that can be gathered in pieces, in a fixed order, with no loss of precision."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from microsim.form.evaluation import Floats

_WORTH_A_KERNEL = 500_000  # Products.


@dataclass(frozen=True)
class Moments:
    """Of independent units: people, families or replicates."""

    units: int
    totals: Floats
    products: Floats  # Of deviations from the mean: a matrix, or only its diagonal.
    fourths: Floats | None = None  # Fourth powers of deviations, each from the mean of the piece that it was in.

    @classmethod
    def of(cls, rows: Floats, fourths: bool = False) -> Moments:
        """From a row for each quantity and a column for each unit. The rows may be overwritten."""
        origin, (count, units) = rows[:, 0].copy(), rows.shape
        if rows.size * count >= _WORTH_A_KERNEL:
            return cls._by_kernel(np.ascontiguousarray(rows), fourths)
        rows -= origin[:, None]  # About the first unit, which keeps a small variance exact.
        sums = np.einsum("ij->i", rows)
        products = np.einsum("ik,jk->ij", rows, rows)  # Not BLAS, whose sums depend on its own threads.
        found = cls(units, origin * units + sums, products - np.outer(sums, sums) / units)
        if not fourths:
            return found
        rows -= sums[:, None] / units
        rows *= rows
        return replace(found, fourths=np.einsum("ij,ij->i", rows, rows))

    @classmethod
    def _by_kernel(cls, rows: Floats, fourths: bool) -> Moments:
        from microsim.solvers.machine.cache import compiled
        from microsim.solvers.machine.products import TILE, add_products

        (count, units), totals = rows.shape, np.einsum("ij->i", rows)
        width, means = -(-count // 4) * 4, totals / units
        means = np.where(abs(means - rows[:, 0]) <= 1e-11 * abs(means), rows[:, 0], means)  # Exact if all are alike.
        arrays = rows, means, np.zeros((width, TILE)), np.zeros((width, width, 4)), np.zeros((count, 4))
        compiled(add_products, *arrays)(*arrays)
        upper = np.triu(arrays[3].sum(axis=2)[:count, :count])
        return cls(units, totals, upper + np.triu(upper, 1).T, arrays[4].sum(axis=1) if fourths else None)

    def __add__(self, other: Moments) -> Moments:
        """Chan, Golub and LeVeque 1979."""
        units, gap = self.units + other.units, other.totals / other.units - self.totals / self.units
        gap = np.where(abs(gap) > 1e-13 * abs(self.totals / self.units), gap, 0)
        between = np.outer(gap, gap) if self.products.ndim == 2 else gap * gap
        return Moments(
            units,
            self.totals + other.totals,
            self.products + other.products + between * (self.units * other.units / units),
            None if self.fourths is None or other.fourths is None else self.fourths + other.fourths,
        )

    def covariance_of_totals(self) -> Floats:
        """NaN where it is unknown: for a single unit, and off a diagonal that was all that was kept."""
        products = self.products
        if products.ndim == 1:
            products = np.where(np.eye(len(products), dtype=bool), products, np.nan)
        return products * (self.units / (self.units - 1) if self.units > 1 else np.nan)
