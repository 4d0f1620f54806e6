"""Age bands, each given by the age at which it begins."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray


def band_of(age: ArrayLike, starts: Iterable[int]) -> NDArray[np.intp]:
    """The position of each age's band."""
    return np.asarray(np.searchsorted(list(starts), np.asarray(age), side="right") - 1)


def band_names(starts: Iterable[int]) -> list[str]:
    ages = list(starts)
    return [f"{start}-{end - 1}" for start, end in pairwise(ages)] + [f"{ages[-1]} and over"]
