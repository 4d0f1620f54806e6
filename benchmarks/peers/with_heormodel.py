"""Sick-Sicker on heormodel's discrete-time microsimulation: python with_heormodel.py PEOPLE."""

import pandas as pd
from heormodel.models import MicrosimModel
from heormodel.run import run_psa
from sick_sicker import CYCLES, DISCOUNT_RATE, STRATEGIES, Floats, Simulation, measure


def prepare(people: int) -> Simulation:
    model = MicrosimModel.discrete(
        states=("healthy", "sick", "sicker", "dead"),
        transition_probabilities=lambda _, name, levels, *__: STRATEGIES[name].transitions.take(levels, axis=0),
        state_rewards=lambda _, name, levels, __: (
            STRATEGIES[name].cost.take(levels),
            STRATEGIES[name].utility.take(levels),
        ),
        interventions=list(STRATEGIES),
        population=people,
        n_cycles=CYCLES - 1,  # It values both ends of the horizon, so these are the starts of all the cycles.
        cycle_correction="none",
        discount_rate=DISCOUNT_RATE,
    )
    one_draw = pd.DataFrame({"unused": [0.0]}, index=pd.RangeIndex(1, name="iteration"))

    def simulate() -> dict[str, tuple[Floats, Floats]]:
        everyone = run_psa(model, one_draw, seed=1, collect="individuals", sequential=True, progress=False).individuals
        groups = everyone.groupby("intervention")
        return {name: (group["cost"].to_numpy(), group["qaly"].to_numpy()) for name, group in groups}

    return simulate


if __name__ == "__main__":
    measure("heormodel", prepare)
