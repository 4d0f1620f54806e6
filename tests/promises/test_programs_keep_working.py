"""Code or a model file written against a release works in every later one.

That holds through the functions, classes, arguments, flags or routes it offered, and covers the names in
`microsim.__all__`, the commands, the result columns, and the shipped models' names, parameters and scenarios.
A corrected wrong result is no break, nor is other Monte Carlo noise for a seed.
"""

from functools import cache

import pytest

import microsim
from tests.promises import surface
from tests.promises.recorded import RELEASES, for_each, lost, read

functions, classes, commands = map(cache, (surface.functions, surface.classes, surface.commands))
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def meaning(argument):
    """Defaults that are written otherwise and ask for the same: nothing, or the seed of 1."""
    name, equals, default = argument.partition("=")
    same = {"()": "None", "[]": "None", "{}": "None"} | ({"1": "None"} if name == "seed" else {})
    return name, same.get(default, default) if equals else None


def broken_calls(before, now):
    """How a call that suited the arguments before could fail, or mean something else, now."""

    def of(arguments, *kinds):
        return dict(meaning(each) for kind in kinds for each in arguments.get(kind, ()))

    by_position, by_name = ("positional_only", "positional_or_keyword"), ("positional_or_keyword", "keyword_only")
    old, new = (of(each, *by_position, "keyword_only") for each in (before, now))
    positions = list(of(now, *by_position))
    return [
        *(f"{name} has moved" for i, name in enumerate(of(before, *by_position)) if positions[i : i + 1] != [name]),
        *(f"{name} is not a keyword" for name in of(before, *by_name) if name not in of(now, *by_name)),
        *(f"{name} has another default" for name in old if name in new and old[name] not in (None, new[name])),
        *(f"{name} is now required" for name in new if name not in old and new[name] is None),
    ]


@pytest.mark.parametrize(
    ("positional", "keywords", "expected"),
    [
        (["a", "b=1", "c=2"], ["d=3"], []),
        (["b=1", "a"], ["c=2"], ["a has moved", "b has moved"]),
        (["a"], ["b=1", "c=2"], ["b has moved"]),
        (["a", "b=1"], [], ["c is not a keyword"]),
        (["a", "b"], ["c=3"], ["b has another default", "c has another default"]),
        (["a", "b=1"], ["c=2", "d"], ["d is now required"]),
    ],
)
def test_each_kind_of_break_in_a_signature_is_seen(positional, keywords, expected):
    before = {"positional_or_keyword": ["a", "b=1"], "keyword_only": ["c=2"]}
    assert broken_calls(before, {"positional_or_keyword": positional, "keyword_only": keywords}) == expected


@every_release
def test_every_public_name_is_still_offered(release):
    names = read(release, "surface")["names"]
    assert [name for name in names if name not in microsim.__all__ or not hasattr(microsim, name)] == []


@for_each("surface", "functions")
def test_a_function_takes_every_call_that_it_took(release, name, recorded):
    assert broken_calls(recorded, functions()[name]) == []


@for_each("surface", "classes")
def test_a_class_keeps_its_members_and_bases(release, name, recorded):
    assert lost(recorded, classes()[name]) == {}


@for_each("surface", "commands")
def test_a_command_keeps_its_arguments_and_flags(release, name, recorded):
    now = commands()[name]
    without_defaults = ["".join(flag.partition("=")[:2]) for flag in now["flags"]]
    assert [flag for flag in recorded["flags"] if flag not in (*now["flags"], *without_defaults)] == []
    assert len(now["arguments"]) >= len(recorded["arguments"])
    for position, argument in enumerate(now["arguments"]):
        before = recorded["arguments"][position] if position < len(recorded["arguments"]) else "optional"
        assert argument.startswith("optional") or before.startswith("required")
        assert argument.endswith("...") or not before.endswith("...")


@for_each("surface", "results")
def test_results_keep_their_tables_and_columns(release, name, recorded, in_release):
    assert lost(recorded["tables"], surface.columns_of(surface.called(recorded["call"]))) == {}


@every_release
def test_every_shipped_model_is_still_listed(release):
    assert set(read(release, "surface")["models"]) <= set(microsim.list_models()["model"])


@for_each("surface", "models")
def test_a_shipped_model_keeps_its_names_and_its_comparator(release, name, recorded):
    now = surface.shipped_model(name)
    assert lost(recorded, now) == {}
    assert now["strategies"][0] == recorded["strategies"][0]


@every_release
def test_the_schema_keeps_every_key_and_choice(release):
    assert lost(read(release, "surface")["schema"], surface.schema_keys()) == {}
