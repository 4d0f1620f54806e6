"""Random models, run by the exact cohort solver and by the individual solver."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import microsim
from microsim.solvers.individual import racing
from microsim.solvers.machine import lowering

chances = st.floats(0.02, 0.24).map(lambda value: round(value, 3))
amounts = st.integers(1, 900)


@st.composite
def models(draw):
    living = [f"level_{i}" for i in range(draw(st.integers(2, 6)))]
    level = st.sampled_from(living)

    def chance():
        base = draw(chances)
        factor = draw(
            st.sampled_from(
                [
                    "1",
                    "(0.5 if marked else 1)",
                    "min(1, age / 80)",
                    f"(0.3 if was({draw(level)}) else 1)",
                    f"1 / (1 + cycles_in({draw(level)} or {draw(level)}))",
                    f"(0.4 if cycles_in({draw(level)}) > 2 else 1)",
                    "(0.6 if treated else 1)",
                ]
            )
        )
        return {draw(st.sampled_from(["probability", "rate", "annual_probability"])): f"{base} * {factor}"}

    def move():
        extra = draw(st.sampled_from([{}, {"from": draw(level)}, {"cost": draw(amounts)}, {"when": "time < 3"}]))
        return {"to": draw(st.sampled_from([*living, "dead", "marked"])), **chance(), **extra}

    steps = {
        f"step_{i}": {f"move_{i}_{j}": move() for j in range(draw(st.integers(1, 3)))}
        for i in range(draw(st.integers(1, 3)))
    }
    measure = draw(st.sampled_from(["odds_ratio", "risk_ratio", "hazard_ratio"]))
    stopping = draw(st.sampled_from([{}, {"duration": "2 years"}, {"discontinuation": {"rate": 0.3}}]))
    return {
        "name": "Random",
        "time": {"cycle": draw(st.sampled_from(["1 year", "6 months"])), "cycles": draw(st.integers(1, 9))},
        "counting": draw(st.sampled_from(["start", "end", "half"])),
        "discount": {"costs": 0.05, "effects": 0.02},
        "cohort": {"size": 40_000, "age": draw(st.sampled_from([50, {"from": 40, "to": 43}]))},
        "states": {
            "health": {"levels": [*living, "dead"], "dead": "dead", "start": {living[0]: 0.6, living[1]: "rest"}},
            "mark": {"levels": ["unmarked", "marked"], "start": {"marked": 0.3, "unmarked": "rest"}},
        },
        "transitions": steps,
        "costs": {"care": {name: draw(amounts) for name in living}},
        "utility": {name: 1 - draw(chances) for name in living},
        "tests": {"test": {"cost": 30, "detects": draw(level), "sensitivity": 0.8, "specificity": 0.7}},
        "treatments": {"drug": {"cost": 200, "start_cost": 50, "effects": {"move_0_0": {measure: 0.5}}, **stopping}},
        "pathways": {
            "screen": {"every": "2 years", "uptake": 0.7, "start": "test", "routes": {"test": {"positive": "drug"}}}
        },
        "outcomes": {"moved": {"events": "move_0_0"}, "years_marked": {"years": "marked"}},
        "strategies": {"None": {}, "Screen": {"pathways": ["screen"]}, "Treat": {"treatments": ["drug"]}},
    }


def assert_within_error(simulated, exact, errors):
    # The floor allows for an event so rare that no one in the sample had it, which gives an error of 0.
    assert np.all(abs(simulated - exact) <= 5 * errors + 2e-4 * (1 + abs(exact)))


@settings(max_examples=40)
@given(models())
def test_individual_solver_agrees_with_the_cohort_solver(model):
    model = microsim.load(model)
    exact, simulated = microsim.run(model, solver="cohort"), microsim.run(model)
    for column in ("cost", "qalys", "incremental_cost", "incremental_qalys"):
        assert_within_error(simulated.summary[column], exact.summary[column], simulated.summary[f"{column}_se"])
    assert_within_error(simulated.outcomes["value"], exact.outcomes["value"], simulated.outcomes["se"])
    share = exact.trace["share"].clip(0, 1)
    assert_within_error(simulated.trace["share"], share, np.sqrt(share * (1 - share) / 40_000))


@settings(max_examples=12)
@given(models())
def test_tables_and_person_by_person_arithmetic_give_the_same_lives(model):
    def both():
        return [microsim.run(model, solver=solver, patients=3000).summary for solver in ("individual", "cohort")]

    tabulated = both()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lowering, "TABLE_CELLS", 20)
        patch.setattr(racing, "fit_in_a_table", lambda roots, cycles: True)  # Or they would get thresholds.
        worked_out = both()
    for one, other in zip(tabulated, worked_out, strict=True):
        np.testing.assert_allclose(one[["cost", "qalys"]], other[["cost", "qalys"]], rtol=1e-10)


def test_standard_errors_match_the_spread_between_seeds():
    model = microsim.load("screening").with_changes({"strategies": {"Screening, all attend": None}})
    runs = [microsim.run(model, patients=2000, seed=seed).summary.iloc[1] for seed in range(60)]
    for column in ("cost", "qalys", "incremental_cost", "incremental_qalys", "icer"):
        spread = np.std([run[column] for run in runs], ddof=1)
        assert spread / np.mean([run[f"{column}_se"] for run in runs]) == pytest.approx(1, abs=0.3)


def test_a_model_too_large_for_the_cohort_solver_runs_person_by_person():
    names = [f"has_{i}" for i in range(30)]
    model = {
        "name": "Thirty conditions",
        "time": {"cycle": "1 year", "cycles": 2},
        "counting": "end",
        "cohort": {"size": 20_000},
        "states": {f"state_{name}": {"levels": [f"no_{name}", name]} for name in names},
        "transitions": {name: {f"gets_{name}": {"to": name, "probability": 0.1}} for name in names},
        "costs": {"care": " + ".join(names)},
        "strategies": {"Only": {}},
    }
    summary = microsim.run(model).summary
    assert summary["cost"][0] == pytest.approx(30 * (0.1 + 0.19), abs=4 * summary["cost_se"][0])
    with pytest.raises(microsim.InputError, match="--solver individual"):
        microsim.run(model, solver="cohort")


@pytest.mark.parametrize("spread", [0.05, 1.5])
def test_lognormal_noise_from_a_table_is_the_exponential_of_the_same_normal_number(spread):
    def starts(expression):
        model = microsim.load("sick-sicker").with_changes(
            {"parameters": {"spread": spread}, "attributes": {"x": {"start": expression}}}
        )
        return microsim.run(model, patients=20_000, cycles=1, individuals=True).individuals["x"]

    expected = np.exp(0.3 + spread * starts("normal()"))
    np.testing.assert_allclose(starts("exp(0.3 * healthy + spread * normal())"), expected, rtol=2e-5)
