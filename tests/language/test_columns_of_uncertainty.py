"""A column that looks meaningful is used, or a note says that it was not."""

import pytest
from pytest import approx

import microsim
from microsim.errors import InputError

MODEL = {
    "name": "columns",
    "time": {"cycle": "1 year", "cycles": 2},
    "cohort": {"age": 50},
    "states": {"life": {"levels": ["alive", "dead"], "dead": "dead"}},
    "parameters": {"x": 0.2},
    "transitions": {"step": {"death": {"to": "dead", "probability": "x"}}},
    "strategies": {"A": {}},
    "solver": "cohort",
}


def notes_of(**changes):
    return "\n".join(microsim.run(microsim.load(MODEL).with_changes(changes)).notes)


@pytest.fixture
def sheet(saved):
    def read(text):
        model = microsim.load(MODEL).with_changes({"parameter_file": str(saved(text))})
        return microsim.parameter_table(model).iloc[0].to_dict()

    return read


@pytest.mark.parametrize(
    "columns",
    [
        "Variable,Base-case value,Lower limit,Upper limit",
        "Name,Mean,95% CI lower,95% CI upper",
        "Parameter,Point estimate,Lower 95% CI,Upper 95% CI",
        "parameter,estimate,conf.low,conf.high",
        "parameter,value,Min,Max",
        "parameter,value,LCL,UCL",
        "parameter,value,2.5%,97.5%",
        "parameter,value,DSA low,DSA high",
    ],
)
def test_a_range_has_many_headers(sheet, columns):
    row = sheet(f"{columns}\nx,0.3,0.1,0.5")
    assert (row["value"], row["low"], row["high"]) == (0.3, 0.1, 0.5)


@pytest.mark.parametrize("cell", ["0.1-0.5", "0.1 – 0.5", '"(0.1, 0.5)"', "10% to 50%", "[0.1; 0.5]", "1e-1-5e-1"])
def test_a_range_may_be_one_cell(sheet, cell):
    row = sheet(f"parameter,value,95% CI\nx,0.3,{cell}")
    assert (row["low"], row["high"]) == (0.1, 0.5)


@pytest.mark.parametrize(
    ("columns", "cells", "words"),
    [
        ("Dist,Alpha,Beta", "Gamma,4,0.05", "Gamma(shape=4.0; scale=0.05)"),
        ("Dist,Alpha,Beta", "Gamma,4,20", "Gamma(shape=4.0; rate=20.0)"),
        ("distribution,shape,rate", "gamma,4,20", "gamma(shape=4.0; rate=20.0)"),
        ("distribution,meanlog,sdlog", "Log normal,-2,0.1", "lognormal(meanlog=-2.0; sdlog=0.1)"),
        ("distribution,alpha,beta,se", "Fixed,NA,-,", ""),
        ("PSA distribution", '"Beta(2, 8)"', "Beta(alpha=2; beta=8)"),
    ],
)
def test_a_distribution_takes_its_arguments_from_columns(sheet, columns, cells, words):
    assert sheet(f"parameter,value,{columns}\nx,0.2,{cells}")["distribution"] == words


def test_a_gamma_whose_mean_is_not_the_value_either_way_is_not_guessed(sheet):
    with pytest.raises(InputError, match="scale or its rate"):
        sheet("parameter,value,distribution,alpha,beta\nx,0.2,gamma,4,1")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("parameter,value,Lower 90% CI,Upper 90% CI\nx,0.2,0.1,0.3", "not used: Lower 90% CI, Upper 90% CI"),
        ("parameter,value,25%,75%\nx,0.2,0.1,0.3", "not used: 25%, 75%"),
        ("parameter,value,distribution,SD,alpha,beta\nx,0.2,beta,0.1,2,8", "the 'SD' of 'x' is not used"),
        ("parameter,value,distribution,se,alpha\nx,0.2,normal,0.01,2", "the 'alpha' of 'x' is not used"),
    ],
)
def test_what_a_sheet_cannot_use_is_named(saved, text, note):
    assert note in notes_of(parameter_file=str(saved(text)))


def test_uncertainty_beside_a_table_or_a_curve_is_named(saved):
    table = {"by": ["age"], "file": str(saved("age,cost,cost_se,note\n50,1,1,a\n60,1,1,b")), "column": "cost"}
    assert "not used: cost_se. The cells of 't'" in notes_of(tables={"t": table}, costs={"c": "t"})
    file = saved("time,n.risk,surv,std.err,lower,upper\n1,9,0.9,0.1,0.7,1\n3,8,0.8,0.1,0.6,1")
    curve = {"family": "kaplan_meier", "unit": "year", "file": str(file)}
    assert "not used: std.err, lower, upper. The curve" in notes_of(curves={"k": curve}, costs={"c": "k(1)"})


def test_a_patient_files_column_for_a_state_is_named_if_it_is_not_used(saved):
    patients = {"file": str(saved("age,life,weight\n50,alive,1\n60,dead,9")), "columns": {"age": "age"}}
    notes = notes_of(cohort={"age": None, "size": 10, "patients": patients}, solver="individual")
    assert "the column 'life' is not used" in notes and "add 'weight: weight'" in notes


@pytest.mark.parametrize(("marks", "levels", "left_out"), [("NA . NaN .a", [], 4), ("NA none", ["NA", "none"], 0)])
def test_a_mark_for_a_missing_value_is_data_where_it_is_a_level(saved, marks, levels, left_out):
    file = saved("age,region\n50,EU\n" + "".join(f"60,{mark}\n" for mark in marks.split()))
    patients = {"file": str(file), "columns": {"age": "age", "region": "region"}, "blanks": "drop"}
    cohort, states = {"age": None, "size": 10, "patients": patients}, {"region": {"levels": ["EU", "Asia", *levels]}}
    notes = notes_of(cohort=cohort, states=states, solver="individual")
    assert (f"{left_out} rows with an empty cell" in notes) == ("left out" in notes) == bool(left_out)


@pytest.mark.parametrize(
    ("text", "calibration"),
    [
        ("outcome,time,mean,Std. Error\ndead,1,0.1,0.001\ndead,2,0.75,10", lambda file: {"target_file": file}),
        ("time,dead,se\n1,0.1,0.001\n2,0.75,10", lambda file: {"targets": {"dead": {"file": file}}}),
        ("time,dead,lb,ub\n1,0.1,0.099,0.101\n2,0.75,-20,20", lambda file: {"targets": {"dead": {"file": file}}}),
    ],
)
def test_a_precise_target_outweighs_a_vague_one(saved, text, calibration):
    written = {"parameters": {"x": [0.01, 0.9]}, "starts": 2, **calibration(str(saved(text)))}
    results = microsim.calibrate(microsim.load(MODEL).with_changes({"calibration": written}))
    assert results.estimates["value"][0] == approx(0.1, abs=1e-4) and "not used" not in "".join(results.notes)
