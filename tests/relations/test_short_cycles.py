"""Shorter cycles approach continuous time, for a model in which nothing is stated for a cycle."""

from random import Random

import numpy as np
import pytest

import microsim
from tests.reference.drawn.course import ROUTES
from tests.reference.drawn.phrases import SMOOTH
from tests.relations.uncertain import figures, names


def model_of_rates(name):
    random = Random(name)

    def amount(most):
        parts = random.choices(["0.4", "age / 150", "exp(-time)", "mild", "male", "share(severe)"], k=2)
        return f"{most} * (0.1 + 0.8 * ({random.choice(SMOOTH).format(*parts)}))"

    def move():
        chance = {random.choice(["rate", "annual_probability"]): amount(0.5)}
        return random.choice(ROUTES) | chance | {"cost": amount(900), "qaly_loss": amount(0.05)}

    steps = {f"step_{i}": {f"move_{i}_{j}": move() for j in range(random.randint(1, 3))} for i in range(2)}
    steps["step_0"]["staged"] = {"from": "mild", "to": "severe", "rate": amount(1), "stages": random.randint(1, 3)}
    steps["arrivals"] = {"arrival": {"entrants": f"{random.randint(0, 200)} * cycle_length", "to": "well"}}
    if random.random() < 0.5 or "age" in str(steps).replace("stages", ""):
        del steps["arrivals"]
    drug = {"cost": 500, "effects": {"move_0_0": {"hazard_ratio": 0.5}}}
    return {
        "name": name,
        "time": {"cycle": "1 year", "cycles": 2},
        "counting": random.choice(["start", "end", "half"]),
        "discount": {"costs": 0.1, "effects": 0.04, "continuous": random.random() < 0.5},
        "cohort": {"age": 50, "population": 1000},
        "states": {
            "sex": {"levels": ["female", "male"], "start": {"female": 0.4, "male": "rest"}},
            "health": {
                "levels": ["well", "mild", "severe", "dead", "killed"],
                "dead": ["dead", "killed"],
                "start": {"mild": 0.3, "severe": 0.2, "well": "rest"},
            },
        },
        "transitions": steps,
        "costs": {"care": {"well": 100, "mild": 900, "severe": 3000}},
        "utility": {"well": 0.9, "mild": 0.7, "severe": 0.4},
        "treatments": {"drug": drug},
        "strategies": {"Usual care": {}, "Drug": {"treatments": "drug"}},
    }


@pytest.mark.parametrize("name", names("first", "second", "third"))
def test_shorter_cycles_approach_the_ode_solver(name):
    """The error is of the order of the cycle's length, so Richardson's extrapolation leaves only that of its square."""
    model, columns = microsim.load(model_of_rates(name)), ["cost", "qalys", "life_years"]

    def at(solver, days):
        results = microsim.run(model, solver=solver, cycle_length=f"{days} days", progress=False)
        return figures(results.summary, columns)

    limit, coarse, fine = at("ode", 365.25), at("cohort", 365.25 / 100), at("cohort", 365.25 / 200)
    np.testing.assert_allclose(fine, limit, rtol=0.02)
    np.testing.assert_allclose(2 * fine - coarse, limit, rtol=1e-4)
