from dataclasses import replace

import pytest

import microsim
from microsim import InputError
from microsim.explorer import runs
from microsim.explorer.offer import Added, Choice, Offer


@pytest.fixture(scope="module")
def offer(small_file):
    return Offer.of(small_file)


def ignore(_):
    pass


@pytest.mark.parametrize(
    "values",
    [
        *({"risk": value} for value in (1.01, -0.01, float("nan"), 10**400, "0.5", "1 - price", True, None, [0.5])),
        *({"doses": value} for value in (2, "2", "20 * risk", ["One"], {"file": "other.csv"})),
        {"price": 105},
        {"other_risk": 0.1},
        [0.5],
    ],
)
def test_only_numbers_within_bounds_and_listed_choices_are_taken(offer, values):
    with pytest.raises(InputError):
        offer.values(values)


@pytest.mark.parametrize("name", ["", "  ", "x" * 61, "a\0b", "\ud800", "<<", "Drug", "Earlier", 7])
def test_an_added_strategy_needs_a_new_name_in_words(offer, name):
    form, before = {"original": "Drug", "values": {"price": 10}}, [Added("Earlier", "Drug", {"price": 0})]
    assert offer.addition(form | {"name": "=1+1"}, ["Drug"], before) == Added("=1+1", "Drug", {"price": 10})
    with pytest.raises(InputError, match="name"):
        offer.addition(form | {"name": name}, ["Drug"], before)


def test_the_work_of_one_request_is_capped(offer):
    with pytest.raises(InputError, match="Up to 5"):
        offer.addition({"name": "Sixth"}, ["Drug"], [Added(name, "Drug", {}) for name in "abcde"])
    with pytest.raises(InputError, match="up to 6"):
        offer.side_by_side(["dear"] * 7)
    large = Offer.of("nafld")
    assert (offer.patients, large.patients, max(large.sizes)) == (1000, 200_000, 1_000_000)
    with pytest.raises(InputError, match="number of people"):
        large.choice("base case", "2000000", {}, [], [])
    with pytest.raises(InputError, match="fewer draws"):
        runs.uncertainty(large, Choice("base case", 1_000_000), 1000, ignore)


def test_only_moved_controls_are_fixed_in_the_psa(offer):
    draws = runs.uncertainty(offer, Choice("base case", 1000, {"price": 70}), 20, ignore).draws
    assert (set(draws.price), draws.risk.nunique()) == ({70}, 20)


def test_each_scenario_keeps_its_own_changes_to_copied_and_dropped_strategies(offer):
    choice = Choice("dear", 1000, {"risk": 0.7}, frozenset({"Drug"}), (Added("Copy", "Drug", {"price": 10}),))
    table = runs.side_by_side(offer, choice, ["<b>triple</b>", "base case"], ignore).scenarios
    assert list(table.strategy) == ["Nothing", "Copy", "Free drug", "Nothing", "Copy"]
    assert list(table.cost) == pytest.approx([0, 30, 0, 0, 10])  # No one lives a second year.
    with pytest.raises(InputError, match="comparator"):
        runs.side_by_side(offer, replace(choice, hidden={"Nothing", "Drug"}), ["<b>triple</b>"], ignore)


def test_a_model_with_no_strategy_ticked_is_refused(offer):
    with pytest.raises(InputError, match="at least one"):
        runs.chosen_model(offer, Choice("base case", 1000, hidden=frozenset({"Nothing", "Drug"})))


@pytest.mark.parametrize("name", ["sick-sicker", "hcv-allocation", "two-stage-disease"])
def test_an_untouched_page_gives_what_the_run_command_gives(name):
    offer = Offer.of(name, patients=2000)
    expected = microsim.run(name, patients=2000, progress=False).summary
    assert runs.base_case(offer, offer.opening(), ignore).summary.equals(expected)
