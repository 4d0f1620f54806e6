"""The product's QALY shortfall is the reference's."""

import pytest
from pytest import approx

import microsim
from tests.reference.interpreter.severity import shortfall


@pytest.mark.parametrize(
    ("counting", "cycle", "hazard", "keys"),
    [
        ("half", "1 year", 0.05, {}),
        ("life_table", "6 months", 0.2, {"strategy": "Drug"}),
        ("simpson", "1 year", 2, {}),
        ("end", "2 years", 0.1, {"bands": [{"weight": 3, "proportional": 0.4}]}),
    ],
)
def test_shortfall_and_weight_agree_with_the_reference(counting, cycle, hazard, keys):
    table = "1 if age >= 100 else 0.0002 * exp(0.07 * age) * (1.3 if male else 1) / 1.5"
    model = {
        "name": "Severe",
        "solver": "cohort",
        "time": {"cycle": cycle, "horizon": "30 years"},
        "counting": counting,
        "discount": {"effects": 0.035},
        "cohort": {"age": {40: 0.3, 62: 0.7}},
        "states": {
            "health": {"levels": ["ill", "dead"], "dead": "dead"},
            "sex": {"levels": ["female", "male"], "start": {"female": 0.4, "male": 0.6}},
        },
        "transitions": {"course": {"death": {"to": "dead", "rate": hazard}}},
        "utility": 0.6,
        "treatments": {"drug": {"cost": 100, "effects": {"death": {"hazard_ratio": 0.7}}}},
        "strategies": {"None": {}, "Drug": {"treatments": "drug"}},
        "severity": {"annual_probability": table, "utility": "0.95 - 0.002 * age - 0.01 * female", **keys},
    }
    expected = shortfall(model)
    assert microsim.run(model).severity.iloc[0][list(expected)].to_dict() == approx(expected, rel=1e-9)
