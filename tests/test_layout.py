"""The rules of the source tree."""

import ast
import os
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PARTS = ["cohorts", "interventions", "outputs"]
# From the top down. A module imports only from its own layer and those below.
LAYERS = [
    {"__main__", "cli", "explorer"},
    {"analyses", "catalogue", "model", "options", "results"},
    {"solvers", "outputs"},
    {"compiler"},
    {"cohorts", "interventions"},
    {"form", "language", "reading"},
    {"errors", "interrupts", "limits", "version"},
]


def modules():
    """By dotted name, without 'microsim'. The links within microsim/ are not followed."""
    found = {}
    for folder in ("microsim", *PARTS):
        for parent, _, names in os.walk(ROOT / folder):
            for file in (Path(parent, name) for name in names if name.endswith(".py")):
                parts = [part for part in file.relative_to(ROOT).with_suffix("").parts if part != "__init__"]
                found[".".join(parts[folder == "microsim" :])] = file
    return {name: file for name, file in found.items() if name}


MODULES = modules()


def imports(name):
    """The project's modules that this one imports, within functions and for typing too."""
    file, found = MODULES[name], set()
    package = f"microsim.{name}".split(".")[: None if file.name == "__init__.py" else -1]
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            source = ".".join([*(package[: len(package) + 1 - node.level] if node.level else []), node.module or ""])
            for each in node.names:
                options = (f"{source.rstrip('.')}.{each.name}", source)
                own = [option.removeprefix("microsim.") for option in options if option.startswith("microsim.")]
                found |= set([option for option in own if option in MODULES][:1])
        elif isinstance(node, ast.Import):
            found |= {each.name.removeprefix("microsim.") for each in node.names if each.name.startswith("microsim.")}
    return found


IMPORTS = {name: imports(name) for name in MODULES}


def layer(name):
    return next(depth for depth, packages in enumerate(LAYERS) if name.split(".")[0] in packages)


def test_imports_run_down_the_layers():
    assert "form.nodes" in IMPORTS["interventions.effects"] and "outputs.frontier" in IMPORTS["outputs.samples"]
    assert [(name, other) for name in MODULES for other in IMPORTS[name] if layer(other) < layer(name)] == []


def test_no_modules_or_packages_import_one_another_in_a_circle():
    packages = {}
    for name, others in IMPORTS.items():
        own = name.split(".")[0]
        packages.setdefault(own, set()).update({other.split(".")[0] for other in others} - {own})
    for graph in (IMPORTS, packages):
        assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


def test_outputs_trades_only_in_tables():
    used = {other.split(".")[0] for name in MODULES if name.startswith("outputs") for other in IMPORTS[name]}
    assert used == {"outputs"}


def test_no_analysis_asks_which_solver_it_has():
    asking = re.compile(r"""solver(\.name)?\)? (==|!=|in|not in) |isinstance\([\w. :=]+, \w*(Solver|Runs)\)""")
    for name in (name for name in MODULES if layer(name) <= 1):
        assert not asking.search(MODULES[name].read_text("utf-8")), name


@pytest.mark.parametrize("name", [name for name, file in MODULES.items() if file.name == "__init__.py"])
def test_a_package_opens_by_naming_each_of_its_parts(name):
    opening = ast.get_docstring(ast.parse(MODULES[name].read_text("utf-8")))
    parts = [other.rpartition(".")[2] for other in MODULES if other.rpartition(".")[0] == name]
    assert [part for part in parts if not re.search(rf"\b{part}\b", opening)] == []


def test_the_engine_knows_no_disease():
    diseases = re.compile(
        r"fibros|cirrho|hepatit|covid|opioid|\bnash\b|\bhcv\b|fib-?4|liver\b(?<!deliver)", re.IGNORECASE
    )
    for file in MODULES.values():
        assert not diseases.search(file.read_text("utf-8")), file


def test_the_shipped_models_are_data_only():
    assert {file.suffix for file in (ROOT / "configs").rglob("*") if file.is_file()} == {".yaml", ".csv"}


def test_a_users_own_folders_do_not_shadow_ours(tmp_path):
    for name in ("configs", *PARTS):
        (tmp_path / name).mkdir()
        (tmp_path / name / "__init__.py").write_text("MINE = True")
    script = (
        "import outputs, microsim; microsim.run('sick-sicker', solver='cohort'); import configs; print(outputs.MINE)"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment, text=True) == "True\n"
