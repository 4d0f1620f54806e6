"""A kernel for the sums of products over people, which grow as the square of the number of strategies.

Its order of addition is fixed. That of BLAS depends on its own threads.
"""

from typing import Any

from microsim.solvers.machine.primitives import Pointer, floats, part
from microsim.solvers.machine.vectors import add_product, four, load, store

TILE = 96  # Units whose figures stay in the fastest cache together.


@part
def _add_up(out: Pointer, place: int, sums: Any) -> None:
    store(out, place, load(out, place) + sums)


def add_products(rows: Any, means: Any, tile: Any, products: Any, fourths: Any) -> None:
    """Of the rows less their means.
    Each result is four partial sums, and `tile` has rows of zeros up to a multiple of 4.
    """
    count, units = rows.shape
    width, out = len(tile), floats(products.ctypes.data)
    for first in range(0, units, TILE):
        length = min(TILE, units - first)
        for i in range(count):
            own, given, mean, powers = (
                floats(tile.ctypes.data + i * TILE * 8),
                floats(rows.ctypes.data + (i * units + first) * 8),
                means[i],
                four(0.0),
            )
            for k in range(length):
                own[k] = given[k] - mean
            for k in range(length, TILE):
                own[k] = 0.0
            for k in range(TILE >> 2):
                square = load(own, k) * load(own, k)
                powers = add_product(square, square, powers)
            _add_up(floats(fourths.ctypes.data), i, powers)
        for i in range(0, count, 2):
            upper, lower = floats(tile.ctypes.data + i * TILE * 8), floats(tile.ctypes.data + (i + 1) * TILE * 8)
            for j in range(i & -4, count, 4):
                others, step = floats(tile.ctypes.data + j * TILE * 8), TILE >> 2
                a = b = c = d = e = f = g = h = four(0.0)
                for k in range(step):
                    x, y = load(upper, k), load(lower, k)
                    p, q, r, s = (
                        load(others, k),
                        load(others, k + step),
                        load(others, k + 2 * step),
                        load(others, k + 3 * step),
                    )
                    a, b, c, d = add_product(x, p, a), add_product(x, q, b), add_product(x, r, c), add_product(x, s, d)
                    e, f, g, h = add_product(y, p, e), add_product(y, q, f), add_product(y, r, g), add_product(y, s, h)
                for place, sums in enumerate((a, b, c, d, e, f, g, h)):
                    _add_up(out, (i + (place >> 2)) * width + j + (place & 3), sums)
