import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

import microsim

ROOT = Path(__file__).parents[1]
LINKED = ("cohorts", "interventions", "outputs", "configs")
SCRIPT = (
    "import microsim; print(microsim.__file__); print(len(microsim.list_models()));"
    "[microsim.load(name) for name in microsim.list_models()['model']];"
    "microsim.run('sick-sicker', solver='cohort', out='out')"
)


def wheel_of(project, folder):
    (wheel,) = WheelBuilder(str(project)).build(directory=str(folder), versions=["standard"])
    return zipfile.ZipFile(wheel)


def assert_runs_from(site, folder):
    environment = os.environ | {"PYTHONPATH": str(site)}
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT], cwd=folder, env=environment, text=True)
    assert printed.split() == [str(site / "microsim" / "__init__.py"), str(len(microsim.list_models()))]
    assert (folder / "out" / "report.html").stat().st_size > 10_000


@pytest.fixture
def without_links(tmp_path):
    """The project as git checks it out on Windows, where each link is a text file that holds its target."""
    project = tmp_path / "project"
    for name in ("microsim", *LINKED):
        shutil.copytree(ROOT / name, project / name, ignore=shutil.ignore_patterns("__pycache__", *LINKED))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, project)
    for name in LINKED:
        (project / "microsim" / name).write_text(f"../{name}")
    return project


def test_the_wheel_stands_alone_and_claims_one_name(tmp_path):
    with wheel_of(ROOT, tmp_path) as archive:
        assert len(archive.namelist()) == len(set(archive.namelist()))
        archive.extractall(tmp_path / "site")
    assert {path.name.split("-")[0] for path in (tmp_path / "site").iterdir()} == {"microsim", "microsim_health"}
    assert_runs_from(tmp_path / "site", tmp_path)


def test_a_checkout_without_links_gives_the_same_wheel(without_links, tmp_path):
    with wheel_of(ROOT, tmp_path / "one") as linked, wheel_of(without_links, tmp_path / "other") as unlinked:
        assert sorted(unlinked.namelist()) == sorted(linked.namelist())


def test_a_checkout_without_links_runs_in_place(without_links, tmp_path):
    assert_runs_from(without_links, tmp_path)
