"""The Python API explains itself."""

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
