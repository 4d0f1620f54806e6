"""The models that are compared with the reference reach every part of both kernels."""

import contextlib
import typing

import pytest

from microsim.analyses.common.job import started
from microsim.form.stages import Stage, descend
from microsim.solvers.cohort import instructions as cohort
from microsim.solvers.individual import instructions as individual
from microsim.solvers.machine import lowering
from microsim.solvers.machine.arithmetic import Operation
from microsim.solvers.simulation import EVERYTHING
from tests.reference import drawn
from tests.reference.agreement import disagreements, solvers_for
from tests.solvers import spells

# Every operation, on figures that depend on the person, in a model that all solvers accept.
ARITHMETIC = {
    "name": "Every operation",
    "solver": "cohort",
    "time": {"cycle": "1 year", "cycles": 3},
    "cohort": {"size": 100_000, "population": 100_000, "age": {50: 0.4, 61: "rest"}},
    "states": {"health": {"levels": ["well", "mild", "dead"], "dead": "dead", "start": {"mild": 0.3, "well": "rest"}}},
    "tables": {"risk": {"by": ["age"], "values": {45: 0.1, 55: 0.3, 70: 0.4}, "between": "linear"}},
    "definitions": {"load": "age / 100 + mild / 3"},
    "transitions": {
        "course": {"onset": {"from": "well", "to": "mild", "rate": "risk"}, "death": {"to": "dead", "rate": "load / 4"}}
    },
    "costs": {
        "care": "exp(load) + log(load) * sqrt(load) + load ** (1 + mild) - floor(7 * load) / (1 + load)",
        "travel": "abs(0.7 - load) + min(load, 0.6 + mild) + max(load, 0.55 + mild)",
        "visits": "(load < 0.55 + mild) + 2 * (age <= 51 + 11 * mild) + 4 * (age == 51 + mild)",
        "dues": "normal_quantile(load / 2)",
        "tolls": "load if mild else age",
        "fares": "normal_cdf(load) + gamma_cdf(load, 1 + mild) + (load ** (1 + mild) > 0.5) + (load ** 3 > 0.3)",
    },
    "strategies": {"Everyone": {}},
}
# Hazards that read a continuous attribute, as in a Weibull and in a Gompertz regression.
RISK_EQUATIONS = {
    "name": "Risk equations",
    "solver": "individual",
    "time": {"cycle": "1 year", "cycles": 3},
    "cohort": {"size": 100_000, "age": 60},
    "attributes": {"lag": {"distribution": {"family": "uniform", "low": 0, "high": 3}}},
    "states": ARITHMETIC["states"],
    "definitions": {"rise": "(lag + time + 1) ** 1.5 - (lag + time) ** 1.5"},
    "transitions": {
        "course": {
            "onset": {"from": "well", "to": "mild", "rate": "exp(-1 - lag / 4) * rise"},
            "death": {"to": "dead", "rate": "exp(-3 + lag / 2 + mild)"},
        },
        "care": {"cure": {"from": "mild", "to": "well", "when": "lag < 2", "probability": "logistic(lag - 2)"}},
        "harm": {"fall": {"from": "mild", "to": "dead", "when": "was(well)", "rate": "exp(-lag)"}},
    },
    "strategies": {"Everyone": {}},
}
WITHOUT_TABLES = ["arithmetic", "closed-1-0", "population-1-0", "ode-1-0"]
SEEDED = [f"{family}-1-{index}" for family, count in drawn.FAMILIES.items() for index in range(count)]


SKIPPING = range(1, 12, 4)  # The models that tests/solvers/test_events.py compares with the reference.


@contextlib.contextmanager
def few_tables():
    """What would be looked up in a table is then worked out by the kernel."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lowering, "TABLE_CELLS", 6)
        yield


def model_named(name, folder):
    return ARITHMETIC if name == "arithmetic" else drawn.seeded_model(name, folder)


@pytest.mark.parametrize("name", WITHOUT_TABLES)
def test_the_kernels_own_arithmetic_agrees_with_the_reference(name, tmp_path):
    with few_tables():
        assert disagreements(model_named(name, tmp_path), family=name.split("-")[0]) == []


def test_hazards_of_six_digits_agree_with_the_reference():
    assert disagreements(RISK_EQUATIONS, family="continuous") == []


def parts_of(model):
    """Kinds of stage and of instruction, and each operation with the kernel that does it."""
    for solver in solvers_for(model):
        with started("kernel", model, {"solver": solver, "threads": 1}, "") as job:
            for code in job.simulator(EVERYTHING).runs.codes:
                yield from map(type, descend(code.program.stages))
                yield from map(type, code.instructions)
                kernel = "individual" if solver == "individual" else "cohort"
                for instruction in code.instructions:
                    yield from ((kernel, each.name) for each in instruction if isinstance(each, Operation))


def test_every_stage_instruction_and_operation_is_compared_with_the_reference(tmp_path, monkeypatch):
    left = {*typing.get_args(Stage), *cohort.INSTRUCTIONS.kinds, *individual.INSTRUCTIONS.kinds}
    left |= {(kernel, each.name) for kernel in ("cohort", "individual") for each in Operation}
    fused = "NEAR_POWER", "FAIR_POWER", "ROUGH_EXP", "HAZARD_OF", "ERFC_SERIES"
    left -= {("cohort", name) for name in fused}  # Only the individual solver has them.
    with few_tables():
        left -= {part for name in WITHOUT_TABLES for part in parts_of(model_named(name, tmp_path))}
    left -= set(parts_of(RISK_EQUATIONS))
    with monkeypatch.context() as patch:
        spells.always_skip(patch)
        left -= {part for seed in SKIPPING for part in parts_of(spells.drawn(seed, 7))}
        left -= {*parts_of(spells.banded(0, 5)), *parts_of(spells.TWO_CLOCKS), *parts_of(spells.OWN_CURVE)}
    for name in reversed(SEEDED):
        left -= set(parts_of(model_named(name, tmp_path))) if left else set()
    assert left == set()
