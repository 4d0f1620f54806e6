from itertools import product

import numpy as np
import pytest

from microsim.cohorts.families import exact
from microsim.cohorts.families.assignment import assign_health, target_table
from microsim.cohorts.families.network import Network, build_network

# Xiao's thesis, Table 5.2.
PUBLISHED = np.array([0.2243, 0.2653, 0.2740, 0.2890, 0.3399, 0.588, 0.703, 0.059, 0.156])


def deviation(network, health):
    """The misses of the nine targets, straight from their definitions, for one assignment or a stack of them."""
    own, theirs = health[..., network.person], health[..., network.relative]
    bands = [(0, 39), (40, 49), (50, 59), (60, 69), (70, 100)]
    groups = [((network.age >= low) & (network.age <= high), health > 0) for low, high in bands]
    groups += [(own == 1, theirs > 0), (own == 2, theirs > 0), (own == 1, theirs == 2), (own == 2, theirs == 2)]
    with np.errstate(invalid="ignore"):
        shares = np.stack([(group & counted).sum(-1) / group.sum(-1) for group, counted in groups], axis=-1)
    return np.nan_to_num(np.abs(shares - PUBLISHED), nan=1)


@pytest.mark.parametrize(("people", "seed"), [(1, 0), (2, 0), (7, 1), (9, 2), (10, 3)])
@pytest.mark.parametrize("method", ["exact", "search"])
def test_both_methods_find_the_best_of_all_assignments(demography, targets, people, seed, method):
    network = build_network(people, demography, seed)
    best = deviation(network, np.array(list(product(range(3), repeat=people)), np.int8)).sum(-1).min()
    assert deviation(network, assign_health(network, targets, seed, method).health).sum() == pytest.approx(best)


def test_search_matches_the_integer_program_on_the_largest_network_given_to_it(demography, targets):
    network = build_network(12, demography, seed=2)
    solved, searched = assign_health(network, targets, 1), assign_health(network, targets, 1, "search")
    assert (solved.method, searched.method) == ("exact", "search")
    assert deviation(network, searched.health).sum() == pytest.approx(deviation(network, solved.health).sum())
    assert 2 in solved.health[network.person]


def test_exact_method_says_when_it_stops_short_of_a_proof(demography, targets, monkeypatch):
    monkeypatch.setattr(exact, "NODE_LIMIT", 1)
    assert "before proving" in assign_health(build_network(14, demography, 1), targets, 1, "exact").warnings[0]


@pytest.mark.parametrize(("method", "message"), [("exact", "at most 50 people"), ("best", "auto, exact or search")])
def test_method_that_cannot_be_used_is_refused(network, targets, method, message):
    with pytest.raises(ValueError, match=message):
        assign_health(network, targets, 1, method)


def test_all_nine_targets_are_met_on_200000_people(network, assignment):
    assert deviation(network, assignment.health).max() < 0.0005
    assert assignment.warnings == []


def test_figures_that_are_not_targets_come_out_as_the_targets_imply(network, assignment, targets):
    check = target_table(network, assignment.health, targets).query("not fitted")
    assert check["wanted"].tolist() == [0.013]
    # Counting links from both ends gives about 1.0%, and 0.059 / (0.059 + 0.703 - 0.156) advanced.
    assert check["achieved"].item() == pytest.approx(0.010, abs=0.002)
    assert (assignment.health == 2).sum() / (assignment.health > 0).sum() == pytest.approx(0.097, abs=0.01)


def test_advanced_disease_piles_up_in_no_group(network, assignment):
    people = np.arange(len(network.age))
    relatives = np.bincount(network.person, minlength=len(people))
    for group in (network.age < 18, network.age >= 70, relatives <= 1, people < 40_000, people >= 160_000):
        health = assignment.health[group]
        assert (health == 2).sum() / (health > 0).sum() == pytest.approx(0.097, abs=0.02)


def test_seed_fixes_the_assignment(demography, targets):
    network = build_network(300, demography, seed=1)
    first, again, other = (assign_health(network, targets, seed).health for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_rare_inherited_risk_is_met_too(changed, network):
    targets = changed(
        {
            "targets.prevalence": {0: 0.004},
            "targets.relatives_of_early": {"affected": 0.5, "advanced": 0.1},
            "targets.relatives_of_advanced": {"affected": 0.5, "advanced": 0.15},
            "targets.check_advanced_among_relatives_of_unaffected": None,
        }
    ).targets
    table = target_table(network, assign_health(network, targets, 1).health, targets)
    assert table["achieved"].tolist() == pytest.approx([0.004, 0.5, 0.5, 0.1, 0.15], rel=0.03)


def test_conflicting_targets_give_the_nearest_assignment_and_a_warning(changed, demography):
    targets = changed({"targets.relatives_of_advanced": {"affected": 0.2, "advanced": 0.3}}).targets
    network = build_network(5000, demography, seed=1)
    assignment = assign_health(network, targets, 1)
    table = target_table(network, assignment.health, targets).query("fitted")
    # The advanced are among the affected, so those two targets are missed by at least 0.1 between them.
    assert 0.1 - 1e-9 <= (table["achieved"] - table["wanted"]).abs().sum() < 0.17
    (warning,) = assignment.warnings
    assert "Not all targets could be met" in warning
    assert "among relatives of people with advanced" in warning


def test_target_table_pools_the_relatives_of_a_hand_drawn_family(targets):
    # An advanced mother of 65 with three children: one early, two unaffected.
    person, relative = np.nonzero(1 - np.eye(4))
    relation = np.where(person == 0, 1, np.where(relative == 0, 0, 2))
    network = Network(np.array([65, 40, 39, 30]), np.ones(4, bool), np.zeros(4, int), person, relative, relation)
    table = target_table(network, np.array([2, 0, 1, 0], np.int8), targets)
    expected = [1 / 2, 0, np.nan, 1, np.nan, 1 / 3, 1 / 3, 1 / 3, 0, 1 / 3]
    assert table["achieved"].tolist() == pytest.approx(expected, nan_ok=True)
    assert table["wanted"].tolist() == [*PUBLISHED, 0.013]
    assert table["target"][[0, 4, 6, 9]].tolist() == [
        "nafld or advanced at ages 0-39",
        "nafld or advanced at ages 70 and over",
        "nafld or advanced among relatives of people with advanced",
        "advanced among relatives of people with none",
    ]
