"""Random numbers as a function of seed, person, cycle and purpose. Nothing is drawn in sequence.

So a person meets the same numbers under every strategy and every set of parameter values: common random numbers,
which make differences far more precise than totals. Nor can the number of threads change a result.

A person has a 64-bit key, held as two halves, and so has each occasion (a purpose in a cycle). Three 32-bit
multiplications mix the two into 31 bits, eight people at a time.
"""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterable

import numpy as np
from numba import types

from microsim.form.names import spelled
from microsim.solvers.machine import elementary
from microsim.solvers.machine.lanes import over_arrays
from microsim.solvers.machine.primitives import Pointer, part
from microsim.solvers.machine.vectors import eight, load_words, store_words

SCALE = 2.0**31  # Random numbers are whole, from 0 up to this.


def key_of(words: Iterable[object]) -> int:
    """A 64-bit key for a purpose, or for a seed with its stream."""
    digest = hashlib.blake2b(repr([spelled(word) for word in words]).encode(), digest_size=8).digest()
    return int.from_bytes(digest, "little", signed=True)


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
    """Writes to `out` each person's random number on the occasion that has this key."""
    first, second = eight(key), eight(key >> 32)
    for i in range((count + 7) >> 3):
        x = (load_words(low, i) ^ first) * eight(0x21F0AAAD)
        x = ((x ^ (x >> eight(16))) + (load_words(high, i) ^ second)) * eight(0x735A2D97)
        store_words(out, i, ((x ^ (x >> eight(15))) * eight(0x846CA68B)) >> eight(1))


# `(out, numbers, count)`. They may run on for up to 31 more.
normal_scores = over_arrays(elementary.normal_score, [types.CPointer(types.uint32)], 16)
exponentials = over_arrays(elementary.exponential, [types.CPointer(types.uint32)], 32)


@part
def uniform(key: int) -> float:
    return ((scramble(key) & (2**53 - 1)) + 0.5) * 2.0**-53


@part
def rounded(value: float, key: int) -> float:
    """Up or down to a whole number, so that its mean is the value."""
    return float(np.floor(value + 1e-7 + uniform(key) * (1 - 2e-7)))


@part
def _normal_score(share: float) -> float:
    """By Newton's method on the log of the tail."""
    tail = min(share, 1 - share)
    score = math.sqrt(-2 * math.log(2 * tail))
    for _ in range(4):
        beyond = math.erfc(score / math.sqrt(2)) / 2
        score += math.log(beyond / tail) * beyond * math.sqrt(2 * math.pi) * math.exp(score * score / 2)
    return score if share > 0.5 else -score


@part
def binomial(people: float, chance: float, key: int) -> float:
    """By inversion, so that strategies stay paired.
    Past a mean of 200 it uses the Cornish-Fisher expansion, to its skew.
    """
    rarer = min(chance, 1 - chance)
    if rarer <= 0:
        return people if chance > 0.5 else 0.0
    if people * rarer > 200:
        z = _normal_score(uniform(key))
        found = people * chance + math.sqrt(people * chance * (1 - chance)) * z + (1 - 2 * chance) * (z * z - 1) / 6
        return float(np.floor(found + 0.5))
    left = uniform(key) if rarer == chance else 1 - uniform(key)
    count, share = 0.0, math.exp(people * math.log1p(-rarer))
    while left > share > 0 and count < people:
        left -= share
        share *= (people - count) / (count + 1) * rarer / (1 - rarer)
        count += 1
    return count if rarer == chance else people - count
