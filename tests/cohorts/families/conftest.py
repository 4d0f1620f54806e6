from pathlib import Path

import pytest
from ruamel.yaml import YAML

from microsim.cohorts.families.assignment import assign_health
from microsim.cohorts.families.network import build_network
from microsim.cohorts.families.settings import FamilySettings

SHIPPED = Path(__file__).parents[3] / "configs" / "families" / "us-nafld.yaml"


@pytest.fixture(scope="session")
def changed():
    """The shipped settings, with the values at some dotted paths replaced."""

    def settings(changes):
        mapping = YAML(typ="safe").load(SHIPPED)
        for path, value in changes.items():
            *sections, key = path.split(".")
            place = mapping
            for section in sections:
                place = place[section]
            place[key] = value
        return FamilySettings.model_validate(mapping)

    return settings


@pytest.fixture(scope="session")
def demography(changed):
    return changed({}).demography


@pytest.fixture(scope="session")
def targets(changed):
    return changed({}).targets


@pytest.fixture(scope="session")
def network(demography):
    return build_network(200_000, demography, seed=1)


@pytest.fixture(scope="session")
def assignment(network, targets):
    return assign_health(network, targets, seed=1)
