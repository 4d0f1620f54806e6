"""The random numbers: uniform, and independent across people, cycles, purposes and seeds."""

import numpy as np
import pytest
from numba import njit
from scipy import stats

from microsim.solvers.machine import random_numbers
from microsim.solvers.machine.primitives import floats, uint32s

PEOPLE = 2**20


@njit
def _fill(seed, first, cycle, purpose, count, low, high, out):
    random_numbers.identify(seed + first, count, uint32s(low), uint32s(high))
    random_numbers.draw(random_numbers.occasion(seed, cycle, purpose), uint32s(low), uint32s(high), uint32s(out), count)


def numbers(seed=1, cycle=0, purpose="a", first=0, count=PEOPLE):
    arrays = np.zeros((3, count + 64), np.uint32)
    _fill(
        random_numbers.key_of([seed]),
        first,
        cycle,
        random_numbers.key_of([purpose]),
        count,
        *(each.ctypes.data for each in arrays),
    )
    return arrays[2, :count]


def assert_even(cells, size):
    assert 1e-5 < stats.chisquare(np.bincount(cells, minlength=size)).pvalue < 1 - 1e-5


def assert_independent(one, other):
    """In their leading bits, which decide likely moves, and near 0, which decides rare ones."""
    assert_even((one >> 25) * 64 + (other >> 25), 4096)
    assert_even(other[one < 2**25] >> 25, 64)


def test_numbers_are_uniform_in_their_high_and_low_bits():
    drawn = numbers()
    assert_even(drawn >> 19, 4096)
    assert_even(drawn & 4095, 4096)


@pytest.mark.parametrize(
    "change", [{"cycle": 1}, {"cycle": 64}, {"purpose": "b"}, {"seed": 2}, {"first": 1}, {"first": 2**32}]
)
def test_numbers_are_independent_across(change):
    assert_independent(numbers(), numbers(**change))


def test_one_persons_numbers_are_uniform_and_independent_over_cycles():
    life = np.array([numbers(cycle=cycle, count=1)[0] for cycle in range(40_000)])
    assert_even((life[::2] >> 28) * 8 + (life[1::2] >> 28), 64)


def test_among_a_hundred_million_people_no_two_share_their_lives():
    # With 32-bit keys, about 1% of people would have a twin, and so the same number on every occasion.
    counts, twins = np.zeros(4096, np.int64), []
    for first in range(0, 100_000_000, 2_000_000):
        one, other = (numbers(cycle=cycle, first=first, count=2_000_000) for cycle in (0, 1))
        counts += np.bincount((one >> 25) * 64 + (other >> 25), minlength=4096)
        chosen = one < 2**24  # Twins would be chosen together.
        twins.append(one[chosen].astype(np.int64) << 31 | other[chosen])
    assert 1e-5 < stats.chisquare(counts).pvalue < 1 - 1e-5
    pairs = np.concatenate(twins)
    assert len(pairs) > 700_000
    assert len(np.unique(pairs)) == len(pairs)


@njit
def _transformed(drawn, scores, waits, count):
    random_numbers.normal_scores(floats(scores), uint32s(drawn), count)
    random_numbers.exponentials(floats(waits), uint32s(drawn), count)


def test_normal_scores_and_thresholds_are_the_quantiles():
    tails = np.unique(np.geomspace(1, 2**30, 2000).astype(np.int64)) - 1
    drawn = np.concatenate([tails, 2**31 - 1 - tails, numbers(count=50_000)])
    padded, out = np.append(drawn, np.zeros(64)).astype(np.uint32), np.zeros(len(drawn) + 64)
    waits = out.copy()
    _transformed(padded.ctypes.data, out.ctypes.data, waits.ctypes.data, len(drawn))
    np.testing.assert_allclose(waits[: len(drawn)], stats.expon.isf((drawn + 0.5) / 2**31), rtol=3e-7, atol=1e-7)
    np.testing.assert_allclose(out[: len(drawn)], stats.norm.ppf((drawn + 0.5) / 2**31), rtol=0, atol=5e-6)


@njit
def _binomials(people, share):
    return np.array([random_numbers.binomial(people, share, key) for key in range(50_000)])


@pytest.mark.parametrize(("people", "share"), [(3, 0.5), (40, 0.93), (1e8, 1e-6), (500, 0.45), (1e8, 0.02)])
def test_counts_are_binomial(people, share):
    drawn = _binomials(float(people), share)
    edges = np.unique(stats.binom.ppf(np.linspace(0.02, 0.98, 30), people, share))
    below = np.searchsorted(np.sort(drawn), edges, side="right") / len(drawn)
    np.testing.assert_allclose(below, stats.binom.cdf(edges, people, share), atol=0.008)
