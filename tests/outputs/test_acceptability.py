import numpy as np
import pytest

from microsim.outputs.acceptability import acceptability, intervals, thresholds_around
from microsim.outputs.frontier import compare


def test_opposite_draws_with_the_same_icer_split_evenly(psa_of):
    table = acceptability(psa_of(old=(0, 0), new=([-100, 100], [1, -1])), [50])
    assert list(table.probability) == [0.5, 0.5]
    assert list(table.expected_loss) == [75, 75]


def test_tied_strategies_share_a_draw(psa_of):
    table = acceptability(psa_of(z=(9, 0), b=(0.3, 1), a=(0.1 + 0.2, 1)), [0, 10])
    assert list(table.strategy) == ["z", "b", "a"] * 2
    assert list(table.probability) == [0, 0.5, 0.5] * 2
    assert list(table.optimal) == [False, True, True] * 2


def test_draw_without_a_strategy_is_refused(psa_of):
    with pytest.raises(ValueError, match="Draw 1 has 0 rows for strategy 'b'"):
        acceptability(psa_of(a=([1, 2], 1), b=(1, 1)).iloc[:-1], [1])


def test_without_qalys_there_is_no_curve_but_costs_have_intervals(psa_of):
    psa = psa_of(a=([1, 3], np.nan), b=(5, np.nan))
    assert acceptability(psa, thresholds_around(None, psa)).empty
    assert list(intervals(psa, None).dropna()["mean"]) == [2, 0, 5, 3]


def test_intervals_pair_the_draws_whatever_the_order_of_rows(psa_of):
    shared, gain = np.random.default_rng(1).normal(0, 1e3, 1001), np.arange(1001)
    psa = psa_of(a=(shared, 1), b=(shared + gain, 3))
    table = intervals(psa.iloc[np.r_[0:1001, 2001:1000:-1]], 500).set_index(["strategy", "quantity"])
    np.testing.assert_allclose(table.loc["b", "incremental_cost"], [500, 25, 975])
    np.testing.assert_allclose(table.loc["b", "incremental_net_benefit"], [500, 25, 975])


@pytest.mark.parametrize("stated", [None, 0, 0.3, 12_800, 33_333.3])
def test_default_thresholds_start_at_zero_and_pass_the_stated_one(psa_of, stated):
    grid = thresholds_around(stated, psa_of(a=(0, 0), b=(700, 0.1)))
    assert grid[0] == 0 and 20 <= len(grid) <= 53 and grid == sorted(set(grid))
    assert grid[-1] >= 1.99 * (stated or 7000)
    assert stated is None or stated in grid


def test_vaccine_example_matches_bcea(published_psa):
    psa = published_psa("bcea_vaccine.csv")
    assert acceptability(psa, [25_000]).probability[1] == pytest.approx(0.529)
    assert compare(psa.groupby("strategy").mean().reset_index(), None).icer[1] == pytest.approx(20_097.59, abs=0.005)


def test_optimal_strategy_need_not_win_most_draws(published_psa):
    novel = acceptability(published_psa("voi_chemo.csv"), [20_000]).iloc[1]
    assert novel.optimal and novel.probability == pytest.approx(0.4923)
