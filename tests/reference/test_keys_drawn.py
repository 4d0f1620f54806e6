"""The seeded share of drawn models uses the whole language."""

import re

import pytest

import microsim
from tests.reference import drawn
from tests.reference.interpreter.expressions import FUNCTIONS
from tests.reference.interpreter.families import ALIASES, FAMILIES

# A name stands for all its keys, or for that key wherever it is.
LEFT_OUT = {
    "it is text for the report": (
        "description caveat currency format label labels source basis observed headline Outcome.plot Measure.unit"
    ),
    "the option of that name writes it, and the comparisons pass that": "Model.perspective",
    "it belongs to another analysis": (
        "samples subgroups calibration optimization Parameter.explore Distribution.fit "
        "severity Severity Band Sample Calibration Target Optimization Decision Constraint"
    ),
    "it says how a file is read": "sheet encoding delimiter decimal dates header_row File.where Table.per",
    "it says how another program's fit is read": (
        "Curve.fit Coefficients.file Coefficients.prefix Coefficients.program Coefficients.family Coefficients.knots "
        "Curve.covariates Coefficients.scale Coefficients.metric Coefficients.logged"
    ),
    "the network is built by a random method of the product's own; relatives are drawn from a file": (
        "Cohort.families Families"
    ),
}
# Keys that the schema gives as a plain mapping.
ROUTE_KEYS = ["cost", "category", "qaly_loss", "start", "to", "next", "split"]
WORDS = "was cycles_in years_in count total share relatives normal uniform treated round point date year month"


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    with pytest.MonkeyPatch.context() as usual:
        usual.delenv("MICROSIM_DRAWN_MODELS", raising=False)
        usual.delenv("MICROSIM_DRAWN_SEED", raising=False)
        return drawn.seeded_models(tmp_path_factory.mktemp("drawn"))


def keys_used(value, schema, definitions, owner="Model"):
    if "$ref" in schema:
        name = schema["$ref"].split("/")[-1]
        yield from keys_used(value, definitions[name], definitions, name)
    for alternative in schema.get("anyOf", []):
        yield from keys_used(value, alternative, definitions, owner)
    if isinstance(value, list):
        for item in value:
            yield from keys_used(item, schema.get("items", {}), definitions)
    elif isinstance(value, dict):
        for key, inner in value.items():
            if key in schema.get("properties", {}):
                yield f"{owner}.{key}"
                yield from keys_used(inner, schema["properties"][key], definitions)
            elif isinstance(schema.get("additionalProperties"), dict):
                yield from keys_used(inner, schema["additionalProperties"], definitions)


def test_every_key_that_bears_on_a_run_is_drawn(models):
    schema = microsim.json_schema()
    owners = {"Model": schema, **schema["$defs"]}
    keys = {f"{owner}.{key}" for owner, part in owners.items() for key in part.get("properties", {})}
    used = {key for model in models for key in keys_used(model, schema, schema["$defs"])}
    excused = {name for names in LEFT_OUT.values() for name in names.split()}
    assert sorted(key for key in keys - used if excused.isdisjoint([key, *key.split(".")])) == []
    assert excused <= {name for key in keys for name in (key, *key.split("."))}


def test_every_key_of_a_waypoint_is_drawn(models):
    routes = [pathway["routes"] for model in models for pathway in model.get("pathways", {}).values()]
    assert {key for each in routes for route in each.values() for key in route} >= set(ROUTE_KEYS)


def test_every_function_word_and_operator_is_drawn(models):
    text = str(models)
    names = [*FUNCTIONS, *WORDS.split(), "day_of_year", "cycle_length", "comparator", "net_benefit"]
    assert [name for name in names if not re.search(rf"\b{name}\b(?!':)", text)] == []
    operators = ["if", "or", "and", "<", "<=", ">", ">=", "==", "!=", "+", "-", "*", "/", "**"]
    assert [sign for sign in operators if f" {sign} " not in text] == []


@pytest.mark.parametrize(
    ("key", "choices"),
    [
        ("counting", ["life_table", "midpoint", "simpson"]),
        ("clock", ["entry", "start", "age"]),
        ("holds", ["probabilities", "counts", "rates"]),
        ("unit", ["day", "week", "month", "year"]),
    ],
)
def test_every_choice_of_a_key_is_drawn(models, key, choices):
    assert [choice for choice in choices if f"'{key}': '{choice}'" not in str(models)] == []


def test_every_family_of_curve_is_drawn(models):
    families = {curve.get("family") for model in models for curve in model.get("curves", {}).values()}
    assert {ALIASES.get(family, family) for family in families} >= set(FAMILIES)
