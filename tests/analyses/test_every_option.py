"""Each option that analyses share, in each analysis: it changes the results, or the user is told that it does not.

Each analysis meets one solver in turn. With MICROSIM_EVERY_SOLVER set, it meets all four.
"""

import itertools
import os

import pandas as pd
import pytest

import microsim
from microsim.options import MEANINGS

MODEL = {
    "name": "One risk",
    "time": {"cycle": "1 year", "cycles": 3},
    "discount": {"costs": 0.03, "effects": 0.03},
    "willingness_to_pay": 1000,
    "parameters": {
        "risk": {"value": 0.3, "range": [0.2, 0.4], "distribution": "beta"},
        "price": {"value": 60, "range": [1, 900], "distribution": "gamma"},
        "dose": 0,
        "fee": 10,
    },
    "cohort": {"age": 50, "size": 400, "population": 400},
    "attributes": {"distance": {"start": "fee"}},  # So that a story shows the fee.
    "states": {
        "sex": {"levels": ["female", "male"], "start": {"female": 0.5, "male": 0.5}},
        "life": {"levels": ["alive", "dead"], "dead": "dead"},
    },
    "transitions": {"course": {"death": {"to": "dead", "rate": "risk * fee / 10 / (1 + dose)"}}},
    "costs": {"care": "price * dose", "travel": "fee"},
    "utility": 0.8,
    "strategies": {"Usual": {}, "New": {"set": {"dose": 1}}},
    "perspectives": {"payer": ["care"]},
    "subgroups": {"Women": "female"},
    "scenarios": {"dear": {"set": {"fee": 13}}, "late": {"discount": {"costs": 0.1}}},
    "calibration": {"parameters": {"risk": [0.1, 0.9]}, "targets": {"life_years": {"value": 700}}, "starts": 1},
    "optimization": {"strategy": "New", "decisions": {"dose": {"bounds": [0, 3], "step": 1}}, "method": "grid"},
}
ANALYSES = {
    "run": {},
    "budget": {},
    "scenarios": {},
    "subgroups": {},
    "story": {"person": 3},
    "sweep": {"over": {"price": [10, 20]}},
    "threshold": {"parameter": "price"},
    "tornado": {},
    "two_way": {"x": "risk", "y": "price", "points": 2},
    "psa": {"draws": 4},
    "calibrate": {"fits": 2},
    "optimize": {},
}
OPTIONS = {
    "patients": 300,
    "cycles": 2,
    "cycle_length": "6 months",
    "seed": 2,
    "set": {"fee": 14},
    "scenario": "dear",
    "parameters": "sheet.csv",
    "measure": "life_years",
    "perspective": "payer",
    "replicates": 3,
}
NOT_OF_RESULTS = {"solver", "threads", "out", "report", "progress"}
SOLVERS = ["individual", "cohort", "counts", "ode"]
CASES = (
    itertools.product(ANALYSES, SOLVERS)
    if os.environ.get("MICROSIM_EVERY_SOLVER")
    else zip(ANALYSES, itertools.cycle(SOLVERS))
)


def figures(results):
    """The tables that hold what was found, and not a record of what was asked."""
    return {name: table for name, table in results.items() if name not in ("inputs", "moves")}


def is_same(first, second):
    try:
        for name in first.keys() | second.keys():
            pd.testing.assert_frame_equal(first[name], second[name], rtol=1e-12)
    except (AssertionError, KeyError):
        return False
    return True


def test_no_option_is_left_out():
    assert {*OPTIONS, *NOT_OF_RESULTS} == set(MEANINGS)


@pytest.mark.parametrize(
    ("analysis", "solver"), [each for each in CASES if each[0] != "story" or each[1] == "individual"]
)
def test_an_option_acts_or_the_user_is_told(analysis, solver, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sheet.csv").write_text("parameter,value\nfee,15\n")
    model = microsim.load(MODEL)

    def analysed(**option):
        return getattr(microsim, analysis)(model, **ANALYSES[analysis], solver=solver, progress=False, **option)

    plain, silent = analysed(), []
    for name, value in OPTIONS.items():
        try:
            results = analysed(**{name: value})
            told = [note for note in results.notes if note not in plain.notes]
        except microsim.InputError as error:
            results, told = plain, [str(error)]
        is_told = any(name.replace("_", "-") in words and ("no effect" in words or results is plain) for words in told)
        silent += [name] * (is_same(figures(plain), figures(results)) and not is_told)
    assert silent == []
