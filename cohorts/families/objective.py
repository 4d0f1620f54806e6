"""What an assignment of health states minimizes: the summed absolute deviation of its shares from the targets.

Deviations are in shares, not counts, since a count of relatives can be met by having no probands. A share of
nobody counts as the worst possible miss.
"""

import numpy as np
from numpy.typing import NDArray

from .ages import band_of
from .network import Network
from .settings import Targets

UNAFFECTED, EARLY, ADVANCED = 0, 1, 2
UNDEFINED_MISS = 1.0

# The four shares among relatives: the proband's level, and the lowest level of the relatives who are counted.
RELATIVE_SHARES = ((EARLY, EARLY), (ADVANCED, EARLY), (EARLY, ADVANCED), (ADVANCED, ADVANCED))


def wanted_shares(targets: Targets) -> NDArray[np.float64]:
    """Prevalence in each age band, then the shares of RELATIVE_SHARES."""
    early, advanced = targets.relatives_of_early, targets.relatives_of_advanced
    among_relatives = [early.affected, advanced.affected, early.advanced, advanced.advanced]
    return np.array([*targets.prevalence.values(), *among_relatives], np.float64)


def achieved_shares(network: Network, health: NDArray[np.int8], targets: Targets) -> NDArray[np.float64]:
    """In the order of `wanted_shares`; NaN for a share of nobody."""
    band = band_of(network.age, targets.prevalence)
    prevalence = [_share(health[band == each] != UNAFFECTED) for each in range(len(targets.prevalence))]
    return np.array(prevalence + [share_of_relatives(network, health, *levels) for levels in RELATIVE_SHARES])


def share_of_relatives(network: Network, health: NDArray[np.int8], proband: int, lowest: int) -> float:
    """Someone related to two probands is counted twice, as when a study pools each proband's relatives."""
    return _share(health[network.relative[health[network.person] == proband]] >= lowest)


def _share(counted: NDArray[np.bool_]) -> float:
    return float(counted.mean()) if counted.size else np.nan
