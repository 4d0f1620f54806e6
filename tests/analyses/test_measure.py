"""The measure of effect, perspectives on cost, and severity, against sums that can be done by hand."""

import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import microsim
from microsim.cli import analyses  # noqa: F401
from microsim.cli.options import app
from microsim.errors import InputError

approx = pytest.approx
YEARS = np.arange(10)


def model(**changes):
    """A tenth die each year, or half as many on a drug. Years are counted at their start."""
    return {
        "name": "Two states",
        "solver": "cohort",
        "time": {"cycle": "1 year", "cycles": 10},
        "counting": "start",
        "discount": {"effects": 0.05},
        "willingness_to_pay": 1000,
        "parameters": {
            "ratio": {"value": 0.5, "range": [0.4, 0.6], "distribution": "lognormal"},
            "price": {"value": 100, "range": [50, 150]},
            "w": {"value": 0.2, "range": [0.1, 0.3]},
        },
        "cohort": {"size": 4000, "age": 60},
        "states": {
            "health": {"levels": ["alive", "dead"], "dead": "dead"},
            "sex": {"levels": ["female", "male"], "start": {"female": 0.5, "male": 0.5}},
        },
        "transitions": {"course": {"death": {"to": "dead", "probability": 0.1}}},
        "costs": {"care": 10, "travel": 7},
        "perspectives": {"payer": ["care", "treatment"]},
        "treatments": {"drug": {"cost": "price", "effects": {"death": {"risk_ratio": "ratio"}}}},
        "outcomes": {
            "worth": {"value": "net_benefit"},
            "yll": {"events": "death", "amount": 20},
            "yld": {"years": 1},
            "dalys": {"value": "yll + w * yld"},
        },
        "measure": {"averted": "dalys"},
        "strategies": {"None": {}, "Drug": {"treatments": "drug"}},
    } | changes


def years(ratio=0.5, rate=0.0):
    return np.array([(((1 - p) / (1 + rate)) ** YEARS).sum() for p in (0.1, 0.1 * ratio)])


def dalys(ratio=0.5, w=0.2):
    return 20 * (1 - np.array([0.9, 1 - 0.1 * ratio]) ** 10) + w * years(ratio)


COSTS = years() * [17, 117]
AVERTED, EXTRA = -np.diff(dalys())[0], np.diff(COSTS)[0]


def test_life_years_as_the_measure_are_discounted_and_their_own_column_is_not():
    results = microsim.run(model(), measure="life_years")
    summary = results.summary
    assert summary["effect"].tolist() == approx(years(rate=0.05))
    assert summary["life_years"].tolist() == approx(years())
    (note,) = results.notes  # The model states its price for a DALY.
    assert summary["qalys"].isna().all() and "leaves the willingness to pay at 1,000" in note
    assert summary["icer"][1] == approx(EXTRA / np.diff(years(rate=0.05))[0])
    assert results.outcomes.query("outcome == 'worth'")["value"].tolist() == approx(1000 * years(rate=0.05) - COSTS)


@pytest.mark.parametrize("given", ["averted:dalys", "averted=dalys", "{averted: dalys}", {"averted": "dalys"}])
def test_the_effect_of_what_is_averted_is_minus_the_outcome(given):
    results = microsim.run(model(measure={"gained": "yld"}), measure=given)
    assert results.summary["effect"].tolist() == approx(-dalys())
    assert results.summary["icer"][1] == approx(EXTRA / AVERTED)
    assert results.outcomes.query("outcome == 'worth'")["value"].tolist() == approx(-1000 * dalys() - COSTS)
    assert "DALYs averted" in repr(results)


@pytest.mark.parametrize("solver", ["individual", "counts", "ode"])
def test_every_solver_gives_the_effect_and_error_of_the_outcome(solver):
    moves = {"course": {"death": {"to": "dead", "rate": 0.1}}}
    written = model(cohort={"size": 2000, "population": 2000}, transitions=moves)
    results = microsim.run(written, solver=solver)
    outcome = results.outcomes.query("outcome == 'dalys'")
    assert results.summary["effect"].tolist() == approx((-outcome["value"]).tolist())
    assert results.summary["effect_se"].tolist() == approx(outcome["se"].tolist(), rel=1e-5)


