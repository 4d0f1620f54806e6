"""A fit's covariance matrix, checked and given as standard errors and correlations."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from microsim.compiler.fits.estimates import Estimate, constant
from microsim.errors import suggest
from microsim.form.evaluation import Floats
from microsim.language import files
from microsim.language.document import Text
from microsim.language.fields import validated
from microsim.language.schema.coefficients import Coefficients, MatrixFile

_MOST_ROUNDING = 0.01  # On the scale of a correlation. No more is put down to rounding, however few the digits.
_NOISE = 1e-6  # What a program's own arithmetic may leave, on that scale.


def spread_of(
    name: Text, fit: Coefficients, estimates: Sequence[Estimate], spelled: Callable[[str], str], notes: list[str]
) -> tuple[Floats, Floats]:
    """The standard errors and the matrix of correlations, in the order of the estimates."""
    size = len(estimates)
    if fit.covariance is None and fit.cholesky is None:
        notes.append(f"'{name}' has no 'covariance', so a PSA holds its coefficients fixed.")
        return np.zeros(size), np.eye(size)
    if fit.covariance is not None and fit.cholesky is not None:
        raise name.error(f"'{name}' takes 'covariance' or 'cholesky', not both.")
    key = "covariance" if fit.cholesky is None else "cholesky"
    what, wanted = f"the '{key}' of '{name}'", [each.name for each in estimates]
    labels, rows = _rows(name, what, getattr(fit, key))
    names = [spelled(label) for label in labels] if any(labels) else list(map(str, wanted))
    for label, row in zip(names, rows, strict=False):
        if label not in wanted:
            raise row[0].error(f"{what} has a row '{label}', which is not among its estimates.{suggest(label, wanted)}")
    if missing := [each for each in wanted if each not in names]:
        raise rows[0][0].error(f"{what} has no row for '{missing[0]}'. Are the two from the same fit?")
    if len(rows) != size:
        raise rows[0][0].error(f"{what} needs {size} rows, one for each of {', '.join(wanted)}, but has {len(rows)}.")
    matrix, rounding = _filled(what, rows, mirrored=key == "covariance")
    if key == "cholesky":
        if np.triu(matrix, 1).any() and np.tril(matrix, -1).any():
            raise rows[0][0].error(f"{what} is not a triangle. If it is the covariance, call it 'covariance'.")
        matrix = matrix.T @ matrix if np.triu(matrix, 1).any() else matrix @ matrix.T
    errors, correlations = _checked(what, names, [row[0] for row in rows], matrix, rounding, notes)
    order = [names.index(each) for each in wanted]
    for each, error in zip(estimates, errors[order], strict=True):
        if abs(each.se - error) > 0.05 * error + _rounding(repr(each.se)):
            raise each.name.error(
                f"the standard error of '{each.name}' is {each.se:.4g} here, but {error:.4g} by {what}. Take both "
                "from the same fit, on the same scale."
            )
    return errors[order], correlations[np.ix_(order, order)]


def _rows(name: Text, what: str, written: object) -> tuple[list[str], list[list[Text]]]:
    if isinstance(written, list):
        rows = [row if isinstance(row, list) else [row] for row in written]
        if not rows or not all(row and all(isinstance(cell, Text) for cell in row) for row in rows):
            raise name.error(f"{what} takes a list of rows of numbers, such as [[0.01], [-0.012, 0.04]], or a file.")
        return [], rows
    from microsim.reading.fits import read_matrix

    file = validated(MatrixFile, written if isinstance(written, dict) else {"file": written}, name.location)
    found = read_matrix(files.existing(file.file), file.sheet)
    return [row.name for row in found], [[Text(cell, row.location) for cell in row.figures] for row in found]


def _rounding(text: str) -> float:
    """Half a unit in the last place of a printed figure."""
    printed = re.fullmatch(r"[-+]?\d*\.(\d+)(?:e([-+]?\d{1,3}))?", text.lower())
    return 0.5 * 10.0 ** min(int(printed[2] or 0) - len(printed[1]), 300) if printed else 0.0


def _filled(what: str, rows: list[list[Text]], mirrored: bool) -> tuple[Floats, Floats]:
    """The whole matrix, and how far rounding may have moved each cell."""
    size, triangle = len(rows), len(rows[0]) == 1
    both = np.zeros((2, size, size))
    for i, row in enumerate(rows):
        if len(row) != (needed := i + 1 if triangle else size):
            raise row[0].error(
                f"row {i + 1} of {what} needs {needed} numbers, but has {len(row)}. Give the whole matrix, or its "
                "lower triangle with the diagonal."
            )
        both[:, i, :needed] = [list(map(constant, row)), list(map(_rounding, row))]
    if triangle and mirrored:
        both += np.tril(both, -1).transpose(0, 2, 1)
    return both[0], both[1]


def _checked(
    what: str, names: list[str], places: list[Text], matrix: Floats, rounding: Floats, notes: list[str]
) -> tuple[Floats, Floats]:
    for i, name in enumerate(names):
        if not 0 <= matrix[i, i] < math.inf:
            raise places[i].error(f"in {what}, the variance of '{name}' is {matrix[i, i]:g}. It must be 0 or more.")
        if matrix[i, i] == 0 and (matrix[i].any() or matrix[:, i].any()):
            raise places[i].error(
                f"in {what}, '{name}' has a variance of 0, so its covariances must be 0 too. If the variance was "
                "rounded to 0, give more digits."
            )
    errors = np.sqrt(np.diag(matrix))
    units = np.outer(divisors := np.where(errors > 0, errors, 1), divisors)
    correlations, slack = matrix / units, rounding / units
    np.fill_diagonal(correlations, 1)
    uneven = abs(correlations - correlations.T) > np.minimum(slack + slack.T, _MOST_ROUNDING) + _NOISE
    if uneven.any():
        j, i = np.argwhere(uneven)[0]
        raise places[i].error(
            f"{what} is not symmetric: '{names[i]}' with '{names[j]}' is {matrix[i, j]:g} on one side and "
            f"{matrix[j, i]:g} on the other. Mend one, or give only the lower triangle."
        )
    correlations = (correlations + correlations.T) / 2
    values, vectors = np.linalg.eigh(correlations)
    # By Weyl's inequality, rounding moves no eigenvalue by more than the largest total of a row's errors.
    if not values[0] >= -min(slack.sum(axis=1).max(), _MOST_ROUNDING) - _NOISE:
        j, i = divmod(int(np.argmax(abs(np.triu(correlations, 1)))), len(names))
        raise places[i].error(
            f"{what} is not positive semidefinite, so nothing can be drawn from it. Its strongest correlation is "
            f"{correlations[i, j]:.4g}, of '{names[j]}' and '{names[i]}'. Check the signs and the order, give more "
            "digits, and put variances on the diagonal, not standard errors."
        )
    if values[0] < 0:
        mended = (vectors * np.maximum(values, 0)) @ vectors.T
        mended /= np.sqrt(np.outer(np.diag(mended), np.diag(mended)))
        if (moved := abs(mended - correlations).max()) > _NOISE:
            notes.append(
                f"As rounded, {what} is not quite positive semidefinite, so its correlations were moved by up to "
                f"{moved:.2g}. More digits would avoid that."
            )
        correlations = mended
    return errors, np.clip(correlations, -1, 1)
