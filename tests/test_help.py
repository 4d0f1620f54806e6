"""The Python API explains itself."""

import ast
import inspect
import pydoc
import re

import pytest

import microsim

FUNCTIONS = [name for name in microsim.__all__ if inspect.isfunction(getattr(microsim, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_gives_every_argument_with_its_meaning(name):
    function = getattr(microsim, name)
    shown = pydoc.plain(pydoc.render_doc(function))
    assert inspect.getdoc(function) and "**" not in str(inspect.signature(function))
    for argument in inspect.signature(function).parameters:
        assert re.search(rf"^ +{argument}: \w+", shown, re.MULTILINE), argument


def test_run_shows_the_options_that_it_shares_with_other_analyses():
    assert {"patients", "seed", "set", "solver", "out"} < set(inspect.signature(microsim.run).parameters)


def test_an_editor_finds_each_public_name_where_a_program_does():
    tree = ast.parse(inspect.getsource(microsim))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    homes = {each.name: node.module for node in imports for each in node.names}
    for name in set(microsim.__all__) - {"__version__"}:
        assert homes[name] == getattr(microsim, name).__module__
