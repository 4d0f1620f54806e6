"""Parvin 2010. Its objectives are out of reach, so the reference is a separate program of the same model."""

from collections.abc import Sequence
from functools import cache
from typing import Any, cast

import pandas as pd

import microsim
from studies.tables import Row, figures, optimize, row_of, run, shipped, within

NAME, POLICY = "two-stage-disease", "Published policy"
BUDGETS = (1, 5, 10, 50, 100, 500, 1000)  # Millions of dollars a year.
TABLE_1 = (6.7, 33.1, 65.7, 324.3, 647.5, 3175.2, 6351.8)  # Deterministic. Like all objectives here, in thousands.
TABLE_2_POLICY = {
    "final_objective": (57.9, 297.5, 540.9, 809.7, 1105.8, 4019.0, 7141.8),
    "mean_objective": (31.1, 159.6, 289.3, 406.0, 529.8, 3011.9, 6358.6),
}
BEST_FOUND = {  # By scenario.
    "Static, year 20": ("final-year", (61.1, 305.5, 611.2, 3061.2, 6135.9, 26834.0, 31765.8)),
    "Static, averaged": (None, (32.8, 164.0, 327.9, 1637.8, 3270.7, 15048.8, 21471.2)),
    "Dynamic, averaged": ("dynamic", (32.8, 164.0, 327.9, 1637.8, 3270.7, 15057.6, 22405.9)),
}


@cache
def _best(scenario: str | None, budget: int = 1000) -> microsim.Results:
    return optimize(NAME, scenario=scenario, set={"budget": budget * 1e6})


def _objective(results: microsim.Results) -> float:
    return float(results.policies.objective[0] / 1e3)


def published_policies() -> list[Row]:
    rows = []
    for position, budget in enumerate(BUDGETS):
        found = row_of(figures(run(NAME, scenario=f"budget-{budget}" if budget < 1000 else None)), POLICY)
        pairs = [(found[name] / 1e3, column[position]) for name, column in TABLE_2_POLICY.items()]
        rows.append(
            {
                "Budget, $M": budget,
                "Table 1": f"{TABLE_1[position]:,.1f}",
                "Year 20": "{:,.1f} ({:,.1f})".format(*pairs[0]),
                "Averaged": "{:,.1f} ({:,.1f})".format(*pairs[1]),
                "Within 0.1%": all(within(round(computed, 1), reference, 0.001) for computed, reference in pairs),
            }
        )
    return rows


def best_policies(budgets: Sequence[int] = BUDGETS) -> list[Row]:
    rows = []
    for budget in budgets:
        pairs = {
            label: (_objective(_best(scenario, budget)), column[BUDGETS.index(budget)])
            for label, (scenario, column) in BEST_FOUND.items()
        }
        row = {"Budget, $M": budget} | {label: "{:,.1f} ({:,.1f})".format(*pair) for label, pair in pairs.items()}
        rows.append(row | {"At least 99%": all(computed >= 0.99 * reference for computed, reference in pairs.values())})
    return rows


def _policy_row(label: str, results: microsim.Results, strategy: str) -> Row:
    found = row_of(figures(results), strategy)
    shares = {f"On {name}": f"{found[name] / found.cost:z.0%}" for name in ("vaccination", "treatment", "testing")}
    row = {"Policy": label, "Objective, averaged": f"{found.mean_objective / 1e3:,.0f}"}
    return row | {"Spent in all, $bn": f"{found.cost / 1e9:.1f}"} | shares


def variations() -> list[Row]:
    against_seventy = optimize(NAME, scenario="against-70-percent")
    seventy = figures(run(NAME)).mean_objective["Vaccinate 70%"]
    over_nothing = {"Objective, averaged": f"{seventy / 1e3 + _objective(against_seventy):,.0f}"}
    return [
        _policy_row("Table 2's static policy", run(NAME), POLICY),
        _policy_row("The same, perfect targeting", run(NAME, scenario="perfect-targeting"), POLICY),
        _policy_row("The same, worst targeting", run(NAME, scenario="worst-targeting"), POLICY),
        _policy_row("Table 3's dynamic policy", run(NAME, scenario="published-dynamic"), POLICY),
        _policy_row("Best static", _best(None), "Best policy"),
        _policy_row("Best dynamic", _best("dynamic"), "Best policy"),
        _policy_row("Best static, HIV", _best("hiv"), "Best policy"),
        _policy_row("Best static, five years", _best("five-years"), "Best policy"),
        _policy_row("Vaccinate 70%", run(NAME), "Vaccinate 70%"),
        _policy_row("Best dynamic on its yearly spending", against_seventy, "Best policy") | over_nothing,
    ]


def hpv_against_hiv(budgets: Sequence[int] = (5, 1000)) -> list[Row]:
    """Section 7.2, with plans made year by year. The paper's own budget there is $5M."""
    dynamic = {"optimization": shipped(NAME).to_dict()["scenarios"]["dynamic"]["optimization"]}
    hiv = shipped(NAME).with_scenario("hiv").with_changes(dynamic)
    rows = []
    for budget in budgets:
        plans = {"HPV": _best("dynamic", budget)} | {
            f"HIV, efficacy {efficacy:.0%}": optimize(hiv, set={"budget": budget * 1e6, "vaccine_efficacy": efficacy})
            for efficacy in (0.25, 0.5, 0.75)
        }
        rows += [{"Budget, $M": budget} | _policy_row(label, each, "Best policy") for label, each in plans.items()]
    return rows


def feedback() -> list[Row]:
    labels = {"dynamic": "Dynamic, expected", "feedback": "Feedback, on one stochastic run"}
    return [
        {"Policy": label, "Objective, averaged": f"{_objective(_best(name)):,.1f}"} for name, label in labels.items()
    ]


def objective_by(solver: str, runs: int = 10, **options: Any) -> tuple[float, float]:
    """The mean over so many seeds, and its standard error."""
    found = pd.Series(
        figures(run(NAME, solver=solver, seed=seed, replicates=1, **options)).mean_objective[POLICY] / 1e3
        for seed in range(runs)
    )
    return found.mean(), cast(float, found.sem())


def solvers() -> list[Row]:
    found = {
        "`cohort`: deterministic": (figures(run(NAME)).mean_objective[POLICY] / 1e3, 0),
        "`counts`: 118.5 million people, 10 runs": objective_by("counts"),
        "`individual`: 200,000 people, 10 runs": objective_by("individual"),
    }
    return [
        {"Solver": label, "Objective, averaged": f"{mean:,.1f}", "Standard error": f"{error:,.1f}"}
        for label, (mean, error) in found.items()
    ]
