"""Kernels pause so that Ctrl-C can act. A pause changes no result, and is where an unwanted task ends."""

import threading

import pandas as pd
import pytest

import microsim
from microsim.solvers import threads
from microsim.solvers.cohort import engine as cohort
from microsim.solvers.individual import engine as individual


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("screening", {"patients": 7000}),
        ("partitioned-survival", {"patients": 2500, "solver": "individual"}),
        ("hcv-transmission", {"patients": 300, "solver": "individual", "cycles": 3, "replicates": 2}),
        ("sick-sicker", {"solver": "cohort"}),
        ("hcv-transmission", {"solver": "counts", "cycles": 3, "replicates": 4}),
    ],
)
def test_a_pause_at_every_step_changes_no_result(model, options, monkeypatch):
    results, pauses = [], []
    for allowance in (2**60, 0):
        pauses.append(0)
        for engine in (individual, cohort):
            monkeypatch.setattr(engine, "WORK_BETWEEN_PAUSES", allowance)
            monkeypatch.setattr(engine, "stop_if_abandoned", lambda: pauses.append(pauses.pop() + 1))
        results.append(microsim.run(model, threads=1, **options))
    assert pauses[1] > 1.5 * pauses[0]
    for table in ("summary", "trace", "series"):
        pd.testing.assert_frame_equal(*(getattr(each, table) for each in results), check_exact=True)


def test_an_error_in_one_task_ends_the_others_at_their_next_pause():
    begun, ended = threading.Event(), threading.Event()

    def failing():
        begun.wait(20)
        raise ZeroDivisionError

    def endless():
        begun.set()
        with pytest.raises(threads.Abandoned):
            for _ in range(2000):
                ended.wait(0.01)
                threads.stop_if_abandoned()
        ended.set()

    with pytest.raises(ZeroDivisionError):
        list(threads.in_order([failing, endless], 2))
    assert ended.wait(20)
