"""Means and covariances that can be gathered in pieces, in a fixed order, with no loss of precision."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from microsim.form.evaluation import Floats

_WORTH_A_KERNEL = 500_000  # Products.


@dataclass(frozen=True)
class Moments:
    """Of independent units: people, families or replicates. The arrays may have a first axis for parameter sets."""

    units: int
    totals: Floats
    products: Floats  # Of deviations from the mean: a matrix, or only its diagonal.
    fourths: Floats | None = None  # Fourth powers of deviations, each from near the mean of the piece that it was in.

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
        from microsim.solvers.machine.products import read_sheets, sheet_size, sum_products

        sheet = np.zeros(sheet_size(len(rows)))
        compiled(sum_products, rows, sheet)(rows, sheet)
        totals, products, powers = (each[0] for each in read_sheets(sheet[None], len(rows)))
        return cls(rows.shape[1], totals, products, powers if fourths else None)

    @property
    def is_diagonal(self) -> bool:
        return self.products.ndim == self.totals.ndim

    def with_heads(self) -> Moments:
        """For units that are single people: with their head count put first."""
        return Moments(
            self.units,
            _led_by(self.units, self.totals),
            _led_by(0, self.products, 2 - self.is_diagonal),
            None if self.fourths is None else _led_by(0, self.fourths),
        )

    def __add__(self, other: Moments) -> Moments:
        """Chan, Golub and LeVeque 1979."""
        units, gap = self.units + other.units, other.totals / other.units - self.totals / self.units
        gap = np.where(abs(gap) > 1e-13 * abs(self.totals / self.units), gap, 0)
        between = gap * gap if self.is_diagonal else gap[..., None] * gap[..., None, :]
        return Moments(
            units,
            self.totals + other.totals,
            self.products + other.products + between * (self.units * other.units / units),
            None if self.fourths is None or other.fourths is None else self.fourths + other.fourths,
        )

    def covariance_of_totals(self) -> Floats:
        """NaN where it is unknown: for a single unit, and off a diagonal that was all that was kept."""
        products = self.products
        if self.is_diagonal:
            products = np.where(np.eye(products.shape[-1], dtype=bool), products[..., None], np.nan)
        return products * (self.units / (self.units - 1) if self.units > 1 else np.nan)


def _led_by(first: float, values: Floats, axes: int = 1) -> Floats:
    """With one more place at the start of the last axes. `np.pad` would take longer than a small task."""
    result = np.full((*values.shape[:-axes], *(size + 1 for size in values.shape[-axes:])), float(first))
    result[(slice(None),) * (values.ndim - axes) + (slice(1, None),) * axes] = values
    return result
