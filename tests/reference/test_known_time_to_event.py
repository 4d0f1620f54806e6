"""The reference gives the known results of models with partitions, waits and matrices."""

import math
from pathlib import Path

import pytest
from pytest import approx

from tests.reference.interpreter import interpret
from tests.reference.test_known_answers import totals

MODELS = Path(__file__).parent / "models"
CROSSING = """
curves: {pfs: {family: exponential, rate: 0.6, unit: year}, os: {family: weibull, shape: 2, scale: 2.5, unit: year}}
transitions: {course: {survival: {partition: {well: pfs, sick: os}, to: dead, gives_way: WHETHER}}}
outcomes: {free: {years: well}, progressed: {years: sick}}
"""
YEARLY_MATRIX = """
time: {cycle: 1 month, cycles: 1}
transitions: {course: {all: {matrix: {holds: probabilities, per: 1 year, values: {well: ROW, sick: [0, 0.6, 0.4]}}}}}
outcomes: {onsets: {events: well_to_sick}, deaths: {events: well_to_dead}}
"""


def costs_and_effects(file, changes={}, **options):
    results = interpret({"include": str(MODELS / file)} | changes, **options)
    return [each.totals[name].mean for each in results.values() for name in ("cost", "effect")]


@pytest.mark.parametrize(
    ("file", "changes", "expected"),
    [
        ("partitioned-survival.yaml", {}, [77_123.4744, 1.1542615, 194_156.9923, 2.0797863]),
        ("partitioned-survival.yaml", {"counting": "half"}, [77_103.9704, 1.1539367, 194_107.8967, 2.0791994]),
        ("hip-replacement.yaml", {}, [512.9159, 15.420355, 610.4272, 15.467728]),
        ("hiv.yaml", {}, [44_663.4536, 7.9912066, 50_601.6513, 8.9373889]),
        ("hiv.yaml", {"discount": {"continuous": True}}, [44_230.9938, 7.9912066, 50_108.0151, 8.9373889]),
    ],
)
def test_the_published_models_give_their_known_costs_and_effects(file, changes, expected):
    assert costs_and_effects(file, changes) == approx(expected, rel=1e-7)


def test_a_partition_in_continuous_time_gives_the_exact_integral():
    changes = {"solver": "ode", "time": {"cycle": "1044 weeks", "cycles": 1}}
    expected = [77_104.8288, 1.1539296, 194_106.5401, 2.0791955]
    assert costs_and_effects("partitioned-survival.yaml", changes) == approx(expected, rel=1e-7)


def test_curves_that_cross_are_an_error_unless_the_earlier_gives_way():
    with pytest.raises(ValueError, match="cross by the end of cycle 3"):
        totals(CROSSING.replace("WHETHER", "false"))
    found = totals(CROSSING.replace("WHETHER", "true"))
    assert [found["free"], found["progressed"]] == approx([1.601767, 0.601059], abs=1e-6)
    assert found["survival_gave_way"] == approx(sum(math.exp(-0.6 * t) - math.exp(-((t / 2.5) ** 2)) for t in (4, 5)))


def test_a_yearly_matrix_in_monthly_cycles_is_its_twelfth_root():
    found = totals(YEARLY_MATRIX.replace("ROW", "[0.7, 0.2, rest]"))
    assert [found["onsets"], found["deaths"]] == approx([0.024780, 0.004506], abs=1e-6)
    with pytest.raises(ValueError, match="negative"):
        totals(YEARLY_MATRIX.replace("ROW", "[0.7, 0.3, 0]"))


def test_a_payment_after_a_wait_nears_its_value_in_continuous_time():
    model = """
time: {cycle: 0.05 years, horizon: 10 years}
discount: {costs: 5%, continuous: true}
transitions:
  course:
    onset: {from: well, to: sick, rate: 0.5}
    end: {from: sick, to: dead, after: 0.3 years, cost: 1000}
"""
    # Onset falls at the end of its cycle, which is half a cycle late on average.
    assert totals(model)["cost"] == approx(891.24 * math.exp(-0.05 * 0.025), abs=0.02)


@pytest.mark.parametrize("cycles", [2, 3, 4, 5, 7])
def test_simpsons_rule_weighs_the_points_as_it_does_for_any_integral(cycles):
    found = totals(
        f"time: {{cycle: 1 year, cycles: {cycles}}}\ncounting: simpson\ncosts: {{care: 1}}\ndiscount: {{costs: 3%}}"
    )
    assert found["cost"] == approx((1 - 1.03**-cycles) / math.log(1.03), rel=1e-7)


@pytest.mark.parametrize(
    ("keys", "cost"),
    [
        ("counting: midpoint\ndiscount: {costs: 1}", 6 * (2**-0.25 + 2**-0.75 + 2**-1.25)),
        ("counting: end\ndiscount: {costs: 1, stepped: true}", 12),
        ("solver: ode\ndiscount: {costs: 1, stepped: true}", 15),
        ("discount: {costs: 1, categories: {care: 0}}", 18),
    ],
)
def test_costs_are_discounted_to_the_stated_times(keys, cost):
    assert totals("time: {cycle: 6 months, horizon: 13 months}\ncosts: {care: 3 per 3 months}\n" + keys)[
        "cost"
    ] == approx(cost)


def test_a_perspective_and_a_measure_decide_net_benefit():
    model = """
willingness_to_pay: 100
definitions: {logit(p): log(p / (1 - p))}
parameters: {price: 10 * logistic(logit(0.3))}
costs: {care: price, travel: 7}
perspectives: {payer: [care]}
outcomes: {burden: {years: 2}}
measure: {averted: burden}
"""
    found = totals(model, perspective="payer")
    assert [found[name] for name in ("cost", "travel", "effect", "net_benefit")] == approx([15, 35, -10, -1015])
