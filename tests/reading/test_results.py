import pytest

from microsim.errors import InputError
from microsim.reading.options import ReadOptions
from microsim.reading.tool_results.layouts import Source, read_results
from microsim.reading.tool_results.words import Choices


def read(path, parameters=None):
    return read_results(Source(path, ReadOptions()), Choices(), None, parameters and Source(parameters, ReadOptions()))


@pytest.fixture
def results(saved):
    return lambda text: read(saved(text)).psa


@pytest.fixture
def parameters(saved, tmp_path):
    def matched(text, draws):
        (tmp_path / "psa.csv").write_text("draw,cost:A,effect:A\n" + "".join(f"{draw},1,1\n" for draw in draws))
        return read(tmp_path / "psa.csv", saved(text)).parameters

    return matched


@pytest.mark.parametrize(
    "text",
    [
        "draw,strategy,cost,effect\n7,No screen,3,0.3\n7,=1+1,4,0.4\n5,=1+1,2,0.2\n5,No screen,1,0.1",
        "Sim;Strategy;Cost (USD);QALYs\n5;No screen;$1;0,1\n7;No screen;$3;0,3\n5;=1+1;$2;0,2\n7;=1+1;$4;0,4",
        "cost:No screen,Cost: =1+1,effect:=1+1,EFFECT:no screen,draw\n3,4,0.4,0.3,7\n1,2,0.2,0.1,5",
    ],
)
def test_long_and_wide_results_agree(results, text):
    assert results(text).to_dict("list") == {
        "draw": [5, 5, 7, 7],
        "strategy": ["No screen", "=1+1"] * 2,
        "cost": [1, 2, 3, 4],
        "qalys": [0.1, 0.2, 0.3, 0.4],
    }


def test_results_with_no_draws_are_draw_zero_and_names_stay_apart(results):
    names = ["No screen", "No.screen", "no screen", "NA", "007"]
    frame = results("strategy,cost,qaly\n" + "".join(f"{name},1,2\n" for name in names))
    assert (frame.strategy.tolist(), set(frame.draw)) == (names, {0})


def test_wide_rows_are_draws_in_order(results):
    assert results("cost:A,effect:A\n1,2\n3,4").draw.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("strategy,cost,effect\nA,1,1\nA,2,2", ":3: .*repeats 'A'"),
        ("draw,strategy,cost,effect\n1,A,1,1\n1,B,2,2\n2,A,1,1", "Draw 2 has no row for 'B'"),
        ("draw,strategy,cost,effect\n1.5,A,1,1", "whole numbers"),
        ("cost:A,cost:B,effect:A\n1,2,3", "no column 'effect:B'"),
        ("draw,cost:A,effect:A\n1,2,3\n1,2,3", ":3: .*repeats draw 1"),
        ("strategy,cost ($1000s),effect\nA,1,1", "units of"),
    ],
)
def test_incomplete_results_are_errors(results, text, message):
    with pytest.raises(InputError, match=message):
        results(text)


def test_parameter_draws_align_by_number_or_by_row(parameters):
    expected = {"draw": [5, 7], "p": [0.1, 0.2]}
    for text in ("p,Draw\n0.2,7\n0.1,5", "p\n0.1\n0.2", ",p\n1,0.1\n2,0.2"):
        assert parameters(text, [5, 7]).to_dict("list") == expected
    with pytest.raises(InputError, match="Draw 5 of the results"):
        parameters("draw,p\n6,0.1\n7,0.2", [5, 7])


def test_different_numbers_of_draws_give_both_counts(parameters):
    with pytest.raises(InputError, match="4 rows of parameters but 3 draws"):
        parameters("p\n1\n2\n3\n4", [0, 1, 2])


def test_published_draws_give_the_published_icer(reference_data):
    means = read(reference_data / "bcea_vaccine.csv").psa.groupby("strategy").mean()
    gain = means.loc["Vaccination"] - means.loc["Status Quo"]
    assert gain.cost / gain.qalys == pytest.approx(20_097.59, abs=0.005)
