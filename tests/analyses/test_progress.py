import io
import sys
import time

import pytest

from microsim.analyses.common import progress


@pytest.fixture(autouse=True)
def quickly(monkeypatch):
    monkeypatch.setattr(progress, "DELAY", 0.02)
    monkeypatch.setattr(progress, "WATCHED", 0.01)


def test_a_notebooks_bar_is_drawn_before_any_piece_is_done_and_never_passes_its_total(monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream := io.StringIO())
    with progress.progress_bar("psa", 100, "draws", 20) as advance:
        for amount, shown in ((0, "20 of 100 draws"), (30, "50 of 100 draws"), (51, "100 of 100 draws")):
            advance(amount)
            deadline = time.monotonic() + 5
            while shown not in stream.getvalue():
                assert time.monotonic() < deadline, stream.getvalue()
                time.sleep(0.005)
    assert stream.getvalue().split("\r")[-2].isspace()  # It is rubbed out.


def test_a_log_gets_no_bar_for_short_work(tmp_path, monkeypatch):
    with (tmp_path / "log").open("w") as log:
        monkeypatch.setattr(sys, "stderr", log)
        with progress.progress_bar("psa", 100, "draws", 0) as advance:
            advance(50)
            time.sleep(0.1)
    assert (tmp_path / "log").read_text() == ""
