"""Turning a transition matrix for some period, or a matrix of rates, into the probabilities for one cycle.

The whole matrix is converted at once. Converting cell by cell would leave out those who make two moves in the period.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Stack = NDArray[np.float64]  # Of (matrix, row, column).
NO_ROOT = -1.0  # Every cell of a matrix that has no real root.


def _exponential(rates: Stack, years: Stack) -> Stack:
    """exp(Q t), which solves Kolmogorov's forward equations."""
    from scipy.linalg import expm

    return np.asarray(expm(rates * years[:, None, None]))


def _power(probabilities: Stack, powers: Stack) -> Stack:
    """The principal power, through the eigenvalues, unless two eigenvectors are nearly the same."""
    values, vectors = np.linalg.eig(probabilities)
    values = np.where(abs(values) < 1e-12, 0, values).astype(complex)  # A root would magnify their rounding errors.
    sound = np.linalg.cond(vectors) < 1e4
    result = np.empty(probabilities.shape, complex)
    result[sound] = (vectors * (values ** powers[:, None])[:, None, :])[sound] @ np.linalg.inv(vectors[sound])
    for position in np.flatnonzero(~sound):
        result[position] = _defective_power(probabilities[position], float(powers[position]))
    return np.where((abs(result.imag) < 1e-9).all(axis=(1, 2), keepdims=True), result.real, NO_ROOT)


def _defective_power(matrix: Stack, power: float) -> Any:
    from scipy.linalg import fractional_matrix_power

    if abs(power - round(power)) < 1e-12:
        return np.linalg.matrix_power(matrix, round(power))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of a singular matrix, for which the result is checked below.
        found = fractional_matrix_power(matrix, power)
        undone = np.isfinite(found).all() and np.allclose(fractional_matrix_power(found, 1 / power), matrix, atol=1e-7)
    return found if undone else NO_ROOT


CONVERSIONS = {"exponential": _exponential, "power": _power}


def converted(conversion: str, parts: Sequence[Any]) -> Stack:
    """From arrays of each cell, row by row, and then of the conversion's own number. The cells run along a last axis.

    Each distinct matrix is converted once. One with an impossible cell is NaN throughout.
    """
    size, given = math.isqrt(len(parts) - 1), np.stack(np.broadcast_arrays(*parts), axis=-1)
    rows = np.ascontiguousarray(given).reshape(-1, len(parts))
    _, first, repeats = np.unique(rows.view(f"V{rows.strides[0]}").ravel(), return_index=True, return_inverse=True)
    distinct, result = rows[first], np.full((len(first), size * size), np.nan)
    if (sound := np.isfinite(distinct).all(axis=1)).any():
        found = CONVERSIONS[conversion](distinct[sound, :-1].reshape(-1, size, size), distinct[sound, -1])
        result[sound] = found.reshape(-1, size * size)
    return np.asarray(result[repeats].reshape(*given.shape[:-1], size * size))
