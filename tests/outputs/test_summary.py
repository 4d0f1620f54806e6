"""The sentences of the summary. Every expected figure is worked out from the few numbers in its own test."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from microsim.outputs.frontier import compare
from microsim.outputs.records import Findings
from microsim.outputs.summary import summary_of
from microsim.outputs.terminal import in_words


def results(study, errors={}, **strategies):
    cost, effect = np.array(list(strategies.values()), float).T
    table = pd.DataFrame({"strategy": list(strategies), "cost": cost, "qalys": effect, "effect": effect, **errors})
    return compare(table, study.willingness_to_pay)


def said(study, tables={}, errors={}, changes={}, **strategies):
    """Each strategy is (cost, effect), and the threshold is 50,000."""
    study = dataclasses.replace(study, **changes)
    summary = summary_of(study, [Findings("run", {"summary": results(study, errors, **strategies), **tables}, [], {})])
    return " ".join(in_words(summary).split())


def test_an_icer_below_the_threshold(study):
    assert said(study, Old=(1000, 1), New=(11_000, 1.5)).startswith(
        "At $50,000 per QALY, the best strategy is New. Against Old, New gains 0.5 QALYs and costs $10,000 more per "
        "person. Its ICER is $20,000 per QALY gained, below the threshold, and its incremental net benefit is $15,000."
    )


@pytest.mark.parametrize(
    ("new", "best", "words"),
    [
        (
            (40_000, 1.25),
            "Old",
            "$80,000 per QALY gained, above the threshold, and its incremental net benefit is -$7,500",
        ),
        ((19_000, 1.5), "New", "gains 0.5 QALYs and saves $1,000 per person. It dominates Old"),
        ((20_000, 1.5), "New", "gains 0.5 QALYs and costs the same per person. It dominates Old"),
        ((19_000, 1), "New", "makes no difference to QALYs and saves $1,000 per person. It dominates Old"),
        ((21_000, 0.5), "Old", "loses 0.5 QALYs and costs $1,000 more per person. It is dominated by Old"),
        (
            (0, 0.75),
            "New",
            "loses 0.25 QALYs and saves $20,000 per person. That saves $80,000 per QALY lost, more than the",
        ),
        (
            (0, 0.5),
            "Old",
            "That saves $40,000 per QALY lost, less than the threshold, and its incremental net benefit is -$5,000",
        ),
    ],
)
def test_each_quadrant_is_named_for_what_it_is(study, new, best, words):
    text = said(study, Old=(20_000, 1), New=new)
    assert f"the best strategy is {best}." in text and words in text
    assert ("Its ICER" in text) == (new == (40_000, 1.25))


def test_an_extendedly_dominated_strategy_is_named_and_gives_no_icer(study):
    text = said(study, A=(0, 0), B=(9000, 0.2), C=(20_000, 1), D=(120_000, 2), E=(130_000, 1))
    assert "best of the 5 strategies is C." in text and "Its ICER is $20,000 per QALY gained" in text
    assert "from C to D, would cost $100,000 per QALY gained, above the threshold" in text
    assert "E is dominated, and B is extendedly dominated" in text and "45,000" not in text


def test_the_icer_on_the_frontier_comes_before_the_ratio_against_the_comparator(study):
    text = said(study, A=(0, 0), B=(10_000, 1), C=(50_000, 2))
    assert "is C. Its ICER is $40,000 per QALY gained, against the next cheaper strategy on the frontier, B." in text
    assert "That is $25,000 per QALY gained" in text


def test_a_comparator_that_is_best_is_set_against_the_next_best(study):
    text = said(study, A=(0, 0), B=(200_000, 2), C=(60_000, 1))
    assert "strategies is A. The next best is C. Against A, C gains 1 QALY and" in text and "Going further" not in text


@pytest.mark.parametrize(
    ("strategies", "words"),
    [
        (
            {"A": (0.3, 1), "B": (0.1 + 0.2, 1)},
            "A and B tie as the best strategy. They have the same cost and the same effect.",
        ),
        ({"A": (0, 1), "B": (25_000, 1.5)}, "Its ICER is $50,000 per QALY gained, which equals the threshold"),
        (
            {"A": (0, 0), "B": (10, 1), "C": (50_010, 2)},
            "B and C tie as the best strategy. The ICER between them equals",
        ),
        ({"A": (0, 0), "B": (10, 1), "C": (10, 1)}, "B and C tie as the best strategy. They have the same cost"),
    ],
)
def test_a_tie_is_called_one(study, strategies, words):
    text = said(study, **strategies)
    assert " tie " in text and words in text


def test_a_lead_within_its_error_is_too_close_to_call(study):
    def with_error(error, freedom=1e6):
        errors = {"gap_to_best_se": [error, 0], "degrees_of_freedom": freedom}
        return said(study, errors=errors, Old=(0, 1), New=(4900, 1.1))

    assert "New comes out best, but is too close to Old to call" in with_error(60)
    assert "$100 of net benefit, with a simulation error of $60" in with_error(60)
    assert "the best strategy is New" in with_error(40) and "not chance" in with_error(40)
    assert "too close" in with_error(40, freedom=4)  # Student's t is 2.78.


def test_dominance_by_a_difference_within_its_error_is_doubted(study):
    errors = {"incremental_cost_se": [0, 30], "incremental_effect_se": [0, 0.01]}
    text = said(study, errors=errors, Old=(1000, 1), New=(990, 1.5))
    assert "The difference in cost is within simulation error, so this dominance may be chance." in text


def test_twenty_strategies_take_few_words(study):
    many = {f"S{n}": (1000 * n**2 + 30_000 * (n % 2), 0.33 * n) for n in range(20)}
    text = said(study, **many)
    assert "best of the 20 strategies is S8." in text and len(text.split()) < 130


def test_one_strategy_is_compared_with_nothing(study):
    text = said(study, Only=(1234, 5))
    assert text == "There is one strategy, Only, so nothing is compared. It costs $1,234 and gives 5 QALYs per person."


def test_without_utility_only_costs_are_compared(study):
    text = said(study, A=(500, np.nan), B=(200, np.nan), C=(900, np.nan))
    assert text.startswith("B costs least. Without QALYs, none can be called best. Against A, B saves $300 and C costs")
    assert "ICER" not in text and "net benefit" not in text


def test_without_a_threshold_each_strategy_gets_its_range(study):
    unpriced = {"willingness_to_pay": None}
    text = said(study, changes=unpriced, A=(0, 0), B=(10_000, 1), C=(50_000, 2))
    assert "A is best below $10,000 per QALY, then B from $10,000 and C from $40,000." in text
    assert "threshold" not in text and "net benefit" not in text
    assert said(study, changes=unpriced, A=(9, 0), B=(1, 1)).startswith(
        "At any willingness to pay, the best strategy is B"
    )


def test_another_measure_a_perspective_and_a_population_are_named(study):
    changes = {"measure": "averted", "measured": "dalys", "perspective": "health_service", "totals": True}
    changes |= {"currency": "€", "methods": {"other_costs": "travel"}}
    text = said(study, changes=changes, Old=(0, -300), New=(2e6, -200))
    assert "At €50,000 per DALY averted" in text and "averts 100 DALYs and costs €2,000,000 more in total" in text
    assert "€20,000 per DALY averted" in text and "is health service, which leaves out travel." in text
    assert "QALY" not in text
    assert "adds 100 DALYs" in said(study, changes=changes, Old=(0, -200), New=(-2e6, -300))


def test_health_is_given_as_events_per_100000_and_only_where_the_change_is_clear(study):
    outcomes = pd.DataFrame(
        [("New", "strokes", 0.08, -0.02, 0.001), ("New", "falls", 0.5, 0.001, 0.001), ("New", "scans", 3, 3, 0.1)],
        columns=["strategy", "outcome", "value", "incremental", "incremental_se"],
    ).assign(kind="count")
    arguments = {"errors": {"life_years": [20, 20.5]}, "changes": {"outcomes": ["falls", "strokes"]}}
    text = said(study, {"outcomes": outcomes}, **arguments, Old=(0, 1), New=(1, 2))
    assert "people live 0.5 years longer" in text and "Strokes: 2,000 fewer per 100,000 people (-20%)" in text
    assert "no clear change in “falls”." in text and "scans" not in text.lower()


def test_the_psa_may_disagree_with_the_base_case(study, psa_of):
    psa = psa_of(Old=(0, [1] * 4), New=(0, [1.1, 1.1, 1.1, 0]))
    base = Findings("run", {"summary": results(study, Old=(0, 1), New=(0, 1.1))}, [], {})
    (sure,) = summary_of(study, [base, Findings("psa", {"psa": psa, "summary": pd.DataFrame()}, [], {})]).points
    assert "New is best in 75% of 4 draws" in sure.text and "On average over the draws Old is best" in sure.text


def test_the_three_widest_inputs_are_named_with_any_that_reverses_the_choice(study):
    ends = {"small": (19, 21), "price": (5, 60), "none": (20, 20), "uptake": (30, 15), "middle": (18, 24)}
    rows = pd.DataFrame(ends, index=["icer_low", "icer_high"]).T * 1000.0
    rows = rows.assign(parameter=list(ends), strategy="New", low=1, high=2, icer_base=20_000)
    for end in ("low", "high", "base"):
        rows[f"net_benefit_{end}"], rows[f"comparison_{end}"] = (
            50_000 - rows[f"icer_{end}"],
            "more costly and more effective",
        )
    text = said(study, {"tornado": rows.reset_index(drop=True)}, Old=(0, 1), New=(20_000, 2))
    assert text.endswith(
        "- Price of the drug (1 to 2): $5,000 to $60,000 - Uptake (1 to 2): $30,000 to $15,000 - Middle (1 to 2): "
        "$18,000 to $24,000 The best strategy changes within the range of “Price of the drug”."
    )


def test_scenarios_in_which_another_strategy_wins_are_named(study):
    cases = {"base case": 10_000, "cheap": 1, "dear": 90_000}
    table = pd.concat(results(study, Old=(0, 1), New=(cost, 2)).assign(scenario=name) for name, cost in cases.items())
    text = said(study, {"scenarios": table}, changes={"scenarios": {"dear": "List price"}}, Old=(0, 1), New=(10_000, 2))
    assert "New is best in 1 of 2 scenarios; Old in “List price”." in text


@given(
    st.lists(st.tuples(st.integers(0, 5), st.integers(0, 4)), min_size=2, max_size=4),
    st.sampled_from([0, 1, 2, None]),
)
def test_the_headline_names_just_those_with_the_most_net_benefit(study, points, price):
    study, named = dataclasses.replace(study, willingness_to_pay=price), {f"S{n}": x for n, x in enumerate(points)}
    summary = summary_of(study, [Findings("run", {"summary": results(study, **named)}, [], {})])
    prices = [1e-3, 1e3] if price is None else [price]
    best = [{name for name, (c, e) in named.items() if p * e - c == max(p * e - c for c, e in points)} for p in prices]
    assert {name for name in named if name in summary.headline} == set.intersection(*best)
    assert summary.text and not any(word in summary.text for word in ("nan", "inf", "None", "$,", "$ ", "$."))
