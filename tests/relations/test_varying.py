"""Whatever an analysis reports at some values of the parameters, a plain run at those values gives too."""

from random import Random

import numpy as np
import pytest

import microsim
from tests.relations.uncertain import FEE, LEVY, SHARES, assert_same, figures, names


@pytest.mark.parametrize("name", names())
def test_a_strategys_set_equals_the_option(case):
    own = case.written["strategies"]["Intervention"]["set"]
    without = case.changed({"strategies": {"Intervention": {"set": None}}})
    assert_same(case.plain()[1:, :2], without.plain(own)[1:, :2], case)


@pytest.mark.parametrize("name", names())
def test_each_end_of_a_tornado_bar_equals_a_plain_run(case):
    bars = case.ask(microsim.tornado).tornado.set_index("parameter")
    assert {"ratio", "fee", "levy", "rebate", *SHARES} <= set(bars.index)
    random = Random(case.written["name"])
    others = sorted(set(bars.index) - {"levy", *SHARES})
    for parameter, bar in bars.loc[["levy", random.choice(list(SHARES)), random.choice(others)]].iterrows():
        for end in ("low", "high"):
            value = f"{bar[end]} * ratio" if parameter in ("fee", "levy") else bar[end]
            plain = case.plain({parameter: value})
            found = bar[[f"incremental_cost_{end}", f"incremental_qalys_{end}", f"net_benefit_{end}"]].to_numpy(float)
            assert_same(found, plain[1] - plain[0], case, scale=plain)
    assert [tuple(bars.loc[each, ["low", "high"]]) for each in ("fee", "levy")] == [FEE[::2], LEVY[::2]]


def values_of(draw, case):
    """What `set` must say for a run to have a draw's values. Those made from `ratio` still follow it."""
    fixed = case.written.get("set", {})
    values = {name: draw[name] for name in ("ratio", "price", "risk", *SHARES) if name not in fixed}
    values |= {name: draw[name] for name in draw if name in ("stays", "leaves", "returns") or "_to_" in name}
    return values | {name: f"{draw[name]} * ratio / {draw['ratio']}" for name in ("fee", "levy")}


@pytest.mark.parametrize("name", names("closed", "population", "ode"))
def test_each_draw_of_a_psa_equals_a_plain_run(case):
    exact = {"solver": case.written["solver"], "patients": None}
    results = case.ask(microsim.psa, draws=3, **exact)
    assert results.draws["fee"].nunique() == 3
    for draw in results.draws.to_dict("records"):
        found = figures(results.psa[results.psa["draw"] == draw["draw"]], ["cost", "qalys"])
        assert_same(found, case.plain(values_of(draw, case), **exact)[:, :2], case)


@pytest.mark.parametrize("name", names())
def test_each_point_of_a_sweep_equals_a_plain_run(case):
    over = {"kept": [0.35, 0.6], "risk": [0.3, 0.7]}
    table = case.ask(microsim.sweep, over).sweep
    for kept in over["kept"]:
        for risk in over["risk"]:
            rows = table[(table["kept"].fillna(kept) == kept) & (table["risk"].fillna(risk) == risk)]
            found = figures(rows.set_index("strategy").loc[case.model.strategies])
            assert_same(found, case.plain({"kept": kept, "risk": risk}), case)


@pytest.mark.parametrize("name", names())
def test_each_point_of_a_two_way_grid_equals_a_plain_run(case):
    table = case.ask(microsim.two_way, "ratio", "price", y_range=(150, 950), points=2).two_way
    assert len(table) == 8
    for (ratio, price), rows in table.groupby(["x", "y"]):
        assert_same(figures(rows), case.plain({"ratio": ratio, "price": price}), case)


@pytest.mark.parametrize("name", names())
def test_net_benefits_are_equal_in_a_plain_run_at_a_threshold(case):
    """The strategy alone gets the rebate, so some value of it tips the decision."""
    case = case.changed({"set": {"rebate": 0}, "parameters": {"grant": 0}})
    case = case.changed({"strategies": {"Intervention": {"set": {"rebate": "grant"}}}})
    (root,) = case.ask(microsim.threshold, "grant", between=(-1e7, 1e7)).threshold["threshold"]
    plain = case.plain({"grant": root})
    assert_same(plain[1:, 2], plain[:1, 2], case, scale=np.abs(plain).max(keepdims=True))
