import itertools

import numpy as np
import pytest
from numba import njit
from scipy import special

import microsim
from microsim.form.operations import OPERATIONS, SPECIAL
from microsim.solvers.individual.instructions import registers
from microsim.solvers.machine.arithmetic import Operation, calculate, positions
from microsim.solvers.machine.primitives import floats, int32s

AWKWARD = [0, 1, -1, 0.5, 2, -2.5, 1e-310, 1e-200, 709.7, 710, -745, -800, 1e300, np.inf, -np.inf, np.nan]


@njit(error_model="numpy")
def _calculate(code, out, a, b, c, count):
    calculate(code, floats(out), floats(a), floats(b), floats(c), count)


def calculated(operation, a, b):
    out = np.zeros_like(a)
    with np.errstate(all="ignore"):
        logs = np.log(a)
    _calculate(int(operation), out.ctypes.data, a.ctypes.data, b.ctypes.data, logs.ctypes.data, len(a))
    return out


@njit(error_model="numpy")
def _positions(out, values, count, cells, size, room):
    positions(floats(out), floats(values), count, floats(cells), size, int32s(room))


@pytest.mark.parametrize(
    "keys",
    [[3], [0.5], range(18, 111), range(-10, 95, 5), [0, 1, 5, 10, 15], [1, 1, 2], np.arange(40) / 10, [1e17, 2e17]],
)
def test_a_value_is_placed_among_keys_as_numpy_places_it(keys):
    keys = np.array(keys, float)
    values = np.concatenate([keys, np.nextafter(keys, -np.inf), np.nextafter(keys, np.inf), keys + 2.5, AWKWARD])
    out, room = np.zeros_like(values), np.zeros(len(values), np.int32)
    _positions(out.ctypes.data, values.ctypes.data, len(values), keys.ctypes.data, len(keys), room.ctypes.data)
    np.testing.assert_array_equal(out, np.where(np.isnan(values), np.nan, np.searchsorted(keys, values, "right")))


def test_a_fair_power_is_exact_where_a_comparison_could_turn_on_it():
    bases, exponents, powers = np.array(
        [(10, 3, 1000), (10, -3, 0.001), (0.01, 0.5, 0.1), (81, 0.25, 3), (256, 0.375, 8), (-2, 3, -8), (0, 0.3, 0)]
    ).T.copy()
    assert calculated(Operation.FAIR_POWER, bases, exponents).tolist() == powers.tolist()


@njit(error_model="numpy")
def _rise(out, predictor, end, start, count):
    registers._rough_rise(floats(out), floats(predictor), floats(end), floats(start), 1.0, count)


def rise(ends, starts):
    out, predictor, ends, starts = (np.append(each, np.zeros(16)) for each in (ends, np.zeros(len(ends)), ends, starts))
    _rise(out.ctypes.data, predictor.ctypes.data, ends.ctypes.data, starts.ctypes.data, len(out) - 16)
    return out[:-16]


def test_the_hazard_of_a_probability_is_right_however_small_that_is():
    shares = np.append(np.geomspace(1e-300, 0.999, 4000), [0, 1, -1e-10, np.nan])
    expected = np.append(-np.log1p(-shares[:-4]), [0, np.inf, -np.log1p(1e-10), np.nan])
    np.testing.assert_allclose(calculated(Operation.HAZARD_OF, shares, shares), expected, rtol=2e-14)


@pytest.mark.parametrize("score", [0, 1e-9, -0.3, 0.7, -2, 5, -9, 9, -37, 37, -1e3, 1e3])
def test_the_normal_distribution_of_a_person_is_scipys(score):
    """A lognormal curve is worked out from its log, and its survival to 1 is that of its `meanlog`."""
    model = {
        "name": "Scores",
        "time": {"cycle": "1 year", "cycles": 1},
        "cohort": {"size": 1},
        "counting": "start",
        "attributes": {"z": {"start": f"{score} + 0 * normal()"}},
        "states": {"health": {"levels": ["well"]}},
        "curves": {"fit": {"family": "lognormal", "meanlog": "z", "sdlog": 1, "unit": "year"}},
        "costs": {"direct": "normal_cdf(z)", "by_log": "fit(1)"},
        "strategies": {"All": {}},
    }
    found = microsim.run(model).outcomes.set_index("outcome").value
    assert (found.direct, found.by_log) == pytest.approx((special.ndtr(score),) * 2, rel=1e-12, abs=0)
    assert score or found.direct == 0.5


def test_rough_exponentials_have_six_digits_however_near_they_are_to_each_other():
    rng = np.random.default_rng(2)
    ends = np.tile(np.append(rng.uniform(-45, 45, 3000), [0, -700, 700]), 4)
    gaps = np.repeat([1e-9, -1e-3, 0.7, np.inf], len(ends) // 4)
    allowed = 2e-7 * (2 + np.abs(ends))
    assert (abs(calculated(Operation.ROUGH_EXP, ends, ends) / np.exp(ends) - 1) < allowed).all()
    exact = -np.exp(ends) * np.expm1((ends - gaps) - ends)
    assert (abs(rise(ends, ends - gaps) / exact - 1) < allowed).all()


def test_rough_exponentials_pass_on_what_is_impossible():
    a, b = np.array(list(itertools.product(AWKWARD, repeat=2))).T.copy()
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(calculated(Operation.ROUGH_EXP, a, b), np.exp(a), rtol=1e-6, atol=1e-320)
        np.testing.assert_allclose(rise(a, b), np.exp(a) - np.exp(b), rtol=1e-6, atol=1e-30)


@pytest.mark.parametrize("name", [*(name for name in OPERATIONS if name not in SPECIAL), "near_power", "fair_power"])
def test_the_kernels_arithmetic_is_numpys(name):
    ordinary = np.random.default_rng(1).normal(0, 30, (2, 5000))
    near_one = 1 + ordinary * 1e-9
    a, b = np.hstack([np.array(list(itertools.product(AWKWARD, repeat=2))).T, ordinary, near_one]).copy()
    out = calculated(Operation[name.upper()], a, b)
    with np.errstate(all="ignore"):
        expected = OPERATIONS["power" if name.endswith("_power") else name](
            *([a] if name in ("exp", "log", "sqrt", "floor", "abs") else [a, b])
        )
    np.testing.assert_allclose(out, expected, rtol=3e-13 if name.endswith("_power") else 2e-14, atol=1e-320)
