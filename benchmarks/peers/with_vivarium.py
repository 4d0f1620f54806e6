"""Sick-Sicker as one vivarium component: python with_vivarium.py PEOPLE.

One draw a cycle and integer levels stand in for `Machine`, which splits the population and moves each state apart.
"""

import numpy as np
import pandas as pd
from sick_sicker import CYCLES, DISCOUNT_RATE, STRATEGIES, Floats, Simulation, measure
from vivarium.engine import Component
from vivarium.engine.framework.engine import Builder, SimulationContext
from vivarium.engine.framework.event import Event
from vivarium.engine.framework.population import SimulantData

WHOLE_CYCLES = {"required": {"clock": {"controller": "vivarium.engine.framework.time.SimpleClock"}}}


class SickSicker(Component):
    def setup(self, builder: Builder) -> None:
        self.strategy = STRATEGIES[builder.configuration.strategy]
        self.clock = builder.time.clock()
        self.randomness = builder.randomness.get_stream("course")
        builder.population.register_initializer(initializer=self.start_healthy, columns="health")

    def start_healthy(self, simulants: SimulantData) -> None:
        self.population_view.initialize(pd.Series(0, simulants.index, name="health", dtype=np.int8))
        self.cost, self.qalys = np.zeros((2, len(simulants.index)))

    def on_time_step(self, event: Event) -> None:
        self.population_view.update("health", self.advance)

    def advance(self, health: pd.Series) -> pd.Series:
        levels = health.to_numpy(np.intp)
        discount = (1 + DISCOUNT_RATE) ** -self.clock()
        self.cost += (discount * self.strategy.cost).take(levels)
        self.qalys += (discount * self.strategy.utility).take(levels)
        draws = self.randomness.get_draw(health.index).to_numpy()
        return pd.Series(self.strategy.next_levels(levels, draws), health.index)


def prepare(people: int) -> Simulation:
    configuration = {
        "population": {"population_size": people},
        "time": {"start": 0, "end": CYCLES, "step_size": 1},
        # Every draw fills the whole map, and vivarium allows none smaller than this.
        "randomness": {"map_size": 10 * people, "random_seed": 1},
    }
    components = {name: SickSicker() for name in STRATEGIES}
    contexts = [
        SimulationContext(None, [component], {**configuration, "strategy": name}, WHOLE_CYCLES, logging_verbosity=0)
        for name, component in components.items()
    ]
    for context in contexts:
        context.setup()
        context.initialize_simulants()

    def simulate() -> dict[str, tuple[Floats, Floats]]:
        for context in contexts:
            context.run()
        return {name: (component.cost, component.qalys) for name, component in components.items()}

    return simulate


if __name__ == "__main__":
    measure("vivarium-engine", prepare)
