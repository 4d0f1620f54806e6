"""Lists of positions as stretches, in each of which every position goes up by a fixed step.

People in tunnel states 1 to 103 move to 2 to 104. That is one stretch, so the kernel reads no position for each state.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray


def stretches(*columns: NDArray[np.int64]) -> NDArray[np.int32]:
    """A row for each stretch: its length, and then the first position and the step of each column.

    The columns [1, 2, 3, 9] and [5, 5, 5, 0] give (3, 1, 1, 5, 0) and (1, 9, 0, 0, 0).
    """
    rows = np.stack(columns, axis=1)
    steps = np.diff(rows, axis=0, append=rows[-1:])
    turns = np.ones(len(rows), bool)  # Whether the step from a row differs from the step to it.
    turns[1:-1] = (steps[1:-1] != steps[:-2]).any(axis=1)
    # A turn ends a stretch of three or more rows. Any other turn begins one, as does the row after such an end.
    ends = turns & ~np.roll(turns, 1)
    firsts = np.flatnonzero(turns & ~ends | np.roll(ends, 1))
    found = np.empty((len(firsts), 1 + 2 * len(columns)), np.int32)
    found[:, 0], found[:, 1::2], found[:, 2::2] = np.diff(firsts, append=len(rows)), rows[firsts], steps[firsts]
    return found
