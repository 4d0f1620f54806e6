"""Checking a model, starting one, and editing its parameters in a sheet."""

import jsonschema
import openpyxl
import pandas as pd
import pytest
from pytest import approx
from ruamel.yaml import YAML

import microsim
from microsim import InputError
from microsim.language.layers import SHIPPED, shipped_models

SLIPS = {
    "no one reaches the level 'cured'": {"states": {"health": {"levels": ["well", "cured", "dead"]}}},
    "the parameter 'spare' is never used": {"parameters": {"spare": 1}},
    "the distribution of 'p' has a mean of 0.5": {
        "parameters": {"p": {"distribution": {"family": "beta", "alpha": 50, "beta": 50}}}
    },
    "the range of 'price', 60 to 80, leaves out its value": {"parameters": {"price": {"range": [60, 80]}}},
    "the utility reaches 1.2": {"utility": 1.2},
}


@pytest.mark.parametrize("warning", SLIPS)
def test_check_finds_a_slip_and_nothing_else(toy, warning):
    (found,) = microsim.check(toy.with_changes(SLIPS[warning]))["warning"]
    assert found.startswith(warning)


def test_check_is_silent_on_a_sound_model_and_raises_an_impossible_number(toy):
    assert microsim.check(toy).empty
    with pytest.raises(InputError, match=r"'death' is 1\.5"):
        microsim.check(toy.with_changes({"set": {"p": 1.5}}))


def test_schema_accepts_every_shipped_file_and_rejects_a_wrong_key(toy_file):
    validator, read = jsonschema.Draft202012Validator(microsim.json_schema()), YAML(typ="safe").load
    # Editors read a date as text.
    as_text = YAML(typ="safe", pure=True)
    as_text.Constructor = type("Plain", (as_text.Constructor,), {})
    as_text.Constructor.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)
    files = [each for each in SHIPPED.rglob("*.yaml") if each.parent.name not in ("families", "earlier")]
    assert len(files) > len(shipped_models())
    for file in files:
        assert [error.message[:200] for error in validator.iter_errors(as_text.load(file))] == [], file.name
    model = read(toy_file)
    assert validator.is_valid(model)
    assert not validator.is_valid(model | {"utilty": 1})
    assert not validator.is_valid(model | {"transitions": {"course": {"death": {"to": "dead", "chance": 1}}}})
    assert not validator.is_valid({key: value for key, value in model.items() if key != "states"})


@pytest.mark.parametrize("name", shipped_models())
def test_a_copy_of_a_shipped_model_loads_without_the_shipped_files(name, tmp_path, monkeypatch):
    copy, shipped = microsim.init(tmp_path / "mine", model=name)[0], microsim.load(name)
    monkeypatch.setattr("microsim.language.layers.SHIPPED", tmp_path / "nowhere")
    own = microsim.load(copy)
    assert (own.parameters, own.strategies, own.scenarios) == (
        shipped.parameters,
        shipped.strategies,
        shipped.scenarios,
    )


def test_the_template_is_clean_and_is_never_written_over_a_file(tmp_path):
    path = microsim.init(tmp_path / "mine.yaml")[0]
    assert microsim.check(path).empty
    path.write_text("mine")
    with pytest.raises(InputError, match="already there"):
        microsim.init(path)
    assert path.read_text() == "mine"


@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
@pytest.mark.parametrize("name", ["sick-sicker", "nafld"])
def test_an_unedited_sheet_changes_no_draw(name, suffix, tmp_path):
    microsim.parameter_table(name, out=(sheet := tmp_path / f"parameters{suffix}"))
    before, after = (microsim.psa(name, draws=2, patients=100, parameters=each) for each in (None, sheet))
    for table in ("psa", "draws"):
        pd.testing.assert_frame_equal(before[table], after[table], check_exact=True)


def test_an_edit_in_the_workbook_reaches_the_results(exact, closed_form, tmp_path):
    table = microsim.parameter_table(exact, out=(sheet := tmp_path / "parameters.xlsx"))
    book = openpyxl.load_workbook(sheet)
    book.active.cell(3, list(table).index("value") + 1).value = 70
    book.save(sheet)
    assert microsim.run(exact, parameters=sheet).summary["cost"].to_numpy() == approx(closed_form(price=70)[0])


def test_a_saved_model_gives_the_same_results(toy, tmp_path):
    toy.save(tmp_path / "saved.yaml")
    pd.testing.assert_frame_equal(*(microsim.scenarios(each).scenarios for each in (toy, tmp_path / "saved.yaml")))
