"""A cluster's workers may run another system, share no files, or never come."""

import _thread
import io
import pickle
import shutil
import threading
import time

import numpy as np
import pytest

import microsim
from microsim.analyses.common.job import started
from microsim.analyses.probabilistic import batches, cluster
from microsim.version import VERSION


class OnAnotherSystem(pickle.Unpickler):
    """Linux cannot make a WindowsPath, nor Windows a PosixPath."""

    def find_class(self, module, name):
        assert not module.startswith("pathlib"), name
        return super().find_class(module, name)


@pytest.mark.parametrize("name", ["care", "layers", "own-tables", "people", "population"])
def test_a_worker_needs_no_path_or_file_of_this_machine(name, toy_file, tmp_path):
    folder = shutil.copytree(toy_file.parent, tmp_path / "models")
    with started("psa", folder / f"{name}.yaml", {"patients": 50}, "") as job:
        simulator = job.simulator(batches.detail_of(job.model))
    shutil.rmtree(folder)
    packed = cluster.packed(simulator)
    OnAnotherSystem(io.BytesIO(packed)).load()
    ((_, rows),), failure = cluster._run_batch(VERSION, packed, range(2), {})
    assert failure is None
    np.testing.assert_array_equal(rows["cost"], batches.joined([*batches.simulate(simulator, range(2), {})])["cost"])


@pytest.mark.parametrize("name", ["nafld-families", "covid-policy"])
def test_a_model_with_settings_or_targets_in_files_is_pickled_without_paths(name):
    model = microsim.load(name)._checked
    assert OnAnotherSystem(io.BytesIO(pickle.dumps(model))).load().document == model.document


def test_an_interrupt_ends_the_wait_for_workers_and_takes_back_the_batches(exact, interruptible):
    """`interrupt_main` wakes no thread that is waiting, which is how it is on Windows."""
    from distributed import LocalCluster

    def until(condition):
        deadline = time.monotonic() + 60
        while not condition() and time.monotonic() < deadline:
            time.sleep(0.01)
        return condition()

    def press():
        seen.append(until(lambda: len(local.scheduler.tasks) == 4))  # The model, and three batches.
        _thread.interrupt_main()

    seen = []
    on_loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=0, **on_loopback) as local:
        threading.Thread(target=press).start()
        with pytest.raises(KeyboardInterrupt):
            microsim.psa(exact, draws=300, scheduler=local.scheduler_address)
        assert seen == [True] and until(lambda: not local.scheduler.tasks)
