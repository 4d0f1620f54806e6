"""Sick-Sicker as one Starsim module: python with_starsim.py PEOPLE.

Death is a level and the dead stay in the arrays, so that every step works on `raw` without gathering the living.
"""

import numpy as np
import starsim as ss
from sick_sicker import CYCLES, DISCOUNT_RATE, STRATEGIES, Floats, Simulation, Strategy, measure


class SickSicker(ss.Module):
    def __init__(self, strategy: Strategy) -> None:
        super().__init__(name="course")
        self.strategy = strategy
        self.draw = ss.random()
        self.define_states(
            ss.Arr("health", dtype=np.intp, default=0, nan=-1),
            ss.Arr("cost", dtype=np.float64, default=0.0, nan=np.nan),
            ss.Arr("qalys", dtype=np.float64, default=0.0, nan=np.nan),
        )

    def step(self) -> None:
        levels = self.health.raw
        discount = (1 + DISCOUNT_RATE) ** -self.ti
        self.cost.raw += (discount * self.strategy.cost).take(levels)
        self.qalys.raw += (discount * self.strategy.utility).take(levels)
        levels[:] = self.strategy.next_levels(levels, self.draw.rvs(len(levels)))


def prepare(people: int) -> Simulation:
    # Starsim's option for faster draws. With one seed and nobody removed, the strategies stay paired all the same.
    ss.options.crn = False
    # Its timeline includes both ends.
    settings = {"start": 0, "stop": CYCLES - 1, "dt": 1, "use_aging": False, "people_results": False, "verbose": 0}
    simulations = {
        name: ss.Sim(n_agents=people, custom=SickSicker(strategy), rand_seed=1, **settings).init()
        for name, strategy in STRATEGIES.items()
    }

    def simulate() -> dict[str, tuple[Floats, Floats]]:
        modules = {name: simulation.run().custom.course for name, simulation in simulations.items()}
        return {name: (module.cost.raw, module.qalys.raw) for name, module in modules.items()}

    return simulate


if __name__ == "__main__":
    measure("starsim", prepare)
