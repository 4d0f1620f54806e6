"""Lists of positions as stretches, in each of which every position goes up by a fixed step.

People in tunnel states 1 to 103 move to 2 to 104. That is one stretch, so the kernel reads no position for each state.
In cycle 10 no one can be past the eleventh, so a stretch also says how much of it can be in use by each cycle.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray


def stretches(earliest: NDArray[np.int64], *columns: NDArray[np.int64]) -> NDArray[np.int32]:
    """A row for each stretch: its length, its lead, and then the first position and the step of each column.

    `earliest` is the first cycle in which each row is needed. In any cycle, the first (lead + cycle) rows will do.
    The columns [1, 2, 3, 9] and [5, 5, 5, 0], if always needed, give (3, 3, 1, 1, 5, 0) and (1, 1, 9, 0, 0, 0).
    """
    rows = np.stack(columns, axis=1)
    steps = np.diff(rows, axis=0, append=rows[-1:])
    turns = np.ones(len(rows), bool)  # Whether the step from a row differs from the step to it.
    turns[1:-1] = (steps[1:-1] != steps[:-2]).any(axis=1)
    # A turn ends a stretch of three or more rows. Any other turn begins one, as does the row after such an end.
    ends = turns & ~np.roll(turns, 1)
    firsts = np.flatnonzero(turns & ~ends | np.roll(ends, 1))
    found = np.empty((len(firsts), 2 + 2 * len(columns)), np.int32)
    found[:, 0] = np.diff(firsts, append=len(rows))
    found[:, 1] = np.maximum.reduceat(np.arange(len(rows)) + 1 - earliest, firsts) - firsts
    found[:, 2::2], found[:, 3::2] = rows[firsts], steps[firsts]
    return found


def in_use(earliest: NDArray[np.int64]) -> tuple[int, int]:
    """A lead and a pace for a whole buffer: in any cycle, only the first (lead + pace x cycle) lanes are needed."""
    pace = round(len(earliest) / (int(earliest.max(initial=0)) + 1))
    return int((np.arange(len(earliest)) + 1 - pace * earliest).max(initial=0)), pace
