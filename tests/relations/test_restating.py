"""The same model, stated in another way or cut into parts, has the same results."""

import numpy as np
import pytest

import microsim
from tests.relations.renaming import new_names, renamed
from tests.relations.uncertain import assert_same, figures, names


@pytest.mark.parametrize("name", names("closed", "population", "ode"))
def test_renaming_everything_changes_no_expected_value(case):
    written = case.model.to_dict()
    new = new_names(written)
    first, second = (microsim.run(each, progress=False) for each in (written, renamed(written, new)))
    assert list(second.summary["strategy"]) == [new[each] for each in case.model.strategies]
    assert_same(figures(second.summary), figures(first.summary), case)
    assert_same(figures(second.outcomes, ["value"]), figures(first.outcomes, ["value"]), case)
    assert_same(figures(second.trace, ["share"]), figures(first.trace, ["share"]), case)


@pytest.mark.parametrize("name", names())
def test_a_saved_model_loads_as_the_same_model(case, tmp_path):
    model = case.model.with_changes({"set": {"kept": 0.4}}) if len(case.written["costs"]) % 2 else case.model
    model.save(tmp_path / "saved.yaml")
    loaded = microsim.load(tmp_path / "saved.yaml")
    assert loaded.to_dict() == model.to_dict()
    for scenario in (None, *model.scenarios):
        first, second = (microsim.psa(each, draws=2, scenario=scenario, **case.options) for each in (model, loaded))
        assert second.draws.equals(first.draws)
        assert_same(figures(second.psa, ["cost", "qalys"]), figures(first.psa, ["cost", "qalys"]), case)


@pytest.mark.parametrize("name", names())
def test_subgroups_add_up_to_the_whole(case):
    table, columns = case.ask(microsim.subgroups).subgroups, ["cost", "qalys", "life_years"]
    if "population" not in case.written["cohort"]:
        table[columns] = table[columns].mul(table["share"], axis=0)
    totals = table.groupby("strategy", sort=False)[[*columns, "share"]].sum()
    assert_same(figures(totals, columns), figures(case.ask(microsim.run).summary, columns), case)
    assert_same(totals["share"].to_numpy(), np.ones(2), case)


@pytest.mark.parametrize("name", names())
def test_a_budgets_years_add_up_to_the_undiscounted_cost(case):
    table = case.ask(microsim.budget).budget
    expected = case.changed({"discount": {"costs": 0, "categories": None}}).plain()[:, 0]
    for rows in (table[table["category"] == "total"], table[table["category"] != "total"]):
        totals = rows.groupby("strategy", sort=False)[["spending", "incremental_spending"]].sum()
        assert_same(totals["spending"].to_numpy(), expected, case)
        assert_same(totals["incremental_spending"].to_numpy(), expected - expected[0], case, scale=expected)


def test_a_saved_scenario_still_undoes_the_models_set():
    changes = {"set": {"drug_cost": 9000}, "scenarios": {"dear": {"parameters": {"drug_cost": {"value": 13_000}}}}}
    model = microsim.load("sick-sicker").with_changes(changes)
    first, second = (microsim.psa(each, draws=2, scenario="dear", solver="cohort") for each in (model, model.to_dict()))
    assert second.draws.equals(first.draws)
