import dataclasses

import pandas as pd
import pytest

from microsim.outputs.frontier import compare
from microsim.outputs.overview import overview
from microsim.outputs.tables import inputs, tables
from microsim.outputs.wording import column, number


def shown(study, name, table):
    results = list(tables(study, name, {name: table}))
    return {column.header: column for result in results for column in result.columns}, results[0].note


def test_results_go_by_cost_with_their_errors_and_an_icer_only_on_the_frontier(study):
    results = pd.DataFrame({"strategy": list("ABCD"), "cost": [500, 400, 600, 100], "qalys": [2, 3, 1, 1]})
    columns, _ = shown(study, "summary", compare(results.assign(cost_se=[1.234, 0, None, 2]), None))
    assert columns["Strategy"].cells == list("DBAC") and columns["Cost"].details == ["±\xa02", "", "±\xa01.2", ""]
    assert columns["ICER"].cells == ["", "150", "Dominated", "Dominated"]


def test_a_scenarios_ratio_says_which_quadrant_it_is_in(study):
    cases = {"cheap": (-100, 3), "weak": (-400, 1), "dear": (600, 4)}
    each = [
        pd.DataFrame({"scenario": name, "strategy": ["A", "B"], "cost": [0, c], "qalys": [2, q]})
        for name, (c, q) in cases.items()
    ]
    brief, whole = tables(study, "scenarios", {"scenarios": pd.concat(compare(rows, 350) for rows in each)}, ["A", "B"])
    ratios, best = (next(x for x in brief.columns if x.header == header) for header in ("ICER", "Best strategy"))
    assert (ratios.cells, ratios.details) == (["Dominant", "400", "300"], ["", "saved per QALY lost", ""])
    assert best.cells == ["B", "B", "B"] and whole.in_appendix and not brief.in_appendix


def test_events_are_per_100000_and_costs_stand_beside_their_increment(study):
    rows = [("A", "strokes", "count", 0.03, 0, 0), ("B", "strokes", "count", 0.025, -0.005, 0.0002)]
    rows += [("A", "care", "cost", 3000, 0, 0), ("B", "care", "cost", 4500, 1500, 12)]
    outcomes = pd.DataFrame(rows, columns=["strategy", "outcome", "kind", "value", "incremental", "incremental_se"])
    events, costs = tables(study, "outcomes", {"outcomes": outcomes})
    assert [column.cells[0] for column in events.columns] == ["Strokes", "3,000", "2,500", "−500"]
    assert events.columns[3].details == ["±\xa020"] and events.groups == {0: "Per 100,000 people"}
    assert [column.cells[0] for column in costs.columns] == ["Care", "3,000", "4,500", "+1,500"]


def test_long_table_is_cut_and_says_so_but_inputs_never_are(study):
    columns, note = shown(study, "anything", pd.DataFrame({"year": range(2000, 2500)}))
    assert columns["Year"].cells[-1] == "2119" and "120 of 500 rows" in note
    many = dataclasses.replace(study, inputs=pd.concat([study.inputs] * 200))
    assert len(inputs(many).columns[0].cells) == 400


def test_years_go_across(study):
    table = pd.DataFrame({"strategy": "A", "outcome": "liver_scans", "year": range(1, 13), "value": range(10, 130, 10)})
    columns, note = shown(study, "yearly", table.iloc[::-1])
    assert columns["Outcome"].cells == ["Liver scans"] and columns["Year 3"].cells == ["30"]
    assert "10 of 12 years" in note


@pytest.mark.parametrize("options", [{}, {"qalys": False}, {"draws": 1}])
@pytest.mark.parametrize("names", [["A"], ["A", "B"]])
def test_no_cell_shows_a_missing_value_as_code(study, made_up, names, options):
    found = made_up(names, **options).tables
    made = [table for name in found for table in tables(study, name, found)]
    cells = {cell for table in made for column in table.columns for cell in [*column.cells, *column.details]}
    assert len(cells) > 100 and not any(word in cell for cell in cells for word in ("nan", "None", "<NA>", "NaT"))


def test_rounding_never_turns_a_small_number_into_zero():
    assert column([11_077_673.2, 11.111]) == ["11,077,673", "11.11"]
    assert column([141_623.03, -0.0312, 0]) == ["141,623", "−0.031", "0"]
    assert column([1.156138e9, 861.5e6]) == ["1,156.1M", "861.5M"]
    assert [number(value) for value in (2.5e9, 100, 0.000148, -0.0)] == ["2.5 billion", "100", "0.000148", "0"]


def test_a_new_analysis_is_shown_without_being_listed_anywhere(study):
    means = pd.DataFrame({"years": 5, "strategy": ["Old", "New"], "cost": [10.0, 40.0], "qalys": [1.0, 3.0]})
    (totals,) = tables(study, "horizon", {"horizon": compare(means, None)})
    assert [column.header for column in totals.columns[:3]] == ["Years", "Strategy", "Cost"]
    assert " 15 " in overview(study, {"horizon": compare(means, None)})[0]
    assert "Old" in overview(study, {"other": means})[0]
