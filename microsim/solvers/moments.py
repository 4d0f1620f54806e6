"""Means and covariances that can be gathered in pieces, in a fixed order, with no loss of precision."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from microsim.form.evaluation import Floats


@dataclass(frozen=True)
class Moments:
    """Of independent units: people, families or replicates."""

    units: int
    totals: Floats
    products: Floats  # Of deviations from the mean: a matrix, or only its diagonal.
    fourths: Floats | None = None  # Fourth powers of deviations, each from the mean of the piece that it was in.

    @classmethod
    def of(cls, rows: Floats, fourths: bool = False) -> Moments:
        """From a row for each quantity and a column for each unit. The rows are overwritten."""
        origin, units = rows[:, 0].copy(), rows.shape[1]
        rows -= origin[:, None]  # About the first unit, which keeps a small variance exact.
        sums, products = np.einsum("ij->i", rows), np.zeros((len(rows), len(rows)))
        for i, row in enumerate(rows):  # Not BLAS, whose sums depend on its own threads.
            products[i, i:] = products[i:, i] = np.einsum("j,kj->k", row, rows[i:])
        found = cls(units, origin * units + sums, products - np.outer(sums, sums) / units)
        if not fourths:
            return found
        rows -= sums[:, None] / units
        rows *= rows
        return replace(found, fourths=np.einsum("ij,ij->i", rows, rows))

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
