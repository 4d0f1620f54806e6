"""Waits, values that a move sets, and transition matrices."""

from math import exp, sqrt

import numpy as np
import pytest
from pytest import approx
from scipy import linalg, stats

import microsim
from microsim import InputError
from tests.language.writing import Run, load, people

both = pytest.mark.parametrize("solver", ["cohort", "individual"])


@both
@pytest.mark.parametrize(("wait", "cycles"), [("1 year", 4), ("10 months", 4), ("0 days", 1), ("n years", 8)])
def test_wait_is_rounded_up_to_whole_cycles(solver, wait, cycles):
    run = Run(
        f"""
        time: {{cycle: 3 months, cycles: 10}}
        parameters: {{n: 2}}
        transitions:
          one: {{onset: {{from: well, to: sick, probability: 1}}}}
          two: {{death: {{from: sick, to: dead, after: {wait}}}}}
        outcomes: {{ill: {{years: sick}}}}
        """,
        solver,
    )
    assert run["ill"] == approx(cycles / 4)


def test_wait_takes_whom_the_other_moves_leave_and_starts_again_on_return():
    run = Run("""
        time: {cycle: 1 year, cycles: 4}
        states: {health: {levels: [well, sick, dead], dead: dead, start: sick}}
        transitions:
          one:
            cure: {from: sick, to: well, probability: 0.25}
            death: {from: sick, to: dead, after: 2 years}
            relapse: {from: well, to: sick, probability: 1}
    """)
    assert run.shares("dead") == approx([0, 0, 0.75**2, 0.75**2, 0.75**2 * 1.25])


def test_wait_stays_due_and_is_shortened_by_elapsed():
    model = "time: {cycle: 1 year, cycles: 5}\ntransitions: {one: {death: {to: dead, after: 3 years, %s}}}"
    assert [Run(model % keys).life_years for keys in ("", "when: cycle > 2", "elapsed: 1.5")] == [3, 4, 2]


def test_wait_can_read_an_attribute():
    rows = people("""
        time: {cycle: 1 month, horizon: 10 years}
        cohort: {size: 300}
        attributes: {lifespan: {distribution: {family: uniform, low: 1, high: 9}}}
        transitions: {one: {death: {to: dead, after: lifespan years}}}
    """)
    assert rows.life_years.to_numpy() == approx(np.ceil(rows.lifespan.to_numpy() * 12) / 12)


def test_daily_cycles_approach_a_payment_at_a_fixed_delay():
    run = Run("""
        time: {cycle: 1 day, horizon: 10 years}
        discount: {costs: 5%, continuous: true}
        transitions:
          one: {onset: {from: well, to: sick, rate: 0.5}, paid: {from: sick, to: dead, after: 0.3 years, cost: 1000}}
    """)
    assert run.cost == approx(891.24, abs=0.15)


@pytest.mark.parametrize("solver", ["cohort", "individual", "ode"])
def test_moves_set_attributes_from_their_values_before(solver):
    chance = "rate: 0.5" if solver == "ode" else "probability: 0.5"
    run = Run(
        f"""
        time: {{cycle: 1 year, cycles: 4}}
        attributes: {{strokes: {{start: 0}}, before: {{start: 0}}}}
        transitions:
          one: {{stroke: {{from: well, to: well, {chance}, set: {{strokes: 'min(strokes + 1, 30)', before: strokes}}}}}}
        outcomes: {{two: {{level: strokes == 2}}, lag: {{level: strokes - before}}}}
        """,
        solver,
    )
    law = stats.poisson(2) if solver == "ode" else stats.binom(4, 0.5)
    assert (run["two"], run["lag"]) == approx((law.pmf(2), law.sf(0)), abs=0.014 if solver == "individual" else 1e-7)


