import contextlib
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest


@contextlib.contextmanager
def serving(*arguments):
    pytest.importorskip("shiny")
    command = [sys.executable, "-m", "microsim", "explore", *map(str, arguments), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+/", process.stdout.readline())[0]
            process.send_signal(signal.SIGINT)
            assert process.wait(30) == 0
        finally:
            process.kill()


@pytest.fixture(scope="session")
def small_file():
    return Path(__file__).with_name("small.yaml")


@pytest.fixture(scope="session")
def small(small_file):
    """The address of an explorer."""
    with serving(small_file) as address:
        yield address


@pytest.fixture(scope="session")
def nafld():
    with serving("nafld") as address:
        yield address


@pytest.fixture(scope="session")
def covid_policy():
    with serving("covid-policy") as address:
        yield address
