import itertools

import numpy as np
import pytest

from microsim.interventions.allocation import methods as allocation
from microsim.interventions.allocation.search import Search


@pytest.mark.parametrize("seed", range(5))
def test_greedy_filling_with_exchanges_solves_a_small_knapsack(seed):
    worth, weight = np.random.default_rng(seed).uniform(1, 10, (2, 8))
    room = weight.sum() / 2

    def evaluate(policies):
        return policies @ worth, (policies @ weight)[:, None], np.full((len(policies), 1), room)

    search = Search(np.zeros(8), np.ones(8), np.ones(8), evaluate)
    allocation.greedy(search)
    every = np.array(list(itertools.product([0, 1], repeat=8)))
    assert search.best().objective == pytest.approx((every @ worth)[every @ weight <= room].max())
    assert len(search.tried) < len(every)


def test_an_impossible_policy_is_never_the_best():
    def evaluate(policies):
        return np.where(policies[:, 0] > 3, np.nan, policies[:, 0]), *np.zeros((2, len(policies), 0))

    search = Search(np.zeros(1), np.full(1, 5.0), np.ones(1), evaluate)
    allocation.grid(search)
    assert search.best().policy.tolist() == [3]
