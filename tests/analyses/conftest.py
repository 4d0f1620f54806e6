from pathlib import Path

import numpy as np
import pytest

import microsim


@pytest.fixture(scope="session")
def toy_file():
    return Path(__file__).parents[1] / "promises" / "releases" / "0.1.0" / "models" / "toy.yaml"


@pytest.fixture(scope="session")
def toy(toy_file):
    return microsim.load(toy_file)


@pytest.fixture(scope="session")
def exact(toy):
    return toy.with_changes({"solver": "cohort"})


@pytest.fixture(scope="session")
def closed_form():
    """The toy model's costs and QALYs, each without and with the drug."""

    def results(p=0.2, price=50, cycles=5):
        years = np.array([(1 - (1 - risk) ** cycles) / risk for risk in (p, p / 2)])
        return years * [100, 100 + price], years * 0.8

    return results


@pytest.fixture(scope="session")
def gain(closed_form):
    """The drug's incremental net benefit."""

    def benefit(**values):
        cost, qalys = closed_form(**values)
        return np.diff(1000 * qalys - cost)[0]

    return benefit
