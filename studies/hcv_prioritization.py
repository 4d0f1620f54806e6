"""The spreadsheet's inputs are not available, so these compare ways of choosing a schedule with one another."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

import microsim
from microsim.analyses.common.job import started
from microsim.analyses.optimization.policy_runs import PolicyRuns
from microsim.compiler.optimization import Problem
from microsim.interventions.allocation.methods import fill
from microsim.interventions.allocation.search import Search
from studies.tables import Row, figures, optimize, run, shipped

NAME, BEST = "hcv-prioritization", "Best policy"
STAGES, BANDS = ["F4", "F3", "F2", "F1", "F0"], range(40, 80, 5)
COUNTS = {
    "untreated_at": "Untreated at",
    "untreated_cirrhosis_at": "Untreated with cirrhosis at",
    "treated_by": "Treated by",
    "carcinomas_by": "HCC by",
    "decompensations_by": "Decompensated by",
}


@cache
def _optimum() -> microsim.Results:
    return optimize(NAME)


@contextmanager
def _search_of(model: microsim.Model) -> Iterator[Search]:
    with started("optimize", model, {"progress": False}, "") as job:
        problem = job.model.problem
        assert isinstance(problem, Problem)
        yield Search(problem.low, problem.high, problem.step, PolicyRuns(job, problem, lambda amount: None))


def filled(model: microsim.Model, order: Iterable[int]) -> float:
    """The net benefit of giving each subgroup in turn the best year that the budget then allows."""
    with _search_of(model) as search:
        return fill(search, search.attempt([search.high])[0], order).objective


def first_come(model: microsim.Model) -> float:
    return float(figures(run(model, scenario="first-come")).net_benefit["Everyone now"])


def _guide_order(generator: np.random.Generator) -> NDArray[np.intp]:
    """The guide's 26 base grids are pictures. In their place, values from 0 to 6 spread out from a random subgroup."""
    cells = np.indices((len(STAGES), len(BANDS))).reshape(2, -1).T
    distance = abs(cells - generator.choice(cells)).sum(axis=1)
    return np.argsort(np.rint(6 * distance / distance.max()) + generator.uniform(0, 2, len(cells)))


def searches(tries: int = 4) -> list[Row]:
    model, generator, best = shipped(NAME), np.random.default_rng(1), _optimum().policies.objective[0]
    others = {
        "Sickest first: F4 to F0, the youngest first": filled(model, range(len(STAGES) * len(BANDS))),
        "First come, first served": first_come(model),
        f"The guide's randomized search, best of {tries}": max(
            filled(model, _guide_order(generator)) for _ in range(tries)
        ),
    }
    nothing = _optimum().summary.net_benefit[0]

    def row(label: str, benefit: float) -> Row:
        return {
            "Schedule": label,
            "Net benefit, $bn": f"{benefit / 1e9:,.1f}",
            "Over no one before year 25": f"{(benefit - nothing) / 1e9:.1f}",
        }

    beaten = [row(label, benefit) | {"Beaten or equaled": bool(best >= benefit)} for label, benefit in others.items()]
    return [row("`microsim optimize`", best), *beaten]


def best_schedule() -> list[Row]:
    years = _optimum().decisions.value.to_numpy().reshape(len(STAGES), len(BANDS))
    return [
        {"Stage": stage} | {f"{age}-{age + 4}": f"{year:g}" for age, year in zip(BANDS, own, strict=True)}
        for stage, own in zip(STAGES, years, strict=True)
    ]


def outputs() -> list[Row]:
    results = _optimum()
    drugs = results.budget.query("category == 'drugs' and year <= 25").groupby("strategy").spending.max()
    found = figures(results).assign(dearest_year=drugs)
    lines = {
        "Lifetime cost, $bn": (found.cost / 1e9, ",.1f"),
        "QALYs, millions": (found.qalys / 1e6, ".2f"),
        "Net benefit, $bn": (found.net_benefit / 1e9, ",.1f"),
        "Drugs in the dearest year, $bn": (found.dearest_year / 1e9, ".2f"),
    }
    for name, label in COUNTS.items():
        lines |= {f"{label} {years} years": (found[f"{name}_{years}"], ",.0f") for years in (2, 5, 10)}
    return [
        {"Output": label} | {str(strategy): format(value, form) for strategy, value in values.items()}
        for label, (values, form) in lines.items()
    ]


