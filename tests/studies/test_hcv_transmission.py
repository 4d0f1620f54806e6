import pytest

from studies import hcv_transmission as study
from studies.tables import figures, missed, run


def test_every_strategy_is_within_a_thousandth_of_the_reference():
    assert not missed(study.strategies())


def test_e_has_the_most_qalys_and_dominates_c():
    found = figures(run(study.NAME))
    assert found.qalys.idxmax() == "E"
    assert found.cost["E"] < found.cost["C"]


def test_the_printed_costs_and_qalys_give_other_icers_than_those_printed():
    frontier = study.printed_frontier()
    assert list(frontier.index[frontier.status == "frontier"].sort_values()) == ["B", "D", "E"]
    assert list(frontier.icer[["D", "E"]]) == pytest.approx([47.12, 7486.6], rel=1e-4)


def test_the_individual_solver_converges_as_cycles_shorten():
    def error(length):
        found = study.strategy_e(solver="individual", cycle_length=length, patients=200_000)
        return abs(found.qalys / 1e6 / study.REFERENCE["E"][0] - 1)

    yearly, half_yearly, monthly = map(error, ("1 year", "6 months", "1 month"))
    assert yearly > half_yearly > monthly
    assert monthly < 0.002


def test_the_direct_solution_without_its_misprints_is_the_reference():
    found = [study.solved_directly(name, misprints=False) for name in study.TABLE_4]
    assert found == pytest.approx([study.REFERENCE[name][0] for name in study.TABLE_4], abs=0.001)
