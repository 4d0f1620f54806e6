import pytest

from microsim import InputError
from microsim.compiler.parameters.controls import Control, controls
from microsim.model import checked

REST = """name: Controls
time: {cycle: 1 year, cycles: 1}
cohort: {size: 1}
states: {health: {levels: [well], start: well}}
strategies: {Only: {}}
parameters:
"""


@pytest.fixture
def read(tmp_path):
    def read(*parameters, **changes):
        (path := tmp_path / "model.yaml").write_text(REST + "".join(f"  {each}\n" for each in parameters))
        model = checked(path if not changes else {"include": path, "set": changes})
        return controls(model.specification, model.parameters.number, model.uncertainty.ranges)

    return read


def test_each_form_of_explore_gives_its_control(read):
    assert read(
        "a: {label: First, value: 2, range: [1, 3], explore: true}",
        "b: {value: 2, range: [1, 3], explore: false}",
        "c: {value: 2, range: [1, 3]}",
        "d_d: {value: 2, explore: [0, 5 * a]}",
        "e: {value: 2, explore: [1, 9, 2]}",
        "f: {value: 2, explore: {Low: 1, no: a}}",
    ) == [
        Control("a", "First", 1, 3),
        Control("d_d", "d d", 0, 10),
        Control("e", "e", 1, 9, 2),
        Control("f", "f", choices={"Low": "1", "no": "a"}),
    ]


def test_a_model_that_marks_nothing_offers_its_first_twelve_ranges(read):
    ranged = [f"p{number}: {{value: 1, range: [0, 2]}}" for number in range(15)]
    found = read("plain: 1", "kept: {value: 1, range: [0, 2], explore: false}", *ranged)
    assert [each.name for each in found] == [f"p{number}" for number in range(12)]


def test_setting_a_parameter_is_never_an_error_of_its_controls(read):
    found = read("a: {value: 2, range: [1, 3], explore: true}", "b: {value: 0, explore: [0, 9 - a, 1]}", a=9)
    assert found == [Control("a", "a", 1, 3)]


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("true", "Give 'b' one"),
        ("maybe", "takes true, false"),
        ("[1]", "takes true, false"),
        ("[1, [2]]", "takes true, false"),
        ("{}", "takes true, false"),
        ("[3, 1]", "runs from 3 to 1"),
        ("[1, 1]", "runs from 1 to 1"),
        ("[0, 1, 0]", "step"),
        ("[0, 1, 2]", "step"),
        ("[0, nothing]", "'nothing'"),
        ("{Low: [1, 2]}", "'Low' takes a single value"),
        ("{Low: nothing}", "'nothing'"),
    ],
)
def test_a_bad_explore_is_an_error_at_its_line(read, written, message):
    with pytest.raises(InputError, match=rf"model\.yaml:8: .*{message}"):
        read("a: 1", f"b: {{value: 1, explore: {written}}}")
