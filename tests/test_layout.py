"""The rules of the source tree."""

import ast
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PARTS = ["cohorts", "interventions", "outputs"]


@pytest.mark.parametrize("part", PARTS)
def test_a_part_imports_neither_microsim_nor_another_part(part):
    files = list((ROOT / part).rglob("*.py"))
    assert files
    for file in files:
        depth = len(file.relative_to(ROOT / part).parts)
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                assert node.level <= depth, file
            elif isinstance(node, ast.Import | ast.ImportFrom):
                names = [node.module] if isinstance(node, ast.ImportFrom) else [each.name for each in node.names]
                assert not {name.split(".")[0] for name in names} & {"microsim", "configs", *PARTS}, file


def test_the_engine_knows_no_disease():
    diseases = re.compile(
        r"fibros|cirrho|hepatit|covid|opioid|\bnash\b|\bhcv\b|fib-?4|liver\b(?<!deliver)", re.IGNORECASE
    )
    for folder in ("microsim", *PARTS):
        for file in (ROOT / folder).rglob("*.py"):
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
