"""Regression coefficients, which are parameters that the PSA draws together."""

import numpy as np
import pandas as pd
import pytest

import microsim
from microsim import InputError
from microsim.compiler.parameters.draws import draws
from microsim.model import checked

FIT = {"values": {"a": 0.3, "b": 1.5}, "covariance": [["0.1 ** 2"], [-0.012, 0.04]]}
THREE = {"a": 1, "b": 2, "c": 3}


def model_of(fit=FIT, **more):
    return microsim.load(
        {
            "name": "Coefficients",
            "solver": "cohort",
            "time": {"cycle": "1 year", "cycles": 1},
            "willingness_to_pay": 1,
            "coefficients": {"fit": fit},
            "cohort": {},
            "states": {"life": {"levels": ["alive", "dead"], "dead": "dead"}},
            "costs": {"care": "a + b"},
            "utility": 1,
            "strategies": {"One": {}, "Other": {}},
        }
        | more
    )


def drawn(model, count=100_000):
    return pd.DataFrame(draws(checked(model).uncertainty, count, 1, "latin"))


@pytest.mark.parametrize(
    "matrix",
    [
        {"covariance": FIT["covariance"]},
        {"covariance": [[0.01, -0.012], [-0.012, 0.04]]},
        {"cholesky": [[0.1], [-0.12, 0.16]]},
        {"cholesky": [[0.1, -0.12], [0, 0.16]]},
    ],
)
def test_coefficients_are_drawn_together(matrix):
    """By quadrature, this Weibull's S(5) has mean 0.310818 and SD 0.097132; drawn apart, 0.315809 and 0.095243."""
    table = drawn(model_of({"values": FIT["values"]} | matrix))
    survival = np.exp(-((5 / np.exp(table.b)) ** np.exp(table.a)))
    assert [survival.mean(), survival.std()] == pytest.approx([0.310818, 0.097132], abs=5e-4)


@pytest.mark.parametrize(
    "text",
    ['"","V1","V2"\n"1",0.01,-0.012\n"2",-0.012,0.04\n', ",0,1\n0,0.01,-0.012\n1,-0.012,0.04\n", "0.01\n-0.012 0.04\n",
     ",b,a\na,-0.012,0.01\nb,0.04,-0.012\n", "   a\na  0.01\nb  -0.012\n   b\na  -0.012\nb  0.04\n"],
)  # fmt: skip
def test_a_file_is_matched_by_name_or_else_in_order(saved, text):
    written = model_of(FIT | {"covariance": saved(text)}).to_dict()
    assert written["parameters"]["b"]["distribution"]["sd"] == pytest.approx(0.2)
    assert written["correlations"] == [{"between": ["a", "b"], "normal": pytest.approx(-0.6)}]


@pytest.mark.parametrize(
    "text",
    ['"x"\n"a" 0.3\n"b" 1.5\n', "a,0.3\nb,1.5\n", "  a   b\n0.3 1.5\n", ",0\na,0.3\nb,1.5\n",
     "e(b)[1,2]\n a b\ny1 .3 1.5\n", '"","term","estimate","std.error"\n"1","a",0.3,0.1\n"2","b",1.5,0.2\n'],
)  # fmt: skip
def test_estimates_are_read_from_a_column_or_a_row(saved, text):
    assert model_of(FIT | {"values": None, "file": saved(text)}).parameters == FIT["values"]


def test_estimates_and_matrix_can_be_sheets_of_a_workbook(workbook):
    book = workbook(b=[["term", "estimate"], ["a", 0.3], ["b", 1.5]], v=[[None, "a", "b"], ["a", 0.01], ["b", 0, 0.04]])
    model = model_of({"file": book, "sheet": "b", "covariance": {"file": book, "sheet": "v"}})
    assert model.parameters == FIT["values"]
    assert list(drawn(model).std()) == pytest.approx([0.1, 0.2], rel=0.01)


def test_a_variance_of_zero_leaves_a_coefficient_fixed():
    model = model_of(FIT | {"covariance": [[0], [0, 0.04]]})
    assert list(drawn(model, 10)) == ["b"] and model.parameters["a"] == 0.3


