from dataclasses import astuple

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from microsim.cohorts.families.network import age_comparison, build_network

PARENT, CHILD, SIBLING = range(3)


def matrix(network, *relations):
    chosen = np.isin(network.relation, relations)
    ends = network.person[chosen], network.relative[chosen]
    return csr_array((np.ones(chosen.sum()), ends), shape=(len(network.age),) * 2)


@pytest.fixture(scope="module", params=[500, 7], ids=["shipped", "cut short"])
def families(request, changed):
    limit = request.param
    return build_network(20_000, changed({"demography.largest_family": limit}).demography, seed=2), limit


@pytest.mark.parametrize("people", [1, 2, 3, 45, 501])
def test_network_has_exactly_the_people_asked_for(demography, people):
    network = build_network(people, demography, seed=3)
    assert len(network.age) == len(network.female) == len(network.family) == people


def test_network_of_no_one_is_refused(demography):
    with pytest.raises(ValueError, match="at least 1 person"):
        build_network(0, demography, seed=1)


def test_seed_fixes_the_network(demography):
    first, again, other = (build_network(500, demography, seed) for seed in (1, 1, 2))
    assert all(map(np.array_equal, astuple(first), astuple(again)))
    assert not np.array_equal(first.age, other.age)


def test_each_link_is_listed_once_from_each_end_in_order(families):
    network, _ = families
    assert (matrix(network, PARENT) != matrix(network, CHILD).T).nnz == 0
    assert (matrix(network, SIBLING) != matrix(network, SIBLING).T).nnz == 0
    assert (np.diff(network.person.astype(int) * len(network.age) + network.relative) > 0).all()
    assert (network.person != network.relative).all()


def test_families_are_the_connected_components_in_order_and_within_the_limit(families):
    network, limit = families
    _, components = connected_components(matrix(network, PARENT, CHILD, SIBLING))
    assert np.array_equal(components, network.family)
    assert set(np.diff(network.family)) == {0, 1}
    assert np.bincount(network.family).max() == limit


def test_siblings_share_their_parents_and_their_other_siblings(families):
    network, _ = families
    parents, sibship = matrix(network, PARENT), matrix(network, SIBLING)
    sibship.setdiag(1)
    assert ((sibship @ sibship > 0) != (sibship > 0)).nnz == 0
    assert ((sibship @ parents > 0) != (parents > 0)).nnz == 0
    assert ((parents @ parents.T > 0) > (sibship > 0)).nnz == 0


def test_no_one_has_two_mothers_or_two_fathers(families):
    network, _ = families
    for sex in (network.female, ~network.female):
        assert (matrix(network, PARENT) @ sex).max() == 1


def test_founders_stay_siblings_when_both_parents_have_died(changed):
    dying_at_ninety = {0: 1, 90: 1, 91: 0}
    demography = changed(
        {
            "demography.population": {0: {"share": 0, "female": 0.5}, 89: {"share": 1, "female": 0.5}},
            "demography.survival": {"female": dying_at_ninety, "male": dying_at_ninety},
            "demography.largest_family": 2,
        }
    ).demography
    network = build_network(200, demography, seed=1)
    of_founders = network.relation[network.person < network.relative]
    assert PARENT not in of_founders
    assert SIBLING in of_founders


@pytest.mark.parametrize(("mothers", "fathers"), [((15, 49), (15, 69)), ((20, 30), (25, 35))])
def test_no_child_is_born_to_a_parent_outside_the_age_limits(changed, mothers, fathers):
    limits = {
        f"demography.{parent}_age_at_birth": {"youngest": youngest, "oldest": oldest}
        for parent, (youngest, oldest) in {"mother": mothers, "father": fathers}.items()
    }
    network = build_network(10_000, changed(limits).demography, seed=1)
    child, parent = network.person[network.relation == PARENT], network.relative[network.relation == PARENT]
    at_birth = network.age[parent] - network.age[child]
    for sex, (youngest, oldest) in ((network.female, mothers), (~network.female, fathers)):
        assert youngest <= at_birth[sex[parent]].min() <= at_birth[sex[parent]].max() <= oldest


def test_ages_resemble_the_us_population(network, demography):
    table = age_comparison(network, demography).set_index("age_band")
    assert table.loc["40-49", "network_share"] == ((network.age >= 40) & (network.age < 50)).mean()
    assert table.loc["90 and over", "reference_share"] == pytest.approx(0.007)
    assert (table["network_share"] - table["reference_share"]).abs().max() < 0.035
    assert np.median(network.age) == pytest.approx(38.8, abs=3)  # Where the census shares reach a half.


def test_ages_do_not_drift_along_the_network(network):
    assert network.age[:50_000].mean() == pytest.approx(network.age[-50_000:].mean(), abs=0.5)
