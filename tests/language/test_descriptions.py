"""What an editor shows when the pointer rests on a key of a model file."""

import pytest

import microsim

SCHEMA = microsim.json_schema()


def parts(part, path=""):
    """Every mapping in the schema, with the path that leads to it."""
    if isinstance(part, dict):
        yield path, part
    if isinstance(part, dict | list):
        for name, inner in part.items() if isinstance(part, dict) else enumerate(part):
            yield from parts(inner, f"{path}/{name}")


def undescribed(schemas):
    """An editor reads the description on the key itself, and may not look inside an `anyOf` or a `$ref`."""
    return [path for path, schema in schemas.items() if len(schema.get("description", "").split()) < 3]


def test_every_key_has_a_description_of_its_own():
    keys = {f"{path}/{name}": key for path, part in parts(SCHEMA) for name, key in part.get("properties", {}).items()}
    assert {"/time", "/$defs/Move/from"} <= set(keys)
    assert undescribed(keys) == []


def test_every_section_has_a_description():
    assert undescribed(SCHEMA["$defs"]) == []


def test_every_name_that_a_user_chooses_has_a_description():
    entries = {path: part for path, part in parts(SCHEMA) if path.endswith("/additionalProperties")}
    assert any(path.startswith("/properties/parameters/") for path in entries)
    assert undescribed(entries) == []


@pytest.mark.parametrize(
    ("section", "key", "words"),
    [
        ("Pathway", "routes", "`stop` `cost` `category` `qaly_loss` `start` `to` `next` `split`"),
        ("Cohort", "age", "`from` `to` `step` `weight` `family` rest"),
        ("Move", "to", "level list pairs"),
    ],
)
def test_a_free_form_key_names_its_forms(section, key, words):
    description = SCHEMA["$defs"][section]["properties"][key]["description"]
    assert [word for word in words.split() if word not in description] == []
