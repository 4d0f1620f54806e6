import math

import pytest
from pytest import approx

import microsim
from tests.faults.reading import outcome


def with_rate(fault, rate, **changes):
    return fault(4, transitions={"course": {"death": {"rate": rate}}}, **changes)


@pytest.mark.parametrize(("number", "hazard"), [(4, 1), (25, 1), (29, 0.299), (27, math.inf)])
def test_the_ode_solver_misses_no_part_of_a_hazard(fault, number, hazard):
    assert outcome(fault(number), "deaths") == approx(1 - math.exp(-hazard), abs=1e-6)


@pytest.mark.parametrize(
    ("rate", "hazard"),
    [
        ("0.02 + 300 * (2.5551 <= time < 2.5561)", 0.4),
        ("0.02 + 300 * (abs(age - 53.3217) < 0.0005)", 0.4),
        ("max(0, 1000 - 1e6 * abs(time - 1.777))", 1),
        ("200 * exp(-((time - 3.123) / 0.002) ** 2)", 0.4 * math.sqrt(math.pi)),
        ("0.7 * (mod(floor(time * 364), 7) == 0)", 0.5),
        ("0.02 * time ** -0.9", 0.2 * 5**0.1),
    ],
)
def test_a_short_window_spike_or_infinite_start_is_integrated_whole(fault, rate, hazard):
    model = with_rate(fault, rate, cohort={"age": 50})
    assert outcome(model, "deaths") == approx(1 - math.exp(-hazard), abs=2e-6)


def test_a_window_that_a_parameter_moves_is_found_in_every_draw(fault):
    opens = {"value": 2, "distribution": {"family": "uniform", "low": 0, "high": 4}}
    model = with_rate(
        fault, "0.02 + 300 * (opens <= time < opens + 0.001)", parameters={"opens": opens}, headline="deaths"
    )
    assert microsim.psa(model, draws=6).psa["deaths"].tolist() == approx([1 - math.exp(-0.4)] * 6, abs=1e-5)


def test_a_hazard_with_no_integral_is_refused(fault):
    with pytest.raises(microsim.InputError, match="could not get through cycle 0"):
        microsim.run(with_rate(fault, "0.1 / time"))


def test_was_is_the_start_of_the_cycle_in_continuous_time_too(fault):
    assert outcome(fault(16), "new_cases") == approx(1 - math.exp(-1))


@pytest.mark.parametrize("solver", ["cohort", "individual"])
@pytest.mark.parametrize("rate", ["0.25 / sqrt(time)", "time ** -0.5", "exp(-0.5 * log(time))", "-log(0.9) / time"])
def test_a_rate_that_divides_by_zero_is_an_error(fault, solver, rate):
    model = fault(26, transitions={"course": {"death": {"rate": rate}}})
    for analysis in (microsim.check, lambda model: microsim.run(model, solver=solver)):
        with pytest.raises(microsim.InputError, match=r"rate of 'death' is inf.*division by zero.*cycle 0"):
            analysis(model)


@pytest.mark.parametrize("solver", ["cohort", "individual", "ode"])
@pytest.mark.parametrize("rate", ["-log(1 - (cycle >= 1))", "-log(1 - (cycle >= 1)) * exp(time) / (1 + time)"])
def test_the_rate_of_a_probability_of_1_is_certain_death(fault, solver, rate):
    assert outcome(fault(26, transitions={"course": {"death": {"rate": rate}}}), "deaths", solver=solver) == approx(1)