def test_cohort_solver_follows_a_count_with_no_cap():
    run = Run("""
        time: {cycle: 1 month, cycles: 240}
        attributes: {n: {start: 0}}
        transitions: {one: {event: {from: well, to: well, probability: 0.1, set: {n: n + 1}}}}
        outcomes: {squares: {level: n * n}}
    """)
    assert run["squares"] == approx(stats.binom(240, 0.1).moment(2))


def test_move_can_draw_a_new_value():
    model = """
        attributes: {wait: {start: 0}}
        transitions: {one: {onset: {to: sick, probability: 1, set: {wait: -log(uniform())}}}}
        outcomes: {long: {level: wait > 1}}
    """
    assert Run(model, "individual")["long"] == approx(exp(-1), abs=0.014)
    with pytest.raises(InputError, match="continuous attributes: wait"):
        Run(model)


def test_treatment_stops_on_a_condition():
    run = Run("""
        transitions: {one: {onset: {to: sick, probability: 0.5}}}
        treatments: {drug: {cost: 8, stop_when: sick}}
        strategies: {A: {treatments: drug}}
    """)
    assert run.cost == approx(8 + 4 + 2)


def matrix(keys, cycle="1 month", more=""):
    return f"time: {{cycle: {cycle}, horizon: 1 year}}\ntransitions: {{one: {{m: {{matrix: {{{keys}}}}}}}}}\n{more}"


def after(run, cycle):
    return [run.shares(level)[cycle] for level in ("well", "sick", "dead")]


YEARLY = "holds: probabilities, per: 1 year, values: {well: [%s], sick: [0, 0.6, 0.4], dead: [0, 0, 1]}"
HALVED = "treatments: {t: {effects: {%s: {%s: 0.5}}}}\nstrategies: {A: {treatments: t}}"


def test_matrix_for_a_year_is_rooted_as_a_whole():
    run = Run(matrix(YEARLY % "0.7, 0.2, 0.1"))
    assert after(run, 1) == approx([0.970714, 0.024780, 0.004506], abs=1e-6)
    assert after(run, 12) == approx([0.7, 0.2, 0.1])


def test_effect_acts_on_each_cell_before_the_root():
    assert after(Run(matrix(YEARLY % "rest, 0.2, 0.1", more=HALVED % ("m", "risk_ratio"))), 12) == approx(
        [0.85, 0.1, 0.05]
    )
    one = Run(matrix(YEARLY % "rest, 0.2, 0.1", more=HALVED % ("well_to_sick", "risk_ratio")))
    assert after(one, 12) == approx([0.8, 0.1, 0.1])


def test_root_of_a_matrix_with_a_repeated_eigenvalue():
    assert after(Run(matrix(YEARLY % "0.6, 0.2, 0.2")), 12) == approx([0.6, 0.2, 0.2])


@pytest.mark.parametrize("solver", ["cohort", "individual", "ode"])
def test_matrix_of_rates_is_exponentiated(solver):
    keys = "holds: rates, values: {well: [rest, 1.2, 0], sick: [0.5, -1.3, 0.8]}"
    run = Run(matrix(keys, "1 year", HALVED % ("m", "hazard_ratio")), solver)
    expected = linalg.expm(0.5 * np.array([[-1.2, 1.2, 0], [0.5, -1.3, 0.8], [0, 0, 0]]))[0]
    assert after(run, 1) == approx(expected, abs=0.014 if solver == "individual" else 1e-8)


@both
def test_converted_cells_can_read_levels_and_time(solver):
    keys = "holds: rates, values: {well: [0, (age - 20) / 50 * (1 + time), 0], sick: [0, 0, 1]}"
    run = Run(matrix(keys, "1 week", "cohort: {size: 20000, age: {from: 30, to: 79, step: 0.25}}"), solver)
    times, ages = np.arange(53) * 7 / 365.25, np.arange(30, 79.01, 0.25)[:, None]
    expected = np.exp(-((ages + times - 20) / 50 * (1 + times)).sum(axis=1) * 7 / 365.25).mean()
    assert run.shares("well")[-1] == approx(expected, abs=0.014 if solver == "individual" else 1e-9)


