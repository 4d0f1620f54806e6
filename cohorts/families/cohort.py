"""A model's `cohort: {families: ...}`, built as people to simulate."""

from __future__ import annotations

import functools
import json
from typing import TYPE_CHECKING, Any

import numpy as np

from microsim.cohorts.patient_files import codes_of
from microsim.cohorts.people import People, related
from microsim.errors import Location
from microsim.form.evaluation import Floats
from microsim.language import schema
from microsim.language.document import from_python, location_of, to_python
from microsim.language.fields import validated
from microsim.language.layers import SHIPPED

if TYPE_CHECKING:
    from microsim.cohorts.families.assignment import Assignment
    from microsim.cohorts.families.network import Network
    from microsim.cohorts.families.settings import FamilySettings

SHIPPED_SETTINGS = SHIPPED / "families" / "us-nafld.yaml"


def family_settings(document: Any) -> FamilySettings:
    from microsim.cohorts.families.settings import FamilySettings

    return validated(FamilySettings, document, location_of(document) or Location("the family settings"), to_python)


@functools.lru_cache(maxsize=2)
def _network(settings: str, people: int, seed: int) -> tuple[Network, Assignment]:
    """It takes seconds to build, and every scenario, subgroup and visit to the explorer asks for the same one.

    The settings are JSON, so that they can be a key.
    """
    from microsim.cohorts.families.assignment import assign_health
    from microsim.cohorts.families.network import build_network

    checked = family_settings(from_python(json.loads(settings), Location("the family settings")))
    network = build_network(people, checked.demography, seed)
    return network, assign_health(network, checked.targets, seed)


def build_families(model: schema.Specification, people: int, seed: int, notes: list[str]) -> People:
    """So many related people, with the columns that the model names."""
    spec = model.cohort.families
    assert spec is not None
    network, assignment = _network(json.dumps(spec.settings), people, seed)
    notes += assignment.warnings
    healths = family_settings(spec.settings).targets.levels
    labelled = {"sex": (~network.female, ("female", "male")), "health": (assignment.health, healths)}
    columns: dict[str, Floats] = {}
    for name, column in spec.columns.items():
        if column == "age" and name not in model.states:
            columns[str(name)] = network.age.astype(float)
            continue
        if column not in labelled or name not in model.states:
            raise column.error("families supply 'age' as a number, and 'sex' and 'health' to states.")
        positions, labels = labelled[column]
        known: list[str] = [*model.states[name].levels]
        levels = [codes_of(spec.codes, name).get(label, label) for label in labels]
        if unknown := [level for level in levels if level not in known]:
            raise name.error(f"'{unknown[0]}' is not a level of '{name}'. Say which level it stands for under 'codes'.")
        columns[str(name)] = np.array([float(known.index(level)) for level in levels])[positions.astype(int)]
    return related(columns, network.person.astype(np.int64), network.relative.astype(np.int64))
