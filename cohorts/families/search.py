"""Simulated annealing on the objective, for networks of any size.

The targets leave most of an assignment open, and Metropolis steps fill it at random where a greedy search would
favor whoever moves the counts most. Absolute deviations jam once most targets are met, since any one change then
spoils several. So the search first cools on squared deviations, which give a little, and ends on the objective.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from .ages import band_of
from .network import Network
from .objective import ADVANCED, EARLY, RELATIVE_SHARES, UNAFFECTED, UNDEFINED_MISS, wanted_shares
from .settings import Targets

# A sweep offers as many changes as there are people. Smaller networks can afford more sweeps within these steps.
STEPS = 6_000_000
FEWEST_SWEEPS, MOST_SWEEPS = 80, 2000


def search(network: Network, targets: Targets, seed: int) -> NDArray[np.int8]:
    """The best health states found."""
    people, bands, wanted = len(network.age), len(targets.prevalence), wanted_shares(targets)
    generator = np.random.default_rng([seed, 1])  # Not the stream from which the same seed grew the network.
    prior = _prior(targets)
    health = generator.choice(3, people, p=prior).astype(np.int8)
    best = health.copy()

    band = band_of(network.age, targets.prevalence)
    band_size = np.bincount(band, minlength=bands)
    affected = np.bincount(band[health != UNAFFECTED], minlength=bands)
    links = np.bincount(3 * health[network.person] + health[network.relative], minlength=9).reshape(3, 3)
    first_link = np.searchsorted(network.person, np.arange(people + 1))
    state = (health, best, first_link, network.relative, band, band_size, affected, links)

    # Each squared deviation is weighed against its binomial variance, so that all tighten together.
    pooled = [*band_size, *(len(network.person) * prior[proband] for proband, _ in RELATIVE_SHARES)]
    precision = np.array(pooled) / np.maximum(wanted * (1 - wanted), 1e-3)
    sweeps = min(max(STEPS // people, FEWEST_SWEEPS), MOST_SWEEPS)
    _anneal(*state, wanted, precision, True, np.log(prior), np.geomspace(10, 0.002, sweeps), generator)

    # In a small network one person moves a share far, and it takes repeated melting to find the best of the few
    # near fits. A large one needs only a cold finish.
    warmest = 2 / people * min(1, 100 / people)
    cooling = np.geomspace(warmest, warmest / 1000, sweeps // 8)
    temperatures = np.tile(cooling, min(max(STEPS // (people * len(cooling)), 1), 1000))
    _anneal(*state, wanted, np.ones(len(wanted)), False, np.log(prior), temperatures, generator)
    return best


def _prior(targets: Targets) -> NDArray[np.float64]:
    """How likely each level is before relatives are considered.

    Without it, advanced disease would be as common as early disease in people who have no relatives. Counting the
    links between early and advanced people from both ends gives the ratio of the two levels.
    """
    affected = np.mean(list(targets.prevalence.values()))
    to_advanced = targets.relatives_of_early.advanced
    to_early = targets.relatives_of_advanced.affected - targets.relatives_of_advanced.advanced
    advanced = to_advanced / (to_advanced + to_early) if to_early > 0 else 0.5
    prior = np.array([1 - affected, affected * (1 - advanced), affected * advanced], np.float64).clip(min=1e-4)
    prior /= prior.sum()
    return prior


@njit  # type: ignore[untyped-decorator]
def _anneal(
    health: NDArray[np.int8],
    best: NDArray[np.int8],
    first_link: NDArray[np.intp],
    relative: NDArray[np.int32],
    band: NDArray[np.intp],
    band_size: NDArray[np.intp],
    affected: NDArray[np.int64],
    links: NDArray[np.int64],
    wanted: NDArray[np.float64],
    weights: NDArray[np.float64],
    squared: bool,
    log_prior: NDArray[np.float64],
    temperatures: NDArray[np.float64],
    generator: np.random.Generator,
) -> None:
    """Write the best assignment to `best`. `affected` counts people by band, and `links` links by the two levels."""
    current, least = _deviation(affected, band_size, links, wanted, weights, squared), np.inf
    for temperature in temperatures:
        for _ in range(len(health)):
            person = int(generator.random() * len(health))  # In a fixed order, the first would take most changes.
            old = health[person]
            new = (old + (1 if generator.random() < 0.5 else 2)) % 3
            early = advanced = 0
            for link in range(first_link[person], first_link[person + 1]):
                early += health[relative[link]] == EARLY
                advanced += health[relative[link]] == ADVANCED
            relatives = (first_link[person + 1] - first_link[person] - early - advanced, early, advanced)

            # The first pass applies the change to the counts; the second, reached only if it is refused, undoes it.
            for sign in (1, -1):
                affected[band[person]] += sign * ((new != UNAFFECTED) - (old != UNAFFECTED))
                for level in range(3):
                    moved = sign * relatives[level]
                    links[old, level] -= moved
                    links[level, old] -= moved
                    links[new, level] += moved
                    links[level, new] += moved
                if sign == 1:
                    proposed = _deviation(affected, band_size, links, wanted, weights, squared)
                    log_odds = (current - proposed) / temperature + log_prior[new] - log_prior[old]
                    if log_odds >= 0 or (log_odds > -20 and generator.random() < np.exp(log_odds)):
                        health[person], current = new, proposed
                        break
        if current < least:
            least = current
            for person in range(len(health)):  # A slice assignment would double the time to compile.
                best[person] = health[person]


@njit(inline="always")  # type: ignore[untyped-decorator]
def _deviation(
    affected: NDArray[np.int64],
    band_size: NDArray[np.intp],
    links: NDArray[np.int64],
    wanted: NDArray[np.float64],
    weights: NDArray[np.float64],
    squared: bool,
) -> float:
    total = 0.0
    for index in range(len(wanted)):
        if index < len(band_size):
            counted, pooled = affected[index], band_size[index]
        else:
            proband, lowest = RELATIVE_SHARES[index - len(band_size)]
            counted = links[proband, ADVANCED] + (links[proband, EARLY] if lowest == EARLY else 0)
            pooled = links[proband, UNAFFECTED] + links[proband, EARLY] + links[proband, ADVANCED]
        miss = abs(counted / pooled - wanted[index]) if pooled else UNDEFINED_MISS
        total += weights[index] * (miss * miss if squared else miss)
    return total
