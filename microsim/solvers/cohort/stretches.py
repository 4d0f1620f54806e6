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


class Filling:
    """A buffer that still holds the people of an earlier cycle in the lanes that are `stale`.

    A stretch that is the first to reach its lanes replaces them, so that they need not be cleared.
    """

    def __init__(self, earliest: NDArray[np.int64]) -> None:
        self.earliest = np.append(earliest, earliest.max(initial=0))
        self.stale = np.append(np.ones(len(earliest), bool), False)  # The spare lane is never read.

    def take(self, found: NDArray[np.int32]) -> tuple[NDArray[np.int32], int] | None:
        """For stretches whose second column leads here: the same with the fresh ones first, and their number.

        It is None if some would add to a lane that is stale.
        """
        lengths = np.where(found[:, 5] == 0, 1, found[:, 0])  # One that keeps to a lane is fresh there only once.
        starts = np.cumsum(lengths) - lengths
        rows = np.arange(lengths.sum()) - np.repeat(starts, lengths)
        lanes = np.repeat(found[:, 4], lengths) + np.repeat(found[:, 5], lengths) * rows
        is_first = np.zeros(len(lanes), bool)
        is_first[np.unique(lanes, return_index=True)[1]] = True
        claimed = np.add.reduceat(is_first & self.stale[lanes], starts)
        is_fresh = claimed == lengths
        if claimed[~is_fresh].any():
            return None
        self.stale[lanes], found = False, found.copy()
        # It has to reach each lane by the first cycle in which anything else might add to it.
        needed = np.maximum.reduceat(rows + 1 - self.earliest[lanes], starts)
        found[is_fresh, 1] = np.maximum(found[:, 1], needed)[is_fresh]
        return found[np.argsort(~is_fresh, kind="stable")], int(is_fresh.sum())
