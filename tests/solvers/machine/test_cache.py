"""The kernel cache, with real processes. They use the cohort kernel, which compiles soonest."""

import os
import shutil
import subprocess
import sys

import pytest

SCRIPT = "import microsim; print(round(microsim.run('{}', solver='cohort', seed={}).summary['cost'][0], 3))"
SICK_SICKER = "75976.149"


def start(cache, model="sick-sicker", seed=1, **variables):
    environment = os.environ | {"MICROSIM_CACHE": str(cache)} | variables
    command = [sys.executable, "-c", SCRIPT.format(model, seed)]
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def finish(process):
    """What it printed, and whether it compiled."""
    out, errors = process.communicate(timeout=300)
    assert process.returncode == 0, errors
    return out.strip(), "Compiling" in errors


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    cache = tmp_path_factory.mktemp("cache")
    return cache, [finish(process) for process in [start(cache), start(cache)]]


def test_two_first_runs_at_once_both_work_and_leave_one_file(filled):
    cache, results = filled
    assert [printed for printed, _ in results] == [SICK_SICKER] * 2
    assert any(compiled for _, compiled in results)
    assert len(list(cache.iterdir())) == 1


def test_another_model_or_seed_compiles_nothing(filled):
    (archive,) = filled[0].iterdir()
    written = archive.stat().st_mtime_ns
    assert finish(start(filled[0], "screening", 7)) == ("9562.948", False)
    assert archive.stat().st_mtime_ns == written


def test_a_damaged_cache_is_made_again(filled, tmp_path):
    (archive,) = shutil.copytree(filled[0], tmp_path / "cache").iterdir()
    content = bytearray(archive.read_bytes())
    content[len(content) // 2] ^= 0xFF
    archive.write_bytes(content)
    assert finish(start(archive.parent)) == (SICK_SICKER, True)
    assert finish(start(archive.parent)) == (SICK_SICKER, False)


def test_a_cache_that_cannot_be_written_only_costs_time(tmp_path):
    (tmp_path / "file").write_text("A folder cannot be made here, even by root.")
    assert finish(start(tmp_path / "file" / "cache")) == (SICK_SICKER, True)


def test_a_processor_without_wide_vectors_gives_the_same_lives(tmp_path):
    script = "import microsim; print(microsim.run('nafld', patients=3000).summary[['cost', 'qalys']].round(8))"
    plain = os.environ | {"MICROSIM_CACHE": str(tmp_path), "NUMBA_CPU_NAME": "generic"}
    printed = [subprocess.check_output([sys.executable, "-c", script], env=each, text=True) for each in (None, plain)]
    assert printed[0] == printed[1]
