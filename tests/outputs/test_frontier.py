import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from microsim.outputs.frontier import compare, comparison, ratio


def compared(*pairs, wtp=50):
    cost, qalys = zip(*pairs, strict=True)
    return compare(pd.DataFrame({"strategy": list("ABCDEFGH"[: len(pairs)]), "cost": cost, "qalys": qalys}), wtp)


def test_strategy_that_dominates_all_is_alone_on_the_frontier():
    table = compared((100, 1), (150, 2), (80, 2))
    assert list(table.status) == ["dominated", "dominated", "frontier"]
    assert table.icer.isna().all()
    assert list(table.comparison) == ["comparator", "more costly and more effective", "dominant"]
    assert list(table.net_benefit) == [-50, -50, 20]
    assert list(table.incremental_net_benefit) == [0, 0, 70]


@pytest.mark.parametrize("rounding", [0, 1e-14, -1e-14])
def test_tied_strategies_share_their_place(rounding):
    table = compared((10, 1), (10, 2), (10 + rounding, 2 + rounding), (30, 3))
    assert list(table.status) == ["dominated", "frontier", "frontier", "frontier"]
    np.testing.assert_allclose(table.icer, [np.nan, np.nan, np.nan, 20])


def test_lone_strategy_has_the_usual_columns():
    table = compared((10, 1))
    assert list(table.columns) == list(compared((1, 1), (2, 2)).columns)
    assert list(table.status) == ["frontier"]


def test_icer_skips_a_dominated_strategy():
    np.testing.assert_allclose(compared((100, 2), (150, 1), (300, 3)).icer, [np.nan, np.nan, 200])


def test_collinear_strategies_stay_on_the_frontier():
    table = compared(*[(0.7 * step, 15 + 0.1 * step) for step in range(8)])
    assert set(table.status) == {"frontier"}
    np.testing.assert_allclose(table.icer[1:], 7)


def test_rounding_is_no_difference_but_one_qaly_in_a_billion_is():
    assert compared((0.3, 0.3), (0.1 + 0.2, 0.1 + 0.2)).comparison[1] == "same"
    assert compared((0, 1e9), (5, 1e9 + 1)).icer[1] == 5


def test_without_qalys_only_costs_are_compared():
    table = compared((10, None), (25, None))
    assert list(table.incremental_cost) == [0, 15]
    assert table[["icer", "status", "net_benefit", "incremental_qalys"]].isna().all(axis=None)


@pytest.mark.parametrize("pair", [(np.nan, 1), (1, np.nan), (np.inf, 1)])
def test_missing_number_is_refused_by_name(pair):
    with pytest.raises(ValueError, match="strategy 'B'"):
        compared((1, 1), pair)


def test_other_columns_and_the_index_are_kept():
    results = pd.DataFrame({"strategy": ["=1+1", "No.screen"], "cost": [2, 1], "qalys": 1, "x": [7, 8]}, index=[5, 5])
    pd.testing.assert_frame_equal(compare(results, None)[results.columns], results)


def test_negative_ratios_are_told_apart():
    cost, qalys = [-100, 100, -100, 5, 0], [1, -1, -1, 0, 0]
    np.testing.assert_allclose(ratio(cost, qalys), [-100, -100, 100, np.nan, np.nan])
    kinds = ["dominant", "dominated", "less costly and less effective", "dominated", "same"]
    assert list(comparison(cost, qalys)) == kinds


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=1, max_size=8))
def test_frontier_is_the_undominated_strategies_that_some_threshold_favors(pairs):
    cost, qalys = np.array(pairs).T
    benefit = np.arange(421)[:, None] * qalys - 60 * cost  # Every ratio of these integers is a multiple of 1/60.
    favored = (benefit == benefit.max(axis=1, keepdims=True)).any(axis=0)
    dominated = [any(c <= a and q >= b and (c, q) != (a, b) for c, q in pairs) for a, b in pairs]
    expected = np.select([dominated, favored], ["dominated", "frontier"], "extendedly_dominated")
    assert list(compared(*pairs).status) == list(expected)


def test_hundred_strategies_match_dampack(reference_data):
    table = compare(pd.read_csv(reference_data / "dampack_hund_strat.csv").rename(columns=str.lower), None)
    expected = pd.read_csv(reference_data / "dampack_hund_strat_expected.csv").set_index("strategy").loc[table.strategy]
    words = {"ND": "frontier", "ED": "extendedly_dominated", "D": "dominated"}
    assert list(table.status) == list(expected.status.map(words))
    np.testing.assert_allclose(table.icer, expected.icer, rtol=1e-6)


def test_egyptian_hepatitis_c_icers_follow_from_the_published_totals():
    # Abdullahi, Gazali and Ishaku 2020, Table 4, which itself prints 33,055 for D.
    cost = [1.4270e11, 2.1323e10, 1.2728e13, 1.6693e11, 8.7017e12]
    table = compared(*zip(cost, [1.1526e11, 1.1691e11, 1.1962e11, 1.2000e11, 1.2114e11], strict=True))
    assert list(table.status) == ["dominated", "frontier", "dominated", "frontier", "frontier"]
    np.testing.assert_allclose(table.icer, [np.nan, np.nan, np.nan, 47.12, 7486.6], rtol=1e-4)
