"""Interpolated quantiles, against scipy's."""

import numpy as np
import pytest
from scipy import stats

from microsim.form.sampling import many_quantiles

SHARES = np.concatenate([np.random.default_rng(1).random(3000), [1e-15, 1e-5, 1 - 1e-5, 1 - 1e-15]])


@pytest.mark.parametrize("first", [0.01, 0.4, 2, 60, 1e6])
@pytest.mark.parametrize("second", [0.05, 3, 700])
def test_many_quantiles_are_right_to_eleven_digits(first, second):
    np.testing.assert_allclose(
        many_quantiles("beta", SHARES, first, second), stats.beta.ppf(SHARES, first, second), 1e-11, 1e-300
    )
    np.testing.assert_allclose(
        many_quantiles("gamma", SHARES, first, second), stats.gamma.ppf(SHARES, first, 0, second), 1e-11, 1e-300
    )


def test_a_quantile_does_not_depend_on_the_others_that_are_asked_for():
    assert np.array_equal(many_quantiles("beta", SHARES[:5], 8, 90), many_quantiles("beta", SHARES, 8, 90)[:5])