def test_a_singular_covariance_keeps_its_constraint_even_as_rounded():
    covariance = [[0.667], [-0.334, 0.667], [-0.333, -0.334, 0.667]]
    model = model_of({"values": THREE, "covariance": covariance})
    assert drawn(model, 1000).sum(axis=1).to_numpy() == pytest.approx(6, abs=0.01)
    assert any("not quite positive semidefinite" in each for each in microsim.run(model).notes)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"covariance": [[0.01]]}, "needs 2 rows"),
        ({"covariance": [0.01, 0.04]}, "row 2 .* needs 2 numbers"),
        ({"covariance": [[0.01, -0.012], [0.012, 0.04]]}, "not symmetric"),
        ({"covariance": [[0.1, 0], [-0.12, 0.16]]}, "not symmetric"),
        ({"covariance": [[0.01], [0.021, 0.04]]}, "not positive semidefinite"),
        ({"values": THREE, "covariance": [[1], [0.9, 1], [0.9, -0.9, 1]]}, "not positive semidefinite"),
        ({"covariance": [[-0.01], [0, 0.04]]}, "must be 0 or more"),
        ({"covariance": [[0], [0.001, 0.04]]}, "covariances must be 0 too"),
        ({"covariance": [["NA"], [0, 0.04]]}, "not a finite number"),
        ({"cholesky": [[1], [0, 1]]}, "not both"),
        ({"covariance": None, "cholesky": [[1, 0.1], [0.1, 1]]}, "not a triangle"),
        ({"family": "weibull"}, "only with 'program'"),
        ({"values": None}, "one of 'values' and 'file'"),
    ],
)
def test_what_cannot_be_a_covariance_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        model_of(FIT | changes)


def test_a_name_is_given_a_value_only_once():
    with pytest.raises(InputError, match="'a' is also a coefficient of 'fit'"):
        model_of(parameters={"a": 2})
    with pytest.raises(InputError, match="Give one of them a 'prefix'"):
        model_of(coefficients={"one": FIT, "two": FIT})
    assert list(model_of(coefficients={"one": FIT, "two": FIT | {"prefix": "x_"}}).parameters) == [
        "a",
        "b",
        "x_a",
        "x_b",
    ]


def test_a_coefficient_has_a_tornado_bar_only_if_it_is_given_a_range():
    assert checked(model_of(parameters={"a": {"range": [0.1, 0.5]}})).uncertainty.ranges == {"a": (0.1, 0.5)}


def test_a_coefficient_that_is_left_out_of_the_formula_is_reported():
    assert any("'b' is never used" in each for each in microsim.run(model_of(costs={"care": "a"})).notes)


@pytest.mark.parametrize("options", [{}, {"set": {"a": 1}}])
def test_a_psa_of_a_fit_warns_of_nothing(options):
    found = microsim.psa(model_of(), draws=200, **options).notes
    assert [each for each in found if "'a'" in each or "'b'" in each or "correlation" in each] == []


def test_what_a_coefficient_is_set_to_is_not_correlated_with_the_fit():
    ratio = {"value": 0.7, "range": [0.5, 0.98], "distribution": "lognormal"}
    model = model_of(parameters={"ratio": ratio}, scenarios={"pooled": {"set": {"a": "log(ratio)"}}})
    for each in (model, microsim.load(model.to_dict())):
        table = drawn(each.with_scenario("pooled"))
        assert abs(table.ratio.corr(table.b)) < 0.02 and table.b.std() == pytest.approx(0.2, rel=0.01)


def test_scenarios_mean_the_same_in_a_saved_model():
    scenarios = {
        "moved": {"coefficients": {"fit": {"values": {"a": 1, "b": 2}}}},
        "apart": {"coefficients": {"fit": {"cholesky": [[1], [0, 2]]}}},
        "one": {"parameters": {"a": {"value": 5}}},
        "fixed": {"parameters": {"a": 5}},
        "no others": {"correlations": []},
    }
    model = model_of(scenarios=scenarios)
    wanted = [([1, 2], -0.012), ([0.3, 1.5], 0), ([5, 1.5], -0.012), ([1.5], 0.04), ([0.3, 1.5], -0.012)]
    for each in (model, microsim.load(model.to_dict())):
        for name, (means, covariance) in zip(scenarios, wanted, strict=True):
            table = drawn(each.with_scenario(name))
            assert list(table.mean()) == pytest.approx(means, abs=0.01)
            assert table.cov().iloc[0, -1] == pytest.approx(covariance, rel=0.03, abs=0.02 * (covariance == 0))


def test_a_sheet_of_parameters_goes_out_and_comes_back(tmp_path):
    model = model_of(FIT | {"label": "Failure", "source": "Smith 2020", "basis": "published"})
    table = microsim.parameter_table(model, out=tmp_path / "sheet.csv")
    assert list(table.iloc[0][["label", "source", "basis"]]) == ["Failure: a", "Smith 2020", "published"]

    def through(table):
        table.to_csv(tmp_path / "edited.csv", index=False)
        return model.with_changes({"parameter_file": tmp_path / "edited.csv"})

    assert drawn(model.with_changes({"parameter_file": tmp_path / "sheet.csv"}), 50).equals(drawn(model, 50))
    moved = through(table.assign(value=[1.3, 1.5]))
    assert (drawn(moved, 50) - drawn(model, 50)).to_numpy() == pytest.approx(np.tile([1, 0], (50, 1)))
    assert moved.with_changes({"coefficients": {"fit": {"values": {"a": 7, "b": 8}}}}).parameters == {"a": 7, "b": 8}
    assert list(drawn(through(table.assign(distribution=["", table.distribution[1]])), 5)) == ["b"]
    with pytest.raises(InputError, match="'c' is not a parameter"):
        through(table.assign(parameter=["a", "c"]))