def test_each_row_is_read_for_someone_in_its_level():
    keys = "holds: rates, values: {well: [0, 1, 0], sick: [0, 0, 1 if sick else 0]}"
    assert after(Run(matrix(keys, "1 year")), 1) == approx([exp(-1), exp(-1), 1 - 2 * exp(-1)])


def test_each_cell_is_a_move():
    keys = "holds: probabilities, values: {well: [0.7, 0.2, 0.1]}, cells: {well_to_sick: {cost: 50}}"
    run = Run(matrix(keys, "1 year", "outcomes: {any: {events: m}, onsets: {events: well_to_sick}}"))
    assert (run["any"], run["onsets"], run.cost) == approx((0.3, 0.2, 10))


def test_counts_are_drawn_by_row_from_a_dirichlet_distribution(tmp_path):
    (tmp_path / "n.csv").write_text('"","dead","well","sick"\n"well",133,1251,350\n"sick",15,0,731\n"dead",9,,\n')
    model = load(matrix("holds: counts, file: n.csv", "1 year"), tmp_path)
    assert after(Run(model), 1) == approx(np.array([1251, 350, 133]) / 1734)
    draws = microsim.psa(model, draws=4000, solver="cohort").draws
    assert (draws["m.well_to_sick"].mean(), draws["m.well_to_sick"].std()) == approx((0.201845, 0.009636), abs=5e-4)
    assert "m.sick_to_well" not in draws
    assert after(Run(model, set={"m.well_to_sick": 0.5}), 1)[1] == approx(0.5)


def test_scenario_can_change_counts_in_a_saved_model(tmp_path):
    more = "scenarios: {s: {transitions: {one: {m: {matrix: {values: {well: [1, 1, 2]}}}}}}}"
    load(matrix("holds: counts, values: {well: [8, 2, 0]}", "1 year", more)).save(tmp_path / "saved.yaml")
    assert after(Run(microsim.load(tmp_path / "saved.yaml"), scenario="s"), 1) == approx([0.25, 0.25, 0.5])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (YEARLY % "0.7, 0.3, 0", r"no root.*well_to_dead would be negative"),
        ("holds: probabilities, per: 1 year, values: {well: [0.1, 0.9, 0], sick: [0.9, 0.1, 0]}", "no root.*real"),
        ("holds: probabilities, per: 1 year, values: {well: [0, 1, 0], sick: [0, 0, 1]}", "no root"),
        (YEARLY % "0.7, 0.2, 0.2", r"row 'well'.* is 1.1.*'rest'"),
        (YEARLY % "0.7, 0.3", "has 2 cells"),
        (YEARLY % "1.2, -0.2, 0", "between 0 and 1"),
        ("holds: rates, values: {well: [0.7, 0.2, 0.1]}", "must be 0 in a matrix of rates"),
        ("holds: rates, per: 1 month, values: {well: [0, 0.2, 0.1]}", "take no 'per'"),
        ("holds: counts, values: {well: [5, -1, 0]}", "a count is"),
        ("holds: probabilities, values: {dead: [1, 0, 0]}", "the dead make no moves"),
        ("holds: probabilities, values: {wel: [1, 0, 0]}", "not a level"),
        ("holds: rates, values: {well: [0, 1, 0]}, cells: {sick_to_well: {cost: 1}}", "not a move"),
        ("values: {well: [1, 0, 0]}", "needs 'holds'"),
    ],
)
def test_mistake_in_a_matrix_names_its_line(keys, words):
    with pytest.raises(InputError, match=rf"model.yaml:2: .*{words}"):
        load(matrix(keys))


def test_power_of_a_matrix_for_a_shorter_period():
    keys = "holds: probabilities, per: 6 months, values: {well: [rest, 0, 1 - sqrt(0.5)]}"
    assert after(Run(matrix(keys, "1 year")), 1) == approx([sqrt(0.5) ** 2, 0, 0.5])
