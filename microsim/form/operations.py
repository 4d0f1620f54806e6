"""What each arithmetic operation means, on numpy arrays. A NaN in gives a NaN out, for comparisons too."""

from collections.abc import Callable
from typing import Any

import numpy as np


def _keeping_nan(function: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda left, right: np.where(np.isnan(left) | np.isnan(right), np.nan, function(left, right))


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
}
