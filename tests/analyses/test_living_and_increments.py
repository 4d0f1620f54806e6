"""The trace of the living, outcomes' paired increments, labels, and the thresholds of a PSA."""

import numpy as np
import pytest
from pytest import approx

import microsim


def model(**changes):
    """Women die at 0.1 a year and men at 0.3, half of the men are drawn dead, and a drug halves the rate."""
    return {
        "name": "Two sexes",
        "time": {"cycle": "1 year", "cycles": 4},
        "parameters": {"ratio": 1},
        "cohort": {"size": 20_000},
        "states": {
            "sex": {"levels": ["female", "male"], "start": {"female": 0.4, "male": "rest"}},
            "life": {"levels": ["alive", "dead"], "dead": "dead", "start": {"dead": "0.5 * male", "alive": "rest"}},
        },
        "transitions": {"course": {"death": {"to": "dead", "rate": "ratio * (0.3 if male else 0.1)"}}},
        "outcomes": {"deaths": {"events": "death"}},
        "strategies": {"None": {}, "Drug": {"set": {"ratio": 0.5}}},
    } | changes


def living(results, level):
    return results.trace.query("strategy == 'None' and level == @level")["living_share"].to_numpy()


@pytest.mark.parametrize(
    ("options", "tolerance"),
    [
        ({"solver": "cohort"}, 1e-12),
        ({"solver": "ode"}, 1e-5),
        ({"solver": "individual"}, 0.015),
        ({"solver": "individual", "cycle_length": "1 day"}, 0.015),
        ({"solver": "counts", "replicates": 40}, 0.015),
    ],
)
def test_the_living_share_of_a_second_state_leaves_out_the_dead(options, tolerance):
    results = microsim.run(model(cohort={"size": 20_000, "population": 20_000}), **options)
    times = np.unique(results.trace["time"])
    assert living(results, "female") == approx(0.4 * np.exp(-0.1 * times), abs=tolerance)
    assert living(results, "male") == approx(0.3 * np.exp(-0.3 * times), abs=tolerance)
    assert living(results, "female") + living(results, "male") == approx(living(results, "alive"))
    assert not living(results, "dead").any()
    assert results.trace.query("level == 'female'")["share"].to_numpy() == approx(0.4, abs=tolerance)


@pytest.mark.parametrize("solver", ["cohort", "individual"])
def test_those_who_die_by_one_state_leave_the_living_levels_of_another(solver):
    states = {name: {"levels": [f"{name}_ok", f"{name}_dead"], "dead": f"{name}_dead"} for name in ("heart", "lung")}
    steps = {name: {f"{name}_death": {"to": f"{name}_dead", "probability": "0.2 * ratio"}} for name in states}
    results = microsim.run(model(states=states, transitions=steps, outcomes={}), solver=solver)
    for level in ("heart_ok", "lung_ok"):
        assert living(results, level) == approx(0.64 ** np.arange(5), abs=1e-12 if solver == "cohort" else 0.015)


def test_entrants_count_among_the_living_from_their_arrival():
    steps = {"course": {"death": {"to": "dead", "probability": "male * ratio"}}}
    steps["births"] = {"birth": {"entrants": 100, "to": ["male", "alive"]}}
    results = microsim.run(model(cohort={"population": 1000}, transitions=steps), solver="cohort")
    assert living(results, "male") == approx([0.3, *(100 / (1000 + 100 * np.arange(1, 5)))])
    assert living(results, "female") == approx(400 / (1000 + 100 * np.arange(5)))


def test_about_half_of_the_liver_cohort_starts_with_nash():
    """The thesis has NAFLD in 65.3%, of whom 78% have NASH. No one without fibrosis or F0 ever counts."""
    trace = microsim.run("nafld", patients=20_000).trace.query("strategy == 'Usual care'")
    shares = trace.pivot(index="cycle", columns="level", values="living_share")
    assert shares["NASH"][0] == approx(0.653 * 0.78, abs=0.012)
    assert (shares["no_NASH"] >= shares["no_nafld"] + shares["NAFL"] - 1e-12).all()
    assert (shares["NASH"] >= shares["F0"] + shares["F4"] - 1e-12).all()


def years_of(results):
    years = results.individuals.pivot(index="person", columns="strategy", values="life_years")
    return years["Drug"] - years["None"]


@pytest.mark.parametrize("derived", [False, True])
@pytest.mark.parametrize("population", [None, 5000])
@pytest.mark.parametrize("cycle_length", [None, "1 week"])
def test_an_increments_error_is_that_of_the_mean_of_each_persons_difference(derived, population, cycle_length):
    outcomes = {"lived": {"years": 1}} | ({"twice": {"value": "2 * lived"}} if derived else {})
    written = model(outcomes=outcomes, cohort={"size": 3000, "population": population})
    results = microsim.run(written, individuals=True, cycle_length=cycle_length)
    gaps, rows = years_of(results) * (population or 1), results.outcomes.set_index(["strategy", "outcome"])
    for name, factor in {"lived": 1, "twice": 2}.items():
        if name in outcomes:
            found = rows.loc[("Drug", name), ["incremental", "incremental_se"]].tolist()
            assert found == approx([factor * gaps.mean(), factor * gaps.sem()], rel=1e-6)
            assert rows.loc[("None", name), ["incremental", "incremental_se"]].tolist() == [0, 0]


def test_a_large_run_takes_the_variance_from_all_its_people_even_if_few_of_them_differ():
    for ratio in 0.5, 0.9999:
        strategies = {"None": {}, "Drug": {"set": {"ratio": ratio}}}
        written = model(outcomes={"lived": {"years": 1}}, strategies=strategies)
        results = microsim.run(written, patients=150_000, individuals=True)
        assert 0 < results.outcomes["incremental_se"].iloc[-1] == approx(years_of(results).sem(), rel=1e-9)


def test_an_exact_increment_has_no_error():
    row = microsim.run(model(), solver="cohort").outcomes.iloc[-1]
    survivors = [0.4 * np.exp(-0.4 * ratio) + 0.3 * np.exp(-1.2 * ratio) for ratio in (1, 0.5)]
    assert (row["incremental"], row["incremental_se"]) == approx((survivors[0] - survivors[1], 0))


def test_a_label_that_labels_nothing_is_warned_of():
    notes = microsim.check(model(labels={"female": "Women", "mael": "Men", "ratio": "Ratio"}))["warning"].tolist()
    assert len(notes) == 2 and "Did you mean 'male'?" in notes[0] and "where it is defined" in notes[1]


def psa_at(price, **options):
    written = microsim.load("sick-sicker").with_changes({"willingness_to_pay": price})
    return microsim.psa(written, solver="cohort", draws=200, **options)


@pytest.mark.parametrize("price", [10_000, 100_000])
def test_the_curve_of_evpi_has_a_point_at_the_icer_however_far_off_and_peaks_there(price):
    results = psa_at(price)
    icer, curve = results.summary["icer"][1], results.evpi.set_index("wtp")["evpi"]
    assert curve.idxmax() == approx(icer) and curve.index.max() > 1.4 * icer and price in curve.index


def test_evppi_moves_to_the_icer_only_if_the_decision_is_settled_and_no_thresholds_are_given():
    assert set(psa_at(110_000).evppi["wtp"]) == {110_000}
    settled = psa_at(30_000)
    assert settled.evppi["wtp"].to_numpy() == approx(settled.summary["icer"][1])
    assert settled.evppi["evppi"].max() > 1000
    assert set(psa_at(30_000, wtp=[30_000]).evppi["wtp"]) == {30_000}
