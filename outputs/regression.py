"""Expected values given some parameters, by penalized spline regression (Strong, Oakley and Brennan 2014)."""

from itertools import combinations, product
from math import comb, prod

import numpy as np

from .frontier import Floats

FEWEST_DRAWS = 20
KNOTS = 12
MOST_COLUMNS = 400
FEW_CELLS = 4
# Cross-validation undersmooths now and then unless each degree of freedom counts for more (Kim and Gu 2004).
FREEDOM_COST = 1.4


def expected_given(predictors: Floats, responses: Floats) -> Floats:
    """Each response's expected value at each row of predictors; NaN if there are too few rows to tell."""
    mean = responses.mean(axis=0)
    cells = np.unique(predictors, axis=0, return_inverse=True)[1].ravel()
    if cells.max() < min(FEW_CELLS, len(cells) // 2):
        return np.array([responses[cells == cell].mean(axis=0) for cell in range(cells.max() + 1)])[cells]
    if len(cells) < FEWEST_DRAWS:
        return np.full(responses.shape, np.nan)
    # Smoothing principal components keeps a small difference between two responses from drowning in what they share.
    scores, sizes, loadings = np.linalg.svd(responses - mean, full_matrices=False)
    kept = sizes > 1e-10 * sizes[0]
    if not kept.any():
        return responses
    scores, loadings = scores[:, kept], sizes[kept, None] * loadings[kept]
    curves = [_curves(values) for values in predictors.T if np.ptp(values) > 0]
    design, roughness, interacts = _design(curves, scores @ loadings)
    weights = (1.0, 1e2, 1e4, 1e8) if interacts.any() else (1.0,)
    fits = [_ridge(design / np.sqrt(roughness * np.where(interacts, weight, 1)), scores) for weight in weights]
    best = np.argmin([criterion for criterion, _ in fits], axis=0)
    fitted = np.column_stack([fits[choice][1][:, component] for component, choice in enumerate(best)])
    return np.asarray(mean + fitted @ loadings)


def _curves(values: Floats) -> Floats:
    """Uncorrelated natural cubic splines of one parameter, from the straight line to the most wiggly."""
    from scipy.interpolate import CubicSpline

    values = (values - values.mean()) / values.std()
    distinct = np.unique(values)
    knots = np.unique(np.quantile(distinct, np.linspace(0, 1, min(KNOTS, len(distinct)))))
    basis = CubicSpline(knots, np.eye(len(knots)), bc_type="natural")(values)
    # Cosines over the knots' ranks order the splines by wiggliness, however skewed the parameter is.
    waves = np.cos(np.pi * np.outer(np.linspace(0, 1, len(knots)), np.arange(len(knots))))
    columns, triangle = np.linalg.qr(np.column_stack([np.ones(len(values)), values, basis @ waves[:, 1:]]))
    sizes = np.abs(np.diag(triangle))
    return np.asarray(columns[:, sizes > 1e-7 * sizes[0]][:, 1:] * np.sqrt(len(values)))


def _design(curves: list[Floats], responses: Floats) -> tuple[Floats, Floats, Floats]:
    """Main effects and as many of the smoothest interactions as the draws can bear, with each column's roughness."""
    room = min(MOST_COLUMNS, len(responses) // 3)
    curves = sorted(curves, key=lambda columns: -np.square(columns[:, :3].T @ responses).sum())
    depth = max(1, room // (2 * len(curves)))
    terms: list[tuple[tuple[int, int], ...]] = [
        ((parameter, order),)
        for parameter, columns in enumerate(curves)
        for order in range(columns[:, :depth].shape[1])
    ]
    interactions: list[tuple[tuple[int, int], ...]] = []
    for size, orders in (2, 6), (3, 3), (4, 1):
        # In a large group, only the most influential parameters interact.
        leading = max(count for count in range(len(curves) + 1) if comb(count, size) <= room // (size - 1) ** 2)
        for group in combinations(range(leading), size):
            choices = product(*(range(min(orders, curves[parameter].shape[1])) for parameter in group))
            interactions += [tuple(zip(group, choice, strict=True)) for choice in choices]
    interactions.sort(key=lambda term: _roughness(term) * (2 + term[-1][0]) ** 2)
    terms += interactions[: max(0, room - len(terms))]
    design = np.column_stack([np.prod([curves[at][:, order] for at, order in term], axis=0) for term in terms])
    roughness = np.array([_roughness(term) for term in terms])
    return design - design.mean(axis=0), roughness, np.array([len(term) > 1 for term in terms])


def _roughness(term: tuple[tuple[int, int], ...]) -> float:
    return float(prod(1 + 10 * order**3 for _, order in term) * 10 ** (len(term) - 1))


def _ridge(design: Floats, responses: Floats) -> tuple[Floats, Floats]:
    """The cross-validation score and the fit of each centered response, at its own best penalty."""
    rows = len(design)
    eigenvalues, vectors = np.linalg.eigh(design.T @ design)
    kept = eigenvalues > 1e-12 * eigenvalues[-1]
    eigenvalues, vectors = eigenvalues[kept], vectors[:, kept] / np.sqrt(eigenvalues[kept])
    projections = vectors.T @ (design.T @ responses)
    penalties = np.geomspace(eigenvalues[0] * 1e-6, eigenvalues[-1] * 1e6, 120)
    shrinkage = eigenvalues / (eigenvalues + penalties[:, None])
    residual = np.square(responses).sum(axis=0) - (shrinkage * (2 - shrinkage)) @ np.square(projections)
    freedom_left = np.maximum(rows - 1 - FREEDOM_COST * shrinkage.sum(axis=1), 1e-9)
    criterion = np.maximum(residual, 1e-14) / np.square(freedom_left)[:, None]
    coefficients = shrinkage[criterion.argmin(axis=0)].T * projections
    return criterion.min(axis=0), design @ (vectors @ coefficients)
