"""The sums of products over people, which grow as the square of the number of strategies.

Their order of addition is fixed. That of BLAS depends on its own threads. They are added to a *sheet*, which holds for
a width that is a multiple of 4: the units so far, each row's origin, and four partial sums of each row's deviations
from its origin, of their fourth powers, and of the products of each pair.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from microsim.solvers.machine.primitives import Pointer, floats, part
from microsim.solvers.machine.vectors import add_product, four, load, store

TILE = 96  # Units whose figures stay in the fastest cache together.
Floats = NDArray[np.float64]


def sheet_size(rows: int) -> int:
    """With room at the end for a tile."""
    width = -(-rows // 4) * 4
    return 4 + width * (9 + 4 * width + TILE)


def read_sheets(sheets: Floats, rows: int) -> tuple[Floats, Floats, Floats]:
    """For each sheet: the rows' totals, the products of their deviations from their means, and the fourth powers."""
    width = -(-rows // 4) * 4
    units, origins = sheets[:, :1], sheets[:, 4 : 4 + rows]
    parts = sheets[:, 4 + width : 4 + width * (9 + 4 * width)].reshape(len(sheets), -1, width, 4)[:, :, :rows]
    summed = (parts[..., 0] + parts[..., 1]) + (parts[..., 2] + parts[..., 3])
    sums, upper = summed[:, 0], summed[:, 2 : 2 + rows]
    products = np.where(np.tri(rows, dtype=bool), upper.swapaxes(1, 2), upper)
    return origins * units + sums, products - sums[:, :, None] * sums[:, None] / units[..., None], summed[:, 1]


@part
def _add_up(out: Pointer, place: int, sums: Any) -> None:
    store(out, place, load(out, place) + sums)


@part
def _origin(row: Pointer, units: int) -> float:
    """Near the mean, which keeps a small variance exact; and just the first, if all are alike."""
    some, total = min(units, 1024), 0.0
    for k in range(some):
        total += row[k] - row[0]
    origin: float = row[0] + total / some
    return origin


@part
def add_products(rows: int, stride: int, count: int, units: int, sheet: int) -> None:
    """Of so many rows from an address on, `stride` numbers apart. The first units to come settle the origins."""
    width = (count + 3) & -4
    origins, sums, fourths = floats(sheet + 32), floats(sheet + 32 + 8 * width), floats(sheet + 32 + 40 * width)
    out, tile = floats(sheet + 32 + 72 * width), sheet + 32 + 8 * width * (9 + 4 * width)
    for i in range(0 if floats(sheet)[0] else count):
        origins[i] = _origin(floats(rows + i * stride * 8), units)
    floats(sheet)[0] += units
    for first in range(0, units, TILE):
        length = min(TILE, units - first)
        for i in range(count):
            own, given, origin = floats(tile + i * TILE * 8), floats(rows + (i * stride + first) * 8), origins[i]
            for k in range(length):
                own[k] = given[k] - origin
            for k in range(length, TILE):
                own[k] = 0.0
            plain = powers = four(0.0)
            for k in range(TILE >> 2):
                square = load(own, k) * load(own, k)
                plain, powers = plain + load(own, k), add_product(square, square, powers)
            _add_up(sums, i, plain)
            _add_up(fourths, i, powers)
        for i in range(0, count, 2):
            upper, lower = floats(tile + i * TILE * 8), floats(tile + (i + 1) * TILE * 8)
            for j in range(i & -4, count, 4):
                others, step = floats(tile + j * TILE * 8), TILE >> 2
                a = b = c = d = e = f = g = h = four(0.0)
                for k in range(step):
                    x, y = load(upper, k), load(lower, k)
                    p, q = load(others, k), load(others, k + step)
                    r, s = load(others, k + 2 * step), load(others, k + 3 * step)
                    a, b, c, d = add_product(x, p, a), add_product(x, q, b), add_product(x, r, c), add_product(x, s, d)
                    e, f, g, h = add_product(y, p, e), add_product(y, q, f), add_product(y, r, g), add_product(y, s, h)
                for place, found in enumerate((a, b, c, d, e, f, g, h)):
                    _add_up(out, (i + (place >> 2)) * width + j + (place & 3), found)


def sum_products(rows: Any, sheet: Any) -> None:
    """The same as a kernel of its own, on arrays."""
    add_products(rows.ctypes.data, rows.shape[1], len(rows), rows.shape[1], sheet.ctypes.data)
