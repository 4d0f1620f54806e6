"""Random numbers as a function of seed, person, cycle and purpose. Nothing is drawn in sequence.

A person has a 64-bit key, held as two halves, and so has each occasion (a purpose in a cycle). Three 32-bit
multiplications mix the two into 31 bits, eight people at a time.
"""

from __future__ import annotations

import functools
import hashlib
import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from microsim.cohorts.sampling import normal_quantile
from microsim.kernels.machine import Pointer, bits_of, part

SCALE = 2.0**31  # Random numbers are whole, from 0 up to this.
_KNOTS = 8  # The table of normal scores has 2^8 knots for each halving of the tail.


def key_of(words: Iterable[object]) -> int:
    digest = hashlib.blake2b(repr([str(word) for word in words]).encode(), digest_size=8).digest()
    return int.from_bytes(digest, "little", signed=True)


@functools.cache
def score_table() -> NDArray[np.float64]:
    """Normal scores of tail shares from 2^-32 to 1/2, spaced like floating-point numbers."""
    knots = np.arange(31 * 2**_KNOTS + 1)
    return normal_quantile(2.0 ** ((knots >> _KNOTS) - 32.0) * (1 + knots % 2**_KNOTS / 2**_KNOTS))


@part
def scramble(key: int) -> int:
    """The output function of SplitMix64 (Steele, Lea and Flood 2014)."""
    x = np.uint64(key) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(x ^ (x >> np.uint64(31)))  # type: ignore[return-value]


@part
def occasion(seed: int, cycle: int, purpose: int) -> int:
    return scramble(scramble(seed + cycle) ^ purpose)


@part
def identify(first: int, count: int, low: Pointer, high: Pointer) -> None:
    """The keys of `count` people, numbered on from `first`, which includes the seed."""
    for i in range(count):
        key = scramble(first + i)
        low[i], high[i] = np.uint32(key), np.uint32(key >> 32)


@part
def draw(key: int, low: Pointer, high: Pointer, out: Pointer, count: int) -> None:
    first, second = np.uint32(key), np.uint32(key >> 32)
    for i in range(count):
        x = np.uint32((low[i] ^ first) * np.uint32(0x21F0AAAD))
        x = np.uint32(np.uint32((x ^ (x >> np.uint32(16))) + (high[i] ^ second)) * np.uint32(0x735A2D97))
        x = np.uint32((x ^ (x >> np.uint32(15))) * np.uint32(0x846CA68B))
        out[i] = x >> np.uint32(1)


@part
def normal_score(number: int, table: Pointer) -> float:
    """The normal score at which a random number lies, to about one part in a million."""
    upper = number >> 30
    bits = bits_of(float((number ^ -upper) & (2**30 - 1)) + 0.5) - bits_of(0.5)
    knot, rest = bits >> (52 - _KNOTS), (bits & (2 ** (52 - _KNOTS) - 1)) * 2.0 ** (_KNOTS - 52)
    score: float = table[knot] + rest * (table[knot + 1] - table[knot])
    return score * float(1 - 2 * upper)


@part
def uniform(key: int) -> float:
    return ((scramble(key) & (2**53 - 1)) + 0.5) * 2.0**-53


@part
def rounded(value: float, key: int) -> float:
    """Up or down to a whole number, so that its mean is the value."""
    return float(np.floor(value + 1e-7 + uniform(key) * (1 - 2e-7)))


@part
def binomial(people: float, chance: float, key: int, table: Pointer) -> float:
    """By inversion, so that strategies stay paired. Past a mean of 200 it uses the normal curve, skewed to match."""
    rarer = min(chance, 1 - chance)
    if rarer <= 0:
        return people if chance > 0.5 else 0.0
    if people * rarer > 200:
        z = normal_score(scramble(key) & (2**31 - 1), table)
        found = people * chance + math.sqrt(people * chance * (1 - chance)) * z + (1 - 2 * chance) * (z * z - 1) / 6
        return float(np.floor(found + 0.5))
    left = uniform(key) if rarer == chance else 1 - uniform(key)
    count, share = 0.0, math.exp(people * math.log1p(-rarer))
    while left > share > 0 and count < people:
        left -= share
        share *= (people - count) / (count + 1) * rarer / (1 - rarer)
        count += 1
    return count if rarer == chance else people - count
