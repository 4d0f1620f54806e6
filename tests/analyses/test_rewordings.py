"""Giving the shipped models labels loses no checkpoint of release 0.1.0."""

import pytest

import microsim
from microsim.analyses.common.job import fingerprint, started
from microsim.analyses.probabilistic.rewordings import as_first_worded
from microsim.model import standalone


def digest_of(model):
    """Without the calibration, which names a file by a path of this machine."""
    return fingerprint({key: value for key, value in standalone(model).items() if key != "calibration"})[:16]


# Each digest was taken with release 0.1.0, of the model as its checkpoints' names are made from it.
@pytest.mark.parametrize(
    ("model", "scenario", "digest"),
    [
        ("sick-sicker", None, "dbda514fde3b909c"),
        ("screening", None, "9a50068376843798"),
        ("hcv-transmission", None, "6dea2c7d88cc32f7"),
    ],
)
def test_a_shipped_model_is_looked_for_in_the_words_that_it_had(model, scenario, digest, tmp_path):
    (tmp_path / "batches").mkdir()
    with started("psa", model, {"out": tmp_path, "scenario": scenario}, "") as job:
        assert digest_of(as_first_worded(job).model) == digest != digest_of(job.model)


def test_a_label_that_the_user_changed_is_left_alone(tmp_path):
    (tmp_path / "batches").mkdir()
    model = microsim.load("sick-sicker").with_changes({"parameters": {"p_onset": {"label": "Onset"}}})
    with started("psa", model, {"out": tmp_path}, "") as job:
        assert standalone(as_first_worded(job).model)["parameters"]["p_onset"]["label"] == "Onset"
