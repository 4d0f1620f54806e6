"""Small files that would take vast memory or time are refused, in a process that is given little of either."""

import json
import os
import subprocess
import sys

import pytest

from tests.language.writing import completed


def entries(section, template, count):
    return f"{section}:\n" + "".join(
        f"  {template.replace('#', str(i)).replace('@', str(i + 1))}\n" for i in range(count)
    )


def routes(depth):
    """Each further point doubles the number of routes."""
    points = (f"r{i}: {{split: {{r{i + 1}: 0.5, s{i}: rest}}}}, s{i}: {{next: r{i + 1}}}" for i in range(depth))
    return f"start: r0, routes: {{{', '.join(points)}, r{depth}: {{cost: 1}}}}"


RUNAWAYS = {
    "file size": "#" * 1_000_001,
    "nesting": "description: " + "[" * 5000,
    "aliases": "a0: &a0 [x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}, *a{i}, *a{i}]\n" for i in range(30)),
    "aliased text": f"description: &long {'x' * 500_000}\nscenarios: {{s: {{t: [{'*long, ' * 50_000}]}}}}",
    "includes": "include: chain0.yaml",
    "expression length": "utility: " + "1" * 10_001,
    "expression nesting": "utility: " + "(" * 2000 + "1" + ")" * 2000,
    "operations": "utility: " + "+".join(["time"] * 1000),
    "power": "utility: 9 ** 9 ** 9",
    "definitions": entries("definitions", "d#: d@ + d@", 5000) + "  d5000: time",
    "self-reference in set": f"parameters: {{p: '{'1+' * 200_000}1'}}\nset: {{p: '{'p+' * 200_000}p'}}",
    "table cells": "tables:\n  t:\n    by: [x, y]\n" + entries("    values", "    #: {#: 1}", 600),
    "levels": f"states: {{s: {{levels: [{', '.join(f'l{i}' for i in range(5001))}]}}}}",
    "ages": "cohort: {age: {from: 0, to: 100, step: 1e-9}}",
    "cycles": "time: {cycle: 1 day, cycles: 1e9}",
    "routes": f"pathways: {{p: {{{routes(40)}}}}}",
    "strategies": entries("strategies", "s#: {}", 1001),
    "correlations": entries("parameters", "p#: 1", 9001)
    + entries("correlations", "- {between: [p#, p@], rank: 0.1}", 9000),
    "rounds of routes": entries("pathways", f"p#: {{rounds: 100, {routes(9)}}}", 50),
    "levels by moves": f"states: {{s: {{levels: [{', '.join(f'l{i}' for i in range(5000))}]}}}}\ntransitions:\n"
    + entries("  one", "  m#: {from: l#, to: l@, rate: 1}", 4999),
}
DOUBLING = {
    "times in levels": "utility: " + "cycles_in(" * 24 + "sick" + ")" * 24,
    "comparisons": "utility: " + "(0 < " * 40 + "time" + " < 1)" * 40,
    "definitions used twice": entries("definitions", "d#: d@ * d@", 45) + "  d45: time\nutility: d0",
}
SCRIPT = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
resource.setrlimit(resource.RLIMIT_CPU, (90, 90))
import microsim
for name in sys.argv[1:]:
    try:
        answer = microsim.load(name + ".yaml").name
    except microsim.InputError as error:
        answer = str(error)
    print(json.dumps([name, answer]), flush=True)
"""


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    if sys.platform != "linux":
        pytest.skip("the cap on memory needs Linux")
    folder, models = tmp_path_factory.mktemp("limits"), RUNAWAYS | DOUBLING
    for name, text in models.items():
        (folder / f"{name}.yaml").write_text(completed(text))
    for i in range(50):
        (folder / f"chain{i}.yaml").write_text(f"include: chain{i + 1}.yaml")
    command, environment = [sys.executable, "-c", SCRIPT, *models], os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=300)
    return dict.fromkeys(models, f"No answer: {done.stderr[-300:]}") | dict(map(json.loads, done.stdout.splitlines()))


@pytest.mark.parametrize("name", RUNAWAYS)
def test_runaway_model_is_refused_with_its_limit(answers, name):
    place, _, message = answers[name].partition(": ")
    assert ".yaml" in place, answers[name]
    assert "limit" in message or "5,000" in message


@pytest.mark.parametrize("name", DOUBLING)
def test_part_that_is_read_twice_at_each_depth_is_compiled_once(answers, name):
    assert answers[name] == "Small"