def bringing_forward() -> list[Row]:
    """The five subgroups that would gain most from starting a year sooner."""
    decided = _optimum().policies.iloc[0]
    moves = _optimum().neighbours
    sooner = moves[moves.value.to_numpy() < decided[moves.decision].to_numpy(float)].nlargest(5, "objective_change")
    return [
        {
            "Subgroup": f"`{move['decision']}`",
            "To year": f"{move['value']:g}",
            "Net benefit gained, $M": f"{move['objective_change'] / 1e6:,.0f}",
            "Most extra spending in a year, $M": f"{move['extra drug budget'] / 1e6:,.0f}",
        }
        for move in sooner.to_dict("records")
    ]


def small_case(budget: float) -> microsim.Model:
    """One decision a stage, five choices each, four starting ages, no entrants and 30 years."""
    return shipped(NAME).with_changes(
        {
            "time": {"cycles": 120},
            "set": {"yearly_budget": budget},
            "tables": {"schedule": {"by": ["liver"], "keys": None, "values": dict.fromkeys(STAGES, 25)}},
            "cohort": {"age": {"from": 45, "to": 75, "step": 10, "weight": "infected_of_age"}},
            "transitions": {"course": {"turning_40": None}},
            "strategies": {"One stage after another": None},
            "optimization": {"strategy": "Everyone now", "decisions": {"schedule": {"bounds": [1, 25], "step": 6}}},
        }
    )


def brute_force(budgets: Sequence[float] = (1.5e9, 2.5e9, 4e9)) -> list[Row]:
    rows = []
    for budget in budgets:
        every, greedy = (optimize(small_case(budget), method=method) for method in ("grid", "greedy"))
        row = {"Budget, $bn": f"{budget / 1e9:g}"}
        for label, found in (("All 3,125 schedules", every), ("Greedy search", greedy)):
            row[f"{label}: years for F4 to F0"] = ", ".join(f"{year:g}" for year in found.decisions.value)
        rows.append(
            row
            | {
                "Same net benefit": bool(
                    np.isclose(every.policies.objective[0], greedy.policies.objective[0], rtol=1e-9)
                )
            }
        )
    return rows


def not_worth_treating(model: microsim.Model) -> list[str]:
    """The subgroups whose treatment from year 0 loses net benefit, when no one else is treated before year 25."""
    with _search_of(model) as search:
        alone = [np.where(np.arange(len(search.high)) == each, 0, search.high) for each in range(len(search.high))]
        never, *trials = search.attempt([search.high, *alone])
    names = [f"{stage} at {age}-{age + 4}" for stage in STAGES for age in BANDS]
    return [name for name, trial in zip(names, trials, strict=True) if trial.objective < never.objective]


STAND_INS: dict[str, dict[str, Any]] = {
    "None": {},
    "A cure lowers death by 70%, the far end of its range, and not by 10%": {"set": {"cured_factor": 0.3}},
    "A cure brings the utility of no infection": {
        "definitions": {"liver_utility": dict.fromkeys(["R1", "R2", "R3"], 1)}
    },
    "A course costs $37,800, the low end of its range": {"set": {"drug_price": 37_800}},
    "Everyone in F0 can progress": {"set": {"stable_share": 0}},
    "Care costs twice as much": {"set": {"care_factor": 2}},
}


def worth_its_cost() -> list[Row]:
    found = {label: not_worth_treating(shipped(NAME).with_changes(changes)) for label, changes in STAND_INS.items()}
    return [
        {"Change to the stand-ins": label, "Not worth treating": len(names), "Which": ", ".join(names)}
        for label, names in found.items()
    ]
