"""The integer program of Xiao's thesis, section 5.3.2, solved by HiGHS.

Its variables and big-M constraints are the thesis's. A share among relatives has a variable denominator, so its
deviation d must satisfy |counted - wanted * pooled| <= d * pooled; the product of d with each proband's indicator
is one more big-M variable, and keeps the program exact.
"""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import Bounds, LinearConstraint, milp

from microsim.interrupts import interruptibly

from .ages import band_of
from .network import Network
from .objective import ADVANCED, EARLY, RELATIVE_SHARES, UNDEFINED_MISS, wanted_shares
from .settings import Targets

NODE_LIMIT = 20_000  # Unlike a time limit, this gives the same answer on a slow machine as on a fast one.


def solve_exactly(network: Network, targets: Targets) -> tuple[NDArray[np.int8], bool]:
    """The best health states found, and whether they are proven to be the best of all."""
    people, bands, wanted = len(network.age), len(targets.prevalence), wanted_shares(targets)
    related = np.zeros((people, people))
    related[network.person, network.relative] = 1
    degree = related.sum(axis=1)

    # Each variable is a row of the identity, so that a linear expression is written as ordinary arithmetic.
    per_person = (2 + 2 * len(RELATIVE_SHARES)) * people
    variables = np.eye(per_person + len(wanted))
    early, advanced, *auxiliary = variables[:per_person].reshape(-1, people, len(variables))
    deviations = variables[per_person:]
    at_level = {EARLY: early, ADVANCED: advanced}
    at_least = {EARLY: early + advanced, ADVANCED: advanced}
    constraints = []

    def at_most(expression: NDArray[np.float64], limit: ArrayLike = 0) -> None:
        constraints.append(LinearConstraint(expression, ub=limit))

    at_most(early + advanced, 1)
    age_band = band_of(network.age, targets.prevalence)
    for band in np.unique(age_band):
        prevalence = at_least[EARLY][age_band == band].mean(axis=0)
        at_most(prevalence - deviations[band], wanted[band])
        at_most(-prevalence - deviations[band], -wanted[band])

    for index, (level, lowest) in enumerate(RELATIVE_SHARES):
        counted, proband_deviation = auxiliary[2 * index : 2 * index + 2]
        proband, relatives, deviation = at_level[level], related @ at_least[lowest], deviations[bands + index]
        # `counted` is a person's number of such relatives if they are a proband, and otherwise 0. M is their degree.
        at_most(counted - degree[:, None] * proband)
        at_most(counted - relatives)
        at_most(relatives + degree[:, None] * proband - counted, degree)
        at_most(proband_deviation - proband)
        at_most(proband_deviation - deviation)
        pooled = degree @ proband
        excess = counted.sum(axis=0) - wanted[bands + index] * pooled
        at_most(excess - degree @ proband_deviation)
        at_most(-excess - degree @ proband_deviation)
        at_most(-deviation - UNDEFINED_MISS * proband[degree > 0].sum(axis=0), -UNDEFINED_MISS)

    binary = np.arange(len(variables)) < 2 * people
    solve = partial(
        milp,
        deviations.sum(axis=0),
        constraints=constraints,
        integrality=binary,
        bounds=Bounds(0, np.where(binary, 1, np.inf)),
        options={"node_limit": NODE_LIMIT, "mip_rel_gap": 0},
    )
    # Older versions of HiGHS can deadlock if the thread that called them ends before their own have started.
    result = interruptibly(solve, linger=10)
    if result.x is None:
        raise ValueError(f"the exact method found no assignment ({result.message}); use the search")
    return np.rint((EARLY * early + ADVANCED * advanced) @ result.x).astype(np.int8), bool(result.success)
