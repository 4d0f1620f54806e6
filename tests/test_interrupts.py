"""Ctrl-C ends a command, and in a notebook the next run works.

Left alone, the work in each of these tests would take minutes at least, so no limit here is a test of speed.
"""

import _thread
import os
import signal
import subprocess
import sys
import threading
import time
import weakref

import pytest

import microsim
from microsim.interrupts import interruptibly, tidy_interrupts
from microsim.solvers.cohort import engine as cohort
from microsim.solvers.individual import engine as individual

pytestmark = pytest.mark.usefixtures("interruptible")
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
LIMIT = 20  # Seconds.
SICK_SICKER = pytest.approx(75_976.149140)
ENDLESS = {
    "name": "Endless",
    "time": {"cycle": "1 day", "cycles": 40_000},
    "cohort": {"population": 1_000_000},
    "states": {"health": {"levels": ["well", "ill"], "start": {"well": 0.5, "ill": 0.5}}},
    "transitions": {
        "course": {
            "infection": {"from": "well", "to": "ill", "rate": "count(ill) / 10000"},
            "recovery": {"from": "ill", "to": "well", "rate": 50},
        }
    },
    "costs": {"care": {"ill": 100}},
    "strategies": {"Usual care": {}},
}


def stopped(arguments, folder, ready, setup="pass", **variables):
    """The status and the messages of a command that gets Ctrl-C once it has printed `ready`."""
    command = [sys.executable, "-c", f"{setup}; import microsim.cli; microsim.cli.main()", *arguments.split()]
    with subprocess.Popen(
        command, cwd=folder, env=os.environ | variables, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            assert any(ready in line for line in process.stderr)
            time.sleep(0.3)
            process.send_signal(signal.SIGINT)
            return process.wait(LIMIT), process.stderr.read().strip()
        finally:
            process.kill()


@posix
def test_ctrl_c_ends_the_first_compilation_and_keeps_the_results_before(tmp_path):
    microsim.run("sick-sicker", solver="cohort", out=tmp_path / "out", report=False)
    status, message = stopped(
        "run sick-sicker --out out", tmp_path, "Compiling", MICROSIM_CACHE=str(tmp_path / "cache")
    )
    assert status == 130 and message.endswith("is whole.") and "Traceback" not in message
    assert not (tmp_path / "cache").exists()
    assert microsim.open_results(tmp_path / "out").summary["cost"][0] == SICK_SICKER


@posix
def test_ctrl_c_ends_a_command_that_is_deep_in_a_library(tmp_path):
    stuck = "lambda: print('Stuck', file=sys.stderr) or hashlib.pbkdf2_hmac('sha512', b'', b'', 2**31 - 1)"
    setup = f"import hashlib, microsim, sys; microsim.json_schema = {stuck}"
    assert stopped("schema", tmp_path, "Stuck", setup) == (130, "Stopped. Whatever was saved before is whole.")


@pytest.mark.parametrize(
    "options",
    [
        {"solver": "individual", "patients": 2_000_000, "threads": 1},
        {"solver": "individual", "patients": 2_000_000, "threads": 2},
        {"solver": "counts", "replicates": 10_000, "threads": 2},
        {"solver": "ode", "threads": 2},
    ],
    ids=lambda options: f"{options['solver']}-{options['threads']}",
)
def test_an_interrupt_ends_a_run_and_all_its_threads(options, monkeypatch, tmp_path):
    """`interrupt_main` wakes no thread that is waiting, which is how it is on Windows."""
    microsim.run(ENDLESS, cycles=2, **options | {"patients": 10, "replicates": None})
    before, pauses, pressed = set(threading.enumerate()), iter(range(10**9)), []

    def pause(check=individual.stop_if_abandoned):
        if next(pauses) == 5:
            pressed.append(time.monotonic())
            _thread.interrupt_main()
        check()

    for engine in (individual, cohort):
        monkeypatch.setattr(engine, "stop_if_abandoned", pause)
    with pytest.raises(KeyboardInterrupt):
        microsim.run(ENDLESS, out=tmp_path / "out", **options)
    for thread in set(threading.enumerate()) - before:
        thread.join(LIMIT)
    assert time.monotonic() - pressed[0] < LIMIT and not (tmp_path / "out").exists()
    assert (
        microsim.run("sick-sicker", solver="cohort", out=tmp_path / "out", report=False).summary["cost"][0]
        == SICK_SICKER
    )


def test_work_that_never_looks_for_an_interrupt_is_left_to_itself():
    released, finished = threading.Event(), threading.Event()

    def work():
        _thread.interrupt_main()
        released.wait(LIMIT)
        finished.set()

    with pytest.raises(KeyboardInterrupt):
        interruptibly(work)
    assert not finished.is_set()
    released.set()
    assert finished.wait(LIMIT)


@pytest.mark.parametrize("more_work", [0, LIMIT])
def test_an_interrupt_waits_for_the_end_of_an_import(more_work, tmp_path, monkeypatch):
    (tmp_path / "fragile.py").write_text("import signal, time\nsignal.raise_signal(signal.SIGINT)\ntime.sleep(0.25)\n")
    monkeypatch.syspath_prepend(tmp_path)
    deadline = time.monotonic() + more_work
    with pytest.raises(KeyboardInterrupt), tidy_interrupts():
        __import__("fragile")
        while time.monotonic() < deadline:
            time.sleep(0.01)
    assert sys.modules.pop("fragile") and (not more_work or time.monotonic() < deadline)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_the_traceback_of_an_interrupt_does_not_keep_the_work_alive():
    def work():
        population = threading.Event()
        kept.append(weakref.ref(population))
        raise KeyboardInterrupt

    kept = []
    with pytest.raises(KeyboardInterrupt) as caught, tidy_interrupts():
        work()
    assert caught.tb and kept[0]() is None


def test_a_notebook_shows_progress_is_interrupted_and_runs_again(tmp_path):
    manager_module = pytest.importorskip("jupyter_client.manager")
    microsim.run(ENDLESS, cycles=2, patients=10)
    manager, client = manager_module.start_new_kernel(cwd=str(tmp_path))
    printed = []

    def cell(code):
        def hear(message):
            printed.append(message["content"].get("text", ""))
            if sum("run:" in each for each in printed) == 3 and "run:" in printed[-1]:
                manager.interrupt_kernel()

        printed.clear()
        return client.execute_interactive(code, output_hook=hear, timeout=120, stop_on_error=False)["content"]

    try:
        assert cell(f"import microsim; microsim.run({ENDLESS}, patients=2_000_000)")["ename"] == "KeyboardInterrupt"
        assert "[00:0" in next(each for each in printed if "run:" in each)  # The bar's own clock.
        assert (
            cell("print(microsim.run('sick-sicker', solver='cohort', progress=False).summary.cost[0])")["status"]
            == "ok"
        )
        assert float("".join(printed).split()[-1]) == SICK_SICKER
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
