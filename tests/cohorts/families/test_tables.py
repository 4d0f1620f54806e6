import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from microsim.cohorts.families.network import Network, build_network
from microsim.cohorts.families.tables import people_table, relatives_table, small_family


def test_tables_name_the_sexes_levels_and_relations(targets):
    mother_and_son = Network(*map(np.array, ([50, 20], [True, False], [0, 0], [0, 1], [1, 0], [1, 0])))
    assert people_table(mother_and_son, np.array([2, 0]), targets).to_dict("list") == {
        "person": [0, 1],
        "age": [50, 20],
        "sex": ["female", "male"],
        "health": ["advanced", "none"],
        "family": [0, 0],
    }
    assert relatives_table(mother_and_son).to_numpy().tolist() == [[0, 1, "child"], [1, 0, "parent"]]


@pytest.mark.parametrize("size", [2, 30])
def test_small_family_is_connected_and_has_disease_in_it(network, assignment, targets, size):
    people, relatives = small_family(people_table(network, assignment.health, targets), relatives_table(network), size)
    assert len(people) == size
    assert "advanced" in set(people["health"])
    assert set(relatives["person"]) == set(relatives["relative"]) == set(people["person"])
    ends = [np.searchsorted(people["person"], relatives[end]) for end in ("person", "relative")]
    assert connected_components(coo_array((np.ones(len(relatives)), ends)))[0] == 1


def test_small_family_of_a_lone_healthy_person_is_that_person(demography, targets):
    network = build_network(1, demography, seed=1)
    people, relatives = small_family(people_table(network, np.zeros(1, np.int8), targets), relatives_table(network))
    assert (len(people), len(relatives)) == (1, 0)
