"""What the tools' scripts share: the model as arrays, and the clock. The levels are healthy, sick, sicker and dead."""

import json
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib.metadata import version

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
# Runs every strategy, and gives each person's discounted cost and QALYs by strategy.
Simulation = Callable[[], Mapping[str, tuple[Floats, Floats]]]

CYCLES = 31
DISCOUNT_RATE = 0.03
REPEATS = 3
WARM_UP_PEOPLE = 5_000  # Starsim turns to its compiled functions from 2,000 people.


@dataclass
class Strategy:
    transitions: Floats
    cost: Floats
    utility: Floats

    def next_levels(self, levels: NDArray[np.integer], draws: NDArray[np.floating]) -> NDArray[np.int8]:
        """Inverts the cumulative probabilities a column at a time, which is quicker than gathering whole rows."""
        following = np.zeros(len(levels), np.int8)
        for bounds in self.transitions.cumsum(axis=1).T[:-1]:
            following += draws >= bounds.take(levels)
        return following


def _strategy(onset: float, drug_cost: float, drug_utility: float) -> Strategy:
    transitions = np.array([
        [0, onset, 0, 0.005],
        [0.5, 0, 0.105, 1 - 0.995**3],
        [0, 0, 0, 1 - 0.995**10],
        [0, 0, 0, 0],
    ])  # fmt: skip
    transitions += np.diag(1 - transitions.sum(axis=1))
    cost = np.array([2000, 4000 + drug_cost, 15000 + drug_cost, 0], float)
    return Strategy(transitions, cost, np.array([1, 0.75 + drug_utility, 0.5, 0]))


STRATEGIES = {"No treatment": _strategy(0.15, 0, 0), "Treatment": _strategy(0.15 * 0.8, 12000, 0.2)}


def measure(tool: str, prepare: Callable[[int], Simulation]) -> None:
    """Prints the quickest run's CPU time and the results as JSON. What `prepare` does is not timed."""
    people = int(sys.argv[1])
    prepare(WARM_UP_PEOPLE)()
    seconds = []
    for _ in range(REPEATS):
        simulate = prepare(people)
        start = time.process_time()
        outcomes = simulate()
        seconds.append(time.process_time() - start)
    strategies = {
        name: {
            outcome: {"mean": values.mean(), "se": values.std(ddof=1) / np.sqrt(len(values))}
            for outcome, values in (("cost", cost), ("qalys", qalys))
        }
        for name, (cost, qalys) in outcomes.items()
    }
    print(json.dumps({"tool": tool, "version": version(tool), "seconds": min(seconds), "strategies": strategies}))
