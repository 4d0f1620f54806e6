"""The standard error of each counted outcome's difference from the comparator, from the same people under both."""

from __future__ import annotations

import numpy as np

from microsim.form.evaluation import Floats
from microsim.solvers.simulation import Simulation


def paired_errors(simulation: Simulation) -> Floats:
    """By strategy and channel, for a run that counted everything. NaN where it has no errors at all."""
    covariances = simulation.covariances[0]
    own, shared = np.einsum("scsc->sc", covariances), np.einsum("csc->sc", covariances[0])
    shared = np.where((own == 0) | (own[0] == 0), 0, shared)  # What never varies has no covariance.
    variances = own + own[0] - 2 * shared
    return np.sqrt(np.where(variances < 1e-12 * (own + own[0]), 0, variances))