def test_errors_are_those_of_paired_people():
    written = model(utility=0.7, solver="individual")
    results = microsim.run(written, individuals=True)
    people, row = results.individuals.pivot(index="person", columns="strategy"), results.summary.iloc[1]
    cost, qalys, effect = (people[name]["Drug"] - people[name]["None"] for name in ("cost", "qalys", "effect"))
    assert row["incremental_effect_se"] == approx(effect.sem())
    assert row["incremental_qalys_se"] == approx(qalys.sem())
    assert row["incremental_net_benefit_se"] == approx((1000 * effect - cost).sem())
    assert row["icer_se"] == approx((cost - row["icer"] * effect).sem() / effect.mean())
    group = microsim.subgroups(written, by=["male"]).subgroups.iloc[1]
    men = effect[people["sex"]["None"] == "male"]
    assert (group["incremental_effect"], group["incremental_effect_se"]) == approx((men.mean(), men.sem()), rel=1e-3)


@pytest.mark.parametrize(
    ("measure", "words"),
    [
        ("dalys", "takes qalys, life_years"),
        ({"averted": "daly"}, "Did you mean 'dalys'"),
        ({"averted": "yll", "gained": "yld"}, "one of 'gained' and 'averted'"),
        ({"averted": "care"}, "cannot be gained or averted"),
        *(({"gained": name}, "does not add up") for name in ("share", "shifted", "less", "most", "worth")),
    ],
)
def test_a_measure_that_is_no_sum_over_people_is_refused(measure, words):
    more = {"share": {"value": "yll / yld"}, "shifted": {"value": "yll + 1"}, "most": {"peak": "yll"}}
    more["less"] = {"value": "comparator(yll) - yll"}
    with pytest.raises(InputError, match=words):
        microsim.run(model(outcomes=model()["outcomes"] | more), measure=measure)


def test_sensitivity_analyses_follow_the_measure():
    for outcome in (None, "yll"):
        bar = microsim.tornado(model(), outcome=outcome).tornado.set_index("parameter").loc["w"]
        assert bar["icer_high"] == approx(EXTRA / -np.diff(dalys(w=0.3))[0])
    tipping = microsim.threshold(model(), "price").threshold["threshold"][0]
    assert tipping == approx(100 + (1000 * AVERTED - EXTRA) / years()[1])
    grid = microsim.two_way(model(), "price", "w", points=3).two_way
    assert grid["incremental_net_benefit"][9] == approx(1000 * AVERTED - EXTRA)
    assert microsim.sweep(model(), {"price": [100, 200]}).sweep["icer"].max() == approx(EXTRA / AVERTED)
    search = {"decisions": {"price": {"bounds": [100, 200], "step": 50}}}
    best = microsim.optimize(model(optimization=search)).policies.iloc[0]
    assert best["objective"] == approx(-1000 * dalys()[1] - COSTS[1])


def test_a_psa_its_checkpoints_its_export_and_cea_follow_the_measure(tmp_path):
    microsim.psa(model(), draws=30, out=tmp_path / "psa", report=False)
    results = microsim.psa(model(), draws=30, out=tmp_path / "psa", report=False)
    expected = -np.array([dalys(ratio) for ratio in results.draws["ratio"]])
    assert results.psa["effect"].tolist() == approx(expected.ravel())
    microsim.export(results, tmp_path / "export")
    assert pd.read_csv(tmp_path / "export/r/effect.csv").to_numpy() == approx(expected)
    for source in (tmp_path / "psa", tmp_path / "export/csv/psa.csv"):
        again = microsim.cea(source, wtp=[1000])
        assert again.summary["effect"].tolist() == approx(expected.mean(axis=0))
        assert "QALY" not in repr(again)


