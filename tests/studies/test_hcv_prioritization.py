import pytest

from studies import hcv_prioritization as study
from studies.tables import figures, missed, optimize, run


def test_greedy_search_equals_brute_force_on_a_small_case():
    assert not missed(study.brute_force(budgets=[2.5e9]))


def test_the_optimum_is_within_budget_and_no_worse_than_sickest_first():
    model = study.small_case(2.5e9)
    best = optimize(model, method="greedy")
    assert best.constraints.used.max() <= 2.5e9 * 1.02
    assert best.policies.objective[0] >= study.filled(model, range(5))


def test_first_come_treats_as_many_as_the_budget_buys():
    found = figures(run(study.small_case(1e9), scenario="first-come"))
    assert found.treated_by_2["Everyone now"] == pytest.approx(2 * 1e9 * 1.02 / 47_250)


def test_treating_every_subgroup_is_cost_effective_as_the_guide_says():
    assert figures(run(study.NAME)).net_benefit.idxmax() == "Everyone now"
