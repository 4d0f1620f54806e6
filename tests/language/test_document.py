"""The model file as text: how it is saved, and whatever else may be in it."""

import copy
import tempfile
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import microsim
from tests.language.writing import Run, completed, load

EVERYTHING = microsim.load(Path(__file__).parent / "everything.yaml").to_dict()


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encoding_and_line_ends_change_neither_the_model_nor_its_line_numbers(tmp_path, encoding, line_end):
    def saved(value):
        text = completed(f"name: Dépistage précoce\nparameters:\n  coût: {value}")
        (tmp_path / "model.yaml").write_bytes(text.replace("\n", line_end).encode(encoding))
        return microsim.load(tmp_path / "model.yaml")

    assert (saved(3).name, saved(3).parameters) == ("Dépistage précoce", {"coût": 3})
    with pytest.raises(microsim.InputError, match=r"model.yaml:3: 'unknown'"):
        saved("unknown")


def test_names_that_yaml_would_take_for_truth_values_or_numbers_stay_names():
    run = Run("""
        states: {switch: {levels: [no, on, 3], start: {no: 5%, on: 1e-3, 3: rest}}}
        costs: {off: {no: 1}, yes: on, third: 1 * `3`}
    """)
    assert [run["off"], run["yes"], run["third"]] == approx([0.15, 0.003, 2.847])


def test_anchors_and_merge_keys_repeat_a_block():
    model = load("parameters:\n  a: &shared {value: 1, range: [0, 5]}\n  b: {<<: *shared, value: 2}\n  c: *shared")
    assert model.parameters == {"a": 1, "b": 2, "c": 1}


def test_section_with_no_entries_is_as_if_left_out():
    assert Run("parameters:\ntreatments:\ncosts:\n  # None yet.\nstrategies:\n  A:").cost == 0


def loads_or_is_refused(model):
    try:
        microsim.load(model)
    except microsim.InputError as error:
        assert error.location is not None, error


SOURCE = (Path(__file__).parent / "everything.yaml").read_bytes()
spliced = st.builds(
    lambda at, cut, new: SOURCE[:at] + new + SOURCE[at + cut :],
    st.integers(0, len(SOURCE)),
    st.integers(0, 12),
    st.binary(max_size=3) | st.text("{}[]:,-&*!|>'\"#%@?\\ \t\n0a", max_size=4).map(str.encode),
)


@settings(max_examples=150)
@given(st.binary(max_size=60) | st.text(max_size=60).map(str.encode) | spliced)
def test_any_file_gives_a_model_or_a_located_error(content):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "model.yaml").write_bytes(content)
        loads_or_is_refused(path)


def paths(value, path=()):
    entries = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    return [each for key, inner in entries for each in [(*path, key), *paths(inner, (*path, key))]]


PATHS = paths(EVERYTHING)
ODD = [
    None,
    "",
    0,
    -1,
    1e308,
    "0 / 0",
    "rest",
    "dead",
    "age",
    "0 years",
    [],
    {},
    [[]],
    [None],
    {"well": None},
    {"a": {}},
]


def mutated(path, value):
    model = copy.deepcopy(EVERYTHING)
    parent = reduce(getitem, path[:-1], model)
    if value == "remove":
        del parent[path[-1]]
    else:
        parent[path[-1]] = value
    return model


@settings(max_examples=250)
@given(
    st.sampled_from(PATHS),
    st.sampled_from([*ODD, "remove"]) | st.sampled_from(PATHS).map(lambda path: reduce(getitem, path, EVERYTHING)),
)
def test_any_change_to_a_valid_model_gives_a_model_or_a_located_error(path, value):
    loads_or_is_refused(mutated(path, value))