@pytest.mark.parametrize("measure", ["qalys", "life_years"])
def test_a_users_effect_keeps_its_column_and_is_not_the_measure(measure, tmp_path):
    written = model(utility=0.5, measure=measure, headline="effect")
    written["parameters"] |= {"effect": 100, "price": "effect"}
    expected = years(rate=0.05) * (0.5 if measure == "qalys" else 1)
    sweep = microsim.sweep(written, {"effect": [100]}).sweep
    assert sweep["effect"].tolist() == [100, 100]
    assert sweep["icer"][1] == approx(EXTRA / np.diff(expected)[0])
    results = microsim.psa(written, draws=4, set={"ratio": 0.5})
    assert (results.psa["effect"] == 100).all()
    assert microsim.cea(results).summary["effect"].tolist() == approx(expected)
    assert microsim.cea(results.psa).summary["effect"].tolist() == approx(expected)


def test_a_users_effect_in_a_folder_from_before_measures_is_not_the_measure(tmp_path):
    written = model(utility=0.5, measure="qalys", headline="effect", outcomes={"effect": {"events": "death"}})
    results = microsim.psa(written, draws=4, set={"ratio": 0.5})
    del results.psa["effect (measure)"], results.psa["incremental_effect_se"]
    results.save(tmp_path, report=False)
    record = json.loads((tmp_path / "run.json").read_text())
    record["study"] = {k: v for k, v in record["study"].items() if k not in ("measure", "measured", "unit")}
    (tmp_path / "run.json").write_text(json.dumps(record))
    for source in (tmp_path, tmp_path / "psa.parquet"):
        assert microsim.cea(source).summary["effect"].tolist() == approx(0.5 * years(rate=0.05))


def test_a_report_in_another_measure_never_speaks_of_qalys(tmp_path):
    found = [microsim.run(model()), microsim.psa(model(), draws=20), microsim.tornado(model())]
    page = microsim.report(found, tmp_path).read_text("utf-8")
    assert "per DALY averted" in page and "QALY" not in page


def test_scenarios_that_differ_in_measure_or_perspective_say_so():
    results = microsim.scenarios(model(scenarios={"other": {"measure": "life_years", "perspective": "payer"}}))
    assert results.scenarios["effect"].tolist() == approx([*-dalys(), *years(rate=0.05)])
    assert "DALY" not in repr(results) and len(results.notes) == 2


def test_a_perspective_counts_only_its_categories_and_is_kept(tmp_path):
    microsim.load(model()).save(tmp_path / "m.yaml")
    words = ["run", str(tmp_path / "m.yaml"), "--perspective", "payer", "--measure", "life_years", "--no-report"]
    assert "perspective: payer" in CliRunner().invoke(app, [*words, "--out", str(tmp_path / "run")]).output
    results = microsim.repeat(tmp_path / "run")
    assert results.summary["cost"].tolist() == approx(years() * [10, 110])
    assert results.summary["effect"].tolist() == approx(years(rate=0.05))
    assert results.outcomes.query("outcome == 'travel'")["value"].tolist() == approx(7 * years())
    spent = microsim.budget(model(), perspective="payer").budget.query("year == 1 and strategy == 'Drug'")
    assert dict(zip(spent["category"], spent["spending"], strict=True)) == {"care": 10, "treatment": 100, "total": 110}
    bar = microsim.tornado(model(measure="qalys", utility=1), perspective="payer", solver="individual").tornado
    whole = microsim.run(model(), perspective="payer", solver="individual").summary
    assert bar["incremental_cost_base"][0] == approx(whole["incremental_cost"][1])


def test_results_of_different_perspectives_are_never_mixed(tmp_path):
    whole = microsim.psa(model(), draws=4, out=tmp_path, report=False)
    payer = microsim.psa(model(), draws=4, out=tmp_path, report=False, perspective="payer")
    assert (whole.psa["cost"][0], payer.psa["cost"][0]) == approx((17 * years()[0], 10 * years()[0]))
    with pytest.raises(InputError, match="perspective"):
        microsim.report([whole, microsim.cea(payer)], tmp_path / "report")


def test_an_unknown_category_or_perspective_is_refused():
    with pytest.raises(InputError, match="Did you mean 'payer'"):
        microsim.run(model(), perspective="payor")
    with pytest.raises(InputError, match="Did you mean 'care'"):
        microsim.load(model(perspectives={"payer": ["cares"]}))


