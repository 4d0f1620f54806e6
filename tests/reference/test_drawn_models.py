"""Every solver that accepts a drawn model agrees with the reference."""

import os

import pytest
from hypothesis import HealthCheck, given, seed, settings, strategies

from tests.reference import drawn
from tests.reference.agreement import disagreements


@pytest.mark.parametrize("name", drawn.seeded_names())
def test_the_solvers_agree_with_the_reference(name, tmp_path):
    model = drawn.seeded_model(name, tmp_path)
    assert disagreements(model, family=name.split("-")[0]) == [], model


@pytest.mark.parametrize("family", ["closed", "population", "ode"])
def test_the_exact_solvers_agree_with_the_reference_on_models_that_shrink(family, tmp_path_factory):
    """Hypothesis favours the extremes of each choice, and reports the smallest model that fails."""

    @seed(int(os.environ.get("MICROSIM_DRAWN_SEED", 1)))
    @settings(max_examples=max(5, len(drawn.seeded_names()) // 20), suppress_health_check=list(HealthCheck))
    @given(strategies.data())
    def agree(data):
        model = data.draw(drawn.models(family, lambda: tmp_path_factory.mktemp(family)))
        assert disagreements(model, family, [model["solver"]]) == []

    agree()
