"""The rise of a power from one time to another, as in a Weibull hazard that is written by hand.

In a PSA, `((time + cycle_length) / scale) ** shape - (time / scale) ** shape` is two powers for each cycle and draw.
But one cycle's end is the next one's start, and with the logs at hand an exponential takes a third as long as a power.
Each power is the same to about 14 digits. One by itself is left alone, as is one whose exponent is a whole or a half,
so that 3 ** 2 - 2 ** 2 stays exactly 5.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from microsim.form.nodes import ONE, Node
from microsim.form.operations import OPERATIONS

Floats = NDArray[np.float64]


class Rise(NamedTuple):
    """(end / scale) ** shape - (start / scale) ** shape."""

    end: Node
    start: Node
    scale: Node
    shape: Node


def rise_in(node: Node) -> Rise | None:
    """If it is one in which parameters settle the scale and the shape, and have no bearing on the times."""
    if node.operation != "subtract" or any(part.operation != "power" for part in node.parts):
        return None
    (end, shape), (start, other_shape), scale = *(part.parts for part in node.parts), ONE
    if end.operation == start.operation == "divide" and end.parts[1] is start.parts[1] and end.parts[1].leaves:
        end, start, scale = end.parts[0], start.parts[0], end.parts[1]
    are_times = end.leaves and end.leaves == start.leaves and end.kinds <= {"cycle", "variable"}
    is_wanted = are_times and shape is other_shape and scale.kinds | shape.kinds == {"parameter"}
    return Rise(end, start, scale, shape) if is_wanted else None


def risen(end: Floats, start: Floats, scale: Floats, shape: Floats) -> Floats:
    """The last two have a value for each parameter set, or one for all. The sets are a further axis of the result."""
    both = np.stack(np.broadcast_arrays(end, start))
    # Times that differ only in their last four bits are taken as one.
    _, firsts, positions = np.unique((both.view(np.int64) + 8) >> 4, return_index=True, return_inverse=True)
    times, (ends, starts) = both.reshape(-1, 1)[firsts], positions.reshape(both.shape)
    scale, shape = np.broadcast_arrays(scale, shape)
    powers = np.log(times) - np.log(scale)
    powers *= shape
    np.exp(powers, out=powers)
    odd_times = ~((times >= 0) & (times < np.inf))[:, 0]
    odd_sets = ~((np.minimum(scale, shape) > 0) & (np.maximum(scale, shape) < np.inf)) | (2 * shape % 1 == 0)
    powers[odd_times] = OPERATIONS["power"](times[odd_times] / scale, shape)
    powers[:, odd_sets] = OPERATIONS["power"](times / scale[odd_sets], shape[odd_sets])
    found: Floats = powers[ends]
    found -= powers[starts]
    return found
