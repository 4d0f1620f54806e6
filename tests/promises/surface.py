"""Reads the public surface of whichever microsim is imported, as plain data, through public means alone."""

import inspect
import json
import os
import re
import subprocess
import sys
import typing
from pathlib import Path

import pandas as pd

import microsim

# A TypedDict states no defaults. These are the options whose absence does not mean None.
OPTION_DEFAULTS = {"report": True, "progress": True}
PROTOCOL = ("__getitem__", "__getattr__", "__iter__", "__len__", "__contains__")

# One process gives every command's help, since each start takes a good part of a second.
HELP = """
import contextlib, io, json, re, runpy, sys

def help_of(*command):
    sys.argv, text = ["microsim", *command, "--help"], io.TextIOWrapper(io.BytesIO(), "utf-8")
    with contextlib.redirect_stdout(text), contextlib.suppress(SystemExit):
        runpy.run_module("microsim", run_name="__main__")
    text.seek(0)
    return text.read()

names = re.findall(r"^  ([a-z][\\w-]*)", help_of().split("Commands:")[1], re.MULTILINE)
print(json.dumps({"microsim": help_of()} | {name: help_of(name) for name in names}))
"""


def arguments_of(function):
    """Arguments by kind and in order, each as `name` or `name=default`. Those behind `**options` are keywords."""
    found = {}
    for name, each in inspect.signature(function).parameters.items():
        if each.kind is each.VAR_KEYWORD:
            (options,) = typing.get_args(typing.get_type_hints(function)[name])
            hidden = [f"{key}={OPTION_DEFAULTS.get(key)!r}" for key in options.__annotations__]
            found.setdefault("keyword_only", []).extend(hidden)
        elif name != "self":
            written = name if each.default is each.empty else f"{name}={each.default!r}"
            found.setdefault(each.kind.name.lower(), []).append(written)
    return found


def functions():
    """With the methods of the classes. Only InputError is made by its constructor."""
    found = {"InputError": microsim.InputError.__init__}
    for name in microsim.__all__:
        if inspect.isclass(offered := getattr(microsim, name)):
            methods = inspect.getmembers(offered, inspect.isfunction)
            found |= {f"{name}.{key}": each for key, each in methods if not key.startswith("_")}
        elif callable(offered):
            found[name] = offered
    return {name: arguments_of(each) for name, each in found.items()}


def classes():
    """Members are read from instances, since some are set only there."""
    model = microsim.load("sick-sicker")
    try:
        microsim.load({})
    except microsim.InputError as raised:
        error = raised
    instances = {"Model": model, "Results": microsim.run(model, solver="cohort"), "InputError": error}

    def members(instance):
        names = {name for name in dir(instance) if not name.startswith("_") or name in PROTOCOL}
        names -= set(dir(Exception))
        return sorted(f"{name}()" if callable(getattr(instance, name)) else name for name in names)

    def bases(instance):
        return [each.__name__ for each in type(instance).__mro__[1:-1] if not each.__module__.startswith("microsim")]

    found = {name: {"members": members(each), "bases": bases(each)} for name, each in instances.items()}
    return found | {"InputError.location": {"members": members(error.location)}}


def commands():
    """From the help. A flag is `--name`, or `--name=` if it takes a value, with any default that is a plain value."""
    same_microsim = os.environ | {"PYTHONPATH": str(Path(microsim.__file__).parents[1])}
    helps, found = json.loads(subprocess.check_output([sys.executable, "-P", "-c", HELP], env=same_microsim)), {}
    for command, text in helps.items():
        usage = text.split("\n\n")[0].split("[OPTIONS]")[1].split() if command != "microsim" else []
        arguments = [
            ("optional" if word.startswith("[") else "required") + "..." * word.endswith("...") for word in usage
        ]
        flags = []
        for entry in re.split(r"\n  (?=-)", text.split("\nOptions:")[1].split("\nCommands:")[0])[1:]:
            spelling = re.split(r"\s{2,}", entry)[0]
            takes_value = not spelling.split()[-1].startswith("-")
            default = re.search(r"\[default:\s+([^\sA-Z\]]+)\]", entry)
            value = "=" + (default[1].replace("\\", "/") if default else "") if takes_value else ""
            flags += [flag + value for flag in re.findall(r"--[a-z][\w-]*", spelling)]
        found[command] = {"arguments": arguments, "flags": flags}
    return found


def shipped_model(name):
    model = microsim.load(name)
    written = model.with_changes({"scenarios": None}).to_dict()  # Writing out the scenarios would read all their files.
    found = {"parameters": list(model.parameters), "strategies": model.strategies, "scenarios": model.scenarios}
    return found | {key: list(written.get(key, ())) for key in ("tables", "outcomes")}


def schema_keys():
    """The keys, or the choices, at each path of a model file. `*` is a name of the user's, or an item of a list."""
    schema, found = microsim.json_schema(), {}

    def walk(part, path, within):
        if not isinstance(part, dict):
            return
        if (reference := part.get("$ref")) and reference not in within:
            walk(schema["$defs"][reference.split("/")[-1]], path, {*within, reference})
        if offered := [*part.get("properties", ()), *part.get("enum", ())]:
            found.setdefault(".".join(path) or "(top)", []).extend(offered)
        for key, inner in part.get("properties", {}).items():
            walk(inner, [*path, key], within)
        for key in ("additionalProperties", "items"):
            walk(part.get(key), [*path, "*"], within)
        for form in (*part.get("anyOf", ()), *part.get("oneOf", ()), *part.get("allOf", ())):
            walk(form, path, within)

    walk(schema, [], set())
    return found


def called(call, **more):
    """Makes one of the calls in calls.yaml."""
    keywords = call | more
    return getattr(microsim, keywords.pop("function"))(**keywords)


def columns_of(results):
    tables = {"table": results} if isinstance(results, pd.DataFrame) else results
    return {name: list(table) for name, table in tables.items()}


def figures_of(results):
    """Each strategy's totals and outcomes as a number if exact and otherwise as [value, standard error]."""

    def figure(value, error):
        return [value, error] if error > 0 else value

    found = {}
    for row in results.summary.to_dict("records"):
        found[row["strategy"]] = {name: figure(row[name], row[f"{name}_se"]) for name in ("cost", "qalys")}
    for row in results.outcomes.to_dict("records"):
        found[row["strategy"]][row["outcome"]] = figure(row["value"], row["se"])
    return found
