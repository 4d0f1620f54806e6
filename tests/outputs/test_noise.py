import numpy as np
import pytest

from microsim.outputs.noise import noise_warnings, patient_noise


@pytest.fixture
def simulated(psa_of):
    """At a threshold of 2, net benefit has variance 1 from parameters and 100 between patients."""

    def simulate(patients, draws=4000):
        truth, error = np.random.default_rng(2).normal(size=(2, draws))
        se = 10 / np.sqrt(patients)
        psa = psa_of(old=(0, 0), new=(truth + se * error, se * error))
        errors = {"incremental_cost_se": se, "incremental_qalys_se": se, "incremental_covariance": se**2}
        return patient_noise(psa.assign(**errors), 2, patients)

    return simulate


def test_noise_share_allows_for_the_covariance_of_cost_and_qalys(simulated):
    table = simulated(100)
    assert list(table.strategy) == ["new"]
    assert table.noise_share[0] == pytest.approx(0.5, abs=0.03)
    assert table.advised_patients[0] == pytest.approx(1900, rel=0.15)
    assert table.advised_draws[0] == 2500
    assert "'new'" in noise_warnings(table)[0]


def test_advised_patients_silence_the_warning(simulated):
    table = simulated(simulated(100).advised_patients[0])
    assert table.noise_share[0] == pytest.approx(0.05, abs=0.01)
    assert noise_warnings(table) == []


def test_one_draw_gives_no_share(simulated):
    table = simulated(100, draws=1)
    assert np.isnan(table.noise_share[0]) and noise_warnings(table) == []


def test_exact_results_have_no_noise(simulated):
    assert simulated(np.inf).noise_share[0] == 0
