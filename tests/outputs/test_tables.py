import dataclasses

import pandas as pd
import pytest

from microsim.outputs.frontier import compare
from microsim.outputs.overview import overview
from microsim.outputs.tables import inputs, tables
from microsim.outputs.wording import column, number


def shown(study, name, table):
    results = list(tables(study, name, table))
    return {column.header: column for result in results for column in result.columns}, results[0].note


def test_results_carry_their_errors_and_name_the_kind_of_each_ratio(study):
    results = pd.DataFrame({"strategy": list("ABCD"), "cost": [500, 400, 600, 100], "qalys": [2, 3, 1, 1]})
    columns, _ = shown(study, "summary", compare(results.assign(cost_se=[1.234, 0, None, 2]), None))
    assert columns["Cost"].details == ["±\xa01.2", "", "", "±\xa02"]
    kinds = columns["Comparison"]
    assert kinds.cells == ["dominant", "dominated", "less costly and less effective"]
    assert kinds.details == ["", "", "$400 saved per QALY lost"]
    assert columns["ICER"].cells == ["", "150", "", ""]


def test_long_table_is_cut_and_says_so_but_inputs_never_are(study):
    columns, note = shown(study, "anything", pd.DataFrame({"year": range(2000, 2500)}))
    assert columns["Year"].cells[-1] == "2119" and "120 of 500 rows" in note
    many = dataclasses.replace(study, inputs=pd.concat([study.inputs] * 200))
    assert len(inputs(many).columns[0].cells) == 400


def test_years_go_across(study):
    table = pd.DataFrame({"strategy": "A", "outcome": "liver_scans", "year": range(1, 13), "value": range(10, 130, 10)})
    columns, note = shown(study, "yearly", table.iloc[::-1])
    assert columns["Outcome"].cells == ["liver scans"] and columns["Year 3"].cells == ["30"]
    assert "10 of 12 years" in note


@pytest.mark.parametrize("options", [{}, {"qalys": False}, {"draws": 1}])
@pytest.mark.parametrize("names", [["A"], ["A", "B"]])
def test_no_cell_shows_a_missing_value_as_code(study, made_up, names, options):
    made = [table for name, rows in made_up(names, **options).tables.items() for table in tables(study, name, rows)]
    cells = {cell for table in made for column in table.columns for cell in [*column.cells, *column.details]}
    assert len(cells) > 100 and not any(word in cell for cell in cells for word in ("nan", "None", "<NA>", "NaT"))


def test_rounding_never_turns_a_small_number_into_zero():
    assert column([11_077_673.2, 11.111]) == ["11,077,673", "11.11"]
    assert column([141_623.03, -0.0312, 0]) == ["141,623", "−0.031", "0"]
    assert column([1.156138e9, 861.5e6]) == ["1,156.1M", "861.5M"]
    assert [number(value) for value in (2.5e9, 100, 0.000148, -0.0)] == ["2.5 billion", "100", "0.000148", "0"]


def test_a_new_analysis_is_shown_without_being_listed_anywhere(study):
    means = pd.DataFrame({"years": 5, "strategy": ["Old", "New"], "cost": [10.0, 40.0], "qalys": [1.0, 3.0]})
    totals, _ = tables(study, "horizon", compare(means, None))
    assert [column.header for column in totals.columns[:3]] == ["Years", "Strategy", "Cost"]
    assert "15.000" in overview(study, {"horizon": compare(means, None)})[0]
    assert "Old" in overview(study, {"other": means})[0]
