"""The comparison with the reference can fail, and the reference is independent."""

import ast
import copy
import sys
from pathlib import Path

import pytest

from tests.reference.agreement import compare, reference_figures
from tests.reference.interpreter import interpret

MODEL = {
    "name": "One risk",
    "time": {"cycle": "1 year", "cycles": 3},
    "cohort": {"size": 300_000, "population": 300_000},
    "states": {"health": {"levels": ["well", "dead"], "dead": "dead"}},
    "transitions": {"course": {"death": {"to": "dead", "rate": 0.3}}},
    "strategies": {"Everyone": {}},
}


@pytest.mark.parametrize(("solver", "error"), [("cohort", 1e-7), ("ode", 1e-4), ("individual", 0.04), ("counts", 0.04)])
def test_a_slightly_wrong_rate_is_noticed(solver, error):
    expected = reference_figures(interpret(MODEL, solver=solver))
    wrong = copy.deepcopy(MODEL)
    wrong["transitions"]["course"]["death"]["rate"] *= 1 + error
    assert compare(MODEL, expected, solver) == []
    assert compare(wrong, expected, solver) != []


def test_the_interpreter_imports_nothing_from_the_product():
    files = list((Path(__file__).parent / "interpreter").glob("*.py"))
    assert files
    allowed = {*sys.stdlib_module_names, "numpy", "scipy", "ruamel"} - {"importlib", "subprocess"}
    for file in files:
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                assert {each.name.split(".")[0] for each in node.names} <= allowed, file
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 1 or (node.level == 0 and node.module.split(".")[0] in allowed), file
