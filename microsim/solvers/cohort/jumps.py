"""The times at which a rate or an amount jumps, such as the ends of a season or the rows of a table by time.

An integrator sees a function only at the times that it tries, so it can step right over a short window. Each
comparison, floor and look-up that reads the clock is therefore followed by itself, innermost first, and the times at
which it changes are found by repeated division. The integration then stops and starts again at each.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from microsim.errors import InputError
from microsim.form.evaluation import LANE_AXIS, Evaluation, Floats, Grid, Values
from microsim.form.nodes import CYCLE, Node, apply, walk
from microsim.form.scope import CLOCK
from microsim.form.stages import Stages, descend, reads

_SAMPLES = 20_000  # Over the whole run, before any division. Each cycle has from 4 to 64 of them.
_PARTS = 8  # Into which an interval is divided at a time.
_NARROW = 1e-12  # Years.
_MOST = 200_000
_CELLS = 2**22  # Evaluated at once.


def signals_in(stages: Stages) -> list[Node]:
    """Expressions that are constant between jumps, and settled by the clock, parameters and levels alone."""
    found = []
    for node in walk(node for stage in descend(stages) for node in reads(stage)):
        if CLOCK in node.leaves and all(x is CLOCK or x.static for x in node.leaves):
            first, *others = node.parts or (node,)
            if node.operation in ("less", "at_most", "floor", "locate"):
                found.append(node)
            elif node.operation in ("min", "max"):  # A corner, as at the foot of a short spike.
                # Two sides that are equal but for rounding would otherwise seem to cross all the time.
                found.append(first + (apply("abs", first).at_most(1e9) + 1) * 1e-11 < others[0])
            elif node.operation in ("abs", "power") and CLOCK in first.leaves:  # Or its peak.
                found.append(first < 0)
    return list(dict.fromkeys(found))


def jumps(signals: Sequence[Node], values: Values, times: Floats) -> Floats:
    """In order, the times at which any signal changes. `times` are the ends of the cycles."""
    cycles = len(times) - 1
    grid = np.linspace(times[:-1], times[1:] - _NARROW, min(max(_SAMPLES // cycles, 4), 64) + 1, axis=1).ravel()
    found = np.zeros(0)
    for signal in signals:
        points = np.unique(np.concatenate([grid, found, np.maximum(found - 2 * _NARROW, 0)]))[None]
        while points.size:
            changed = _changes(signal, values, points, times)
            low, high = points[:, :-1][changed], points[:, 1:][changed]
            narrow = high - low <= _NARROW * np.maximum(high / 100, 1)
            found = np.union1d(found, high[narrow])
            points = np.linspace(low[~narrow], high[~narrow], _PARTS + 1, axis=1)
            if len(points) + len(found) > _MOST:
                raise InputError(
                    f"a rate jumps over {_MOST:,} times, which is too often for the ode solver. Smooth it."
                )
    return found


def _changes(signal: Node, values: Values, points: Floats, times: Floats) -> NDArray[np.bool_]:
    """For rows of points in time, whether the signal differs between each and the next, for any levels."""
    flat, readings = points.ravel(), []
    step = max(1, _CELLS // math.prod(variable.size for variable in signal.variables))
    for first in range(0, len(flat), step):
        own = flat[first : first + step + 1]
        cycle = np.clip(np.searchsorted(times, own, side="right") - 1.0, 0, len(times) - 2)
        grid = Evaluation(values, given={CLOCK: Grid((LANE_AXIS,), own), CYCLE: Grid((LANE_AXIS,), cycle)})(signal)
        rows = np.moveaxis(np.nan_to_num(grid.values, nan=-1), grid.axes.index(LANE_AXIS), 0).reshape(len(own), -1)
        readings.append((rows[1:] != rows[:-1]).any(axis=1))
    return np.append(np.concatenate(readings), False).reshape(points.shape)[:, :-1]
