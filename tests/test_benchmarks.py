"""The benchmarks compare like with like. Nothing here depends on a timing."""

import shutil

import pytest

import microsim
from benchmarks import baselines, scaling
from benchmarks.ratios import MODELS, ROWS, Check, Ratio


@pytest.mark.parametrize("row", ["tunnels", "tunnels-curves", "ten-states"])
def test_numpy_gives_every_draw_as_the_engine_does(row):
    (ratio,) = ROWS[row](0.002)
    assert ratio.check.passed


@pytest.mark.skipif(not shutil.which("g++"), reason="g++ is not on the PATH")
@pytest.mark.parametrize(
    ("model", "loop"),
    [
        ("diabetes", "diabetes"),
        ("oncology", "oncology-events"),
        ("oncology-curves", "oncology-events"),
        ("cancer-screening", "screening-events"),
    ],
)
def test_a_loop_has_the_means_of_its_model(model, loop):
    summary = microsim.run(MODELS / f"{model}.yaml", patients=5000).summary
    theirs = baselines.loop(loop, 5000)[1]
    assert baselines.widest_gap(summary, theirs, 1) < baselines.ALLOWED_ERRORS
    assert baselines.widest_gap(summary, theirs * 1.2, 1) > baselines.ALLOWED_ERRORS


def test_a_row_is_met_only_if_it_reaches_its_aim_with_the_right_means():
    rows = [Ratio("", 4, 1, "s", aim, Check.of(gap)) for aim, gap in ((3, 1), (5, 1), (3, 9))]
    assert [row.cells()[-1] for row in rows] == ["yes", "**no**", "**no**"]


def test_all_but_one_form_of_the_oncology_model_go_from_event_to_event():
    rows = scaling.variants(patients=10).splitlines()[2:]
    assert ["From event to event" in row for row in rows] == [True] * 9 + [False]