def test_a_budget_rations_a_move_whose_cost_is_outside_the_perspective():
    written = model(cohort={"size": 1000, "population": 1000}, budgets={"fund": {"per_year": 500}})
    written["states"]["care_plan"] = {"levels": ["waiting", "served"]}
    serve = {"from": "waiting", "to": "served", "probability": 1, "cost": 50, "budget": "fund"}
    written["transitions"]["serving"] = {"serve": serve}
    written["outcomes"]["serves"] = {"events": "serve"}
    results = microsim.run(written, perspective="payer")
    assert results.outcomes.query("outcome == 'serves'")["value"].tolist() == approx([100, 100])
    assert results.summary["cost"][0] == approx(10_000 * years()[0])


GENERAL = {"annual_probability": {"female": 0.01, "male": 0.02}, "utility": 0.9}


def general_qalys(age=60):
    """A geometric series for each sex, up to the age of 120."""
    return np.mean([0.9 * (1 - x ** (120 - age)) / (1 - x) for x in (0.99 / 1.05, 0.98 / 1.05)])


@pytest.mark.parametrize(("utility", "weight"), [(0.9, 1), (0.4, 1.2), (0.1, 1.7)])
@pytest.mark.parametrize("people", [None, 500])
def test_the_shortfall_is_against_a_lifetime_of_the_general_population(utility, weight, people):
    cohort = {"size": 100, "age": {"from": 60, "to": 61}, "population": people}
    results = microsim.run(model(measure="qalys", utility=utility, severity=GENERAL, cohort=cohort))
    row, own = results.severity.iloc[1], utility * years(rate=0.05)
    general, gain = (general_qalys(60) + general_qalys(61)) / 2, np.diff(own)[0]
    assert (row["absolute_shortfall"], row["proportional_shortfall"]) == approx(
        (general - own[0], 1 - own[0] / general)
    )
    assert row["weight"] == weight
    assert row["weighted_icer"] == approx(EXTRA / gain / weight)
    assert row["weighted_incremental_net_benefit"] == approx((1000 * weight * gain - EXTRA) * (people or 1))
    assert results.summary["icer"][1] == approx(EXTRA / gain)
    assert "Absolute shortfall" in repr(results) and "35% are alive" in results.notes[0]


def test_bands_and_the_strategy_of_the_shortfall_can_be_chosen():
    severity = GENERAL | {"strategy": "Drug", "bands": [{"weight": 3, "absolute": 1}]}
    row = microsim.run(model(utility=0.9, severity=severity)).severity.iloc[1]
    assert (row["condition_qalys"], row["weight"]) == approx((0.9 * years(rate=0.05)[1], 3))
    assert np.isnan(row["weighted_incremental_net_benefit"])


def test_a_general_population_of_continuous_ages_is_simulated():
    cohort = {"size": 20_000, "age": {"family": "uniform", "low": 60.1, "high": 60.9}}
    results = microsim.run(model(utility=0.9, severity=GENERAL, cohort=cohort, solver="individual"))
    assert results.severity["general_qalys"][0] == approx(general_qalys(), abs=0.15)


def test_the_general_population_cannot_read_the_condition():
    with pytest.raises(InputError, match="cannot read what changes"):
        microsim.load(model(utility=0.9, severity=GENERAL | {"utility": "0.9 if alive else 0"}))


@pytest.mark.parametrize("cycle", [("1 year", 41), ("3 months", 164)])
def test_a_cohort_that_lives_as_the_life_table_says_has_no_shortfall(cycle):
    rows = {"female": {60: 0.01, 80: 0.1, 100: 1}, "male": {60: 0.02, 80: 0.2, 100: 1}}
    written = model(
        measure="qalys",
        counting="half",
        time={"cycle": cycle[0], "cycles": cycle[1]},
        tables={"life_table": {"by": ["sex", "age"], "values": rows}},
        transitions={"course": {"death": {"to": "dead", "annual_probability": "life_table"}}},
        utility="1 - 0.003 * age",
        severity={"annual_probability": "life_table", "utility": "1 - 0.003 * age"},
        treatments={"drug": {"cost": "price"}},
    )
    assert microsim.run(written).severity["absolute_shortfall"][0] == approx(0, abs=1e-9)
