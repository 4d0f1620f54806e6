"""What each arithmetic operation means, on numpy arrays. A NaN in gives a NaN out, for comparisons too."""

from collections.abc import Callable
from typing import Any

import numpy as np


def _keeping_nan(function: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    def keeping(left: Any, right: Any) -> Any:
        result = np.asarray(function(left, right), float)
        if np.isnan(left).any() or np.isnan(right).any():
            return np.where(np.isnan(left) | np.isnan(right), np.nan, result)
        return result

    return keeping


def _from_scipy(name: str) -> Callable[..., Any]:
    def function(*operands: Any) -> Any:
        import scipy.special  # It is slow to load, and most models never need it.

        return getattr(scipy.special, name)(*operands)

    return function


# Special functions, with their names in scipy. The kernels call the very same routines.
SPECIAL = {
    "normal_cdf": "ndtr",
    "log_normal_cdf": "log_ndtr",
    "normal_quantile": "ndtri",
    "log_gamma": "gammaln",
    "gamma_cdf": "gammainc",  # These two take the shape first.
    "gamma_tail": "gammaincc",
}
OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "subtract": np.subtract,
    "multiply": np.multiply,
    "divide": np.divide,
    "power": _keeping_nan(np.power),
    "min": np.minimum,
    "max": np.maximum,
    "less": _keeping_nan(np.less),
    "at_most": _keeping_nan(np.less_equal),
    "equal": _keeping_nan(np.equal),
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "floor": np.floor,
    "abs": np.abs,
    **{operation: _from_scipy(name) for operation, name in SPECIAL.items()},
}
