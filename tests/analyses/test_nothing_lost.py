"""A PSA survives what can happen to its process, its disk and its workers."""

import contextlib
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

import microsim
from microsim import InputError

SIZES = {"draws": 600, "patients": 40_000, "threads": 1}  # Twelve batches.
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


@pytest.fixture(scope="module")
def uninterrupted(toy):
    return microsim.psa(toy, **SIZES)


@pytest.fixture
def start(toy_file, tmp_path, uninterrupted):
    """Starts the PSA as a process of its own. The kernels are compiled by then."""
    started = []

    def process(setup="pass"):
        flags = [f"--{name}={value}" for name, value in SIZES.items()]
        # A shell ignores Ctrl-C for a job in the background, and its children inherit that.
        code = f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler); {setup}"
        command = [sys.executable, "-c", f"{code}; import microsim.cli; microsim.cli.main()", "psa", toy_file, *flags]
        command += ["--out", tmp_path, "--no-report"]
        started.append(subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True))
        return started[-1]

    yield process
    for each in started:
        each.kill()
        each.communicate()


def batches(folder):
    return {each: each.stat().st_mtime_ns for each in folder.glob("batches/*/*.batch")}


def wait_for_a_batch(folder, process):
    while not batches(folder):
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.002)


def assert_same(results, expected):
    assert list(results) == list(expected)
    for name in expected:
        pd.testing.assert_frame_equal(results[name], expected[name], check_exact=True)


def assert_carries_on(toy_file, folder, expected):
    saved = batches(folder)
    assert_same(microsim.psa(toy_file, **SIZES, out=folder, report=False), expected)
    assert saved and saved.items() <= batches(folder).items()


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_an_interrupted_run_carries_on_to_identical_results(name, start, toy_file, tmp_path, uninterrupted):
    wait_for_a_batch(tmp_path, process := start())
    process.send_signal(getattr(signal, name))
    assert "Traceback" not in process.stderr.read()
    assert process.wait() != 0 and not (tmp_path / "run.json").exists()
    assert_carries_on(toy_file, tmp_path, uninterrupted)


@posix
def test_after_a_full_disk_nothing_is_half_written(start, toy_file, tmp_path, uninterrupted):
    # The disk fills once the kernels are loaded. A batch still fits, but a table does not.
    warm = f"import microsim, resource; microsim.psa({str(toy_file)!r}, draws=2, patients=100)"
    process = start(f"{warm}; resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))")
    message = process.stderr.read()
    assert process.wait() == 1 and "same command again" in message and "Traceback" not in message
    assert not [*tmp_path.rglob("*.parquet"), *tmp_path.glob("run.json")]
    assert_carries_on(toy_file, tmp_path, uninterrupted)


@posix
def test_two_commands_cannot_write_to_one_folder(start, toy, tmp_path, uninterrupted):
    wait_for_a_batch(tmp_path, process := start())
    process.send_signal(signal.SIGSTOP)
    with pytest.raises(InputError, match="another command is writing"):
        microsim.run(toy, out=tmp_path)
    process.send_signal(signal.SIGCONT)
    assert process.wait() == 0
    pd.testing.assert_frame_equal(microsim.open_results(tmp_path).psa, uninterrupted.psa, check_exact=True)


def small(model, out=None, **options):
    return microsim.psa(model, **{"draws": 120, "patients": 200} | options, out=out, report=False)


def test_more_draws_extend_a_run_and_fewer_reuse_it(toy, tmp_path):
    small(toy, tmp_path, draws=70)
    first = min(batches(tmp_path).items())
    for draws in (120, 60):
        assert_same(small(toy, tmp_path, draws=draws), small(toy, draws=draws))
    assert first in batches(tmp_path).items()


@pytest.mark.parametrize(
    "change", [{"seed": 2}, {"patients": 201}, {"cycles": 4}, {"set": {"price": 1}}, {"solver": "cohort"}]
)
def test_a_changed_run_is_never_mixed_with_old_batches(change, toy, tmp_path):
    small(toy, tmp_path)
    assert_same(small(toy, tmp_path, **change), small(toy, **change))


def test_damaged_and_misplaced_batches_are_done_again(toy, tmp_path):
    expected = small(toy, tmp_path, draws=200)
    first, second, third, fourth = sorted(batches(tmp_path))
    content = first.read_bytes()
    second.write_bytes(content)
    first.write_bytes(content[:400] + bytes([content[400] ^ 1]) + content[401:])
    third.write_bytes(third.read_bytes()[:100])
    fourth.write_bytes(b"")
    assert_same(small(toy, tmp_path, draws=200), expected)


@pytest.fixture(scope="module")
def reckless(toy):
    """A model whose probability is now and then drawn below 0, and the first draw in which it is."""
    drawn = {"distribution": {"family": "normal", "mean": 0.2, "sd": 0.08}}
    model = toy.with_changes({"parameters": {"p": drawn}})
    harmless = model.with_changes({"transitions": {"course": {"death": {"probability": "max(p, 0)"}}}})
    return model, int(small(harmless, draws=1000, solver="cohort").draws.query("p < 0")["draw"].min())


def test_an_impossible_draw_is_named_and_those_before_it_are_kept(reckless, tmp_path):
    model, draw = reckless
    with pytest.raises(InputError, match=rf"draw {draw}\b.*p = -0\.\d+"):
        small(model, tmp_path, draws=1000)
    saved = batches(tmp_path)
    assert_same(small(model, tmp_path, draws=draw), small(model, draws=draw))
    assert batches(tmp_path) == saved != {}


def test_a_cluster_that_loses_a_worker_gives_the_local_results(toy, reckless, tmp_path, uninterrupted):
    from distributed import LocalCluster

    on_loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=0, **on_loopback) as cluster, contextlib.ExitStack() as stack:
        address, workers = cluster.scheduler_address, []
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--host", "127.0.0.1"]
        command += ["--dashboard-address", "127.0.0.1:0", "--no-dashboard", "--no-nanny", "--nthreads", "1"]
        for _ in range(2):
            workers.append(stack.enter_context(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)))
            stack.callback(workers[-1].kill)
        cluster.wait_for_workers(2, timeout=120)
        results = microsim.psa(toy, **SIZES, scheduler=address, progress=lambda _: workers[0].kill())
        assert workers[0].wait(10) != 0
        assert_same(results, uninterrupted)
        with pytest.raises(InputError, match=rf"draw {reckless[1]}\b"):
            small(reckless[0], draws=1000, scheduler=address)
