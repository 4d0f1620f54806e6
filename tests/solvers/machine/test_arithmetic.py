import itertools

import numpy as np
import pytest
from numba import njit

from microsim.form.operations import OPERATIONS, SPECIAL
from microsim.solvers.machine.arithmetic import Operation, calculate
from microsim.solvers.machine.primitives import floats

AWKWARD = [0, 1, -1, 0.5, 2, -2.5, 1e-310, 1e-200, 709.7, 710, -745, -800, 1e300, np.inf, -np.inf, np.nan]


@njit(error_model="numpy")
def _calculate(code, out, a, b, count):
    calculate(code, floats(out), floats(a), floats(b), floats(b), count)


@pytest.mark.parametrize("name", [*(name for name in OPERATIONS if name not in SPECIAL), "near_power"])
def test_the_kernels_arithmetic_is_numpys(name):
    ordinary = np.random.default_rng(1).normal(0, 30, (2, 5000))
    near_one = 1 + ordinary * 1e-9
    a, b = np.hstack([np.array(list(itertools.product(AWKWARD, repeat=2))).T, ordinary, near_one]).copy()
    out = np.zeros_like(a)
    _calculate(int(Operation[name.upper()]), out.ctypes.data, a.ctypes.data, b.ctypes.data, len(a))
    with np.errstate(all="ignore"):
        expected = OPERATIONS[name.removeprefix("near_")](
            *([a] if name in ("exp", "log", "sqrt", "floor", "abs") else [a, b])
        )
    np.testing.assert_allclose(out, expected, rtol=3e-13 if name == "near_power" else 2e-14, atol=1e-320)
