"""How near to the reference each solver must come.

The exact solvers must match to rounding. For the others, a figure is a mean over n independent people, so Bernstein's
inequality bounds its error from the reference's own `deviation` and `reach`. The bound holds for rare events too, and
owes nothing to the standard errors that the product reports.
"""

import math
import statistics
from collections import defaultdict

from scipy.stats import t as student

import microsim

from .drawn.people import FAMILIES_IN_FILE
from .interpreter import Figure, interpret

FALSE_ALARM = 1e-8  # The most that the chance can be of a right figure being called wrong.
RELATIVE_ERROR = {"cohort": 1e-9, "ode": 1e-6}
SIMULATED_BY_REFERENCE = 2500
REPEATS = 16
CATEGORIES = {"cost", "events", "tests", "treatment", "care", "hospital", "pharmacy"}


def solvers_for(model):
    if model["solver"] != "cohort":
        return [model["solver"]]
    return ["cohort", "individual", *["counts"] * ("population" in model["cohort"])]


def disagreements(model, family, solvers=None):
    """A line for each figure on which a solver is further from the reference than it may be."""
    options = {"scenario": "other", "set": {"price": "price * 0.9"}} if "scenarios" in model else {}
    options |= {"perspective": "payer"} if "payer" in model.get("perspectives", {}) else {}
    people = SIMULATED_BY_REFERENCE if family == "continuous" else None
    expected = reference_figures(interpret(model, people=people, **options))
    reference_units = FAMILIES_IN_FILE if family == "relatives" else people
    return [
        f"{solver}: {line}"
        for solver in solvers or solvers_for(model)
        for line in compare(model, expected, solver, reference_units, options)
    ]


def compare(model, expected, solver, reference_units=None, options={}):
    def run(seed):
        return product_figures(microsim.run(model, solver=solver, seed=seed, threads=1, progress=False, **options))

    first = run(1)
    if reference_units:
        expected = with_unseen_events(expected, first)
    if solver in RELATIVE_ERROR:
        return beyond(expected, first, rounding(expected, RELATIVE_ERROR[solver]))

    def bounds(runs):
        units, allowed = runs * independent_units(model["cohort"], solver), rounding(expected, 1e-9)
        for key, figure in expected.items():
            allowed[key] += bernstein(figure, units) + (bernstein(figure, reference_units) if reference_units else 0)
        return allowed

    lines = beyond(expected, first, bounds(1))
    if not lines or "population" not in model["cohort"]:
        return lines
    # People who interact are not independent, and one's luck can be passed on and grow. Repeated runs measure that.
    runs, allowed = [run(seed) for seed in range(2, 2 + REPEATS)], bounds(REPEATS)
    found = {key: [figures.get(key, 0) for figures in runs] for key in set().union(*runs)}
    standard_errors = student.isf(FALSE_ALARM / 2, REPEATS - 1)
    for key, values in found.items():
        allowed[key] = max(allowed[key], standard_errors * statistics.stdev(values) / math.sqrt(REPEATS))
    return beyond(expected, {key: statistics.fmean(values) for key, values in found.items()}, allowed)


def independent_units(cohort, solver):
    if "relatives" in cohort.get("patients", {}):
        return FAMILIES_IN_FILE
    return cohort["population" if solver == "counts" else "size"] * cohort.get("replicates", 1)


def with_unseen_events(expected, keys):
    """A simulating reference can miss a rare event altogether, so one event's largest amount is always allowed for."""

    def widened(key):
        figure, name = expected.get(key, Figure()), key[2]
        largest = 900 if name in CATEGORIES else 5 if name.startswith(("events_", "some_")) else 1
        return Figure(figure.mean, figure.deviation, max(figure.reach, largest))

    return {key: widened(key) for key in [*expected, *keys]}


def bernstein(figure, units):
    logarithm = math.log(2 / FALSE_ALARM)
    return figure.deviation * math.sqrt(2 * logarithm / units) + 2 * figure.reach * logarithm / (3 * units)


def rounding(expected, relative_error):
    """A figure may be a small difference of large ones, so its error is taken from the largest of its name."""
    largest = defaultdict(float)
    for key, figure in expected.items():
        largest[key[2]] = max(largest[key[2]], abs(figure.mean), figure.reach)
    people = max(figure.mean for key, figure in expected.items() if key[1] == "people")
    floor = relative_error * people * 1e-3
    return defaultdict(
        lambda: floor, {key: relative_error * largest[key[2]] + floor * (key[1] != "share") for key in expected}
    )


def beyond(expected, found, allowed):
    """A figure that only one side has is 0 on the other."""
    return [
        f"{key} is {found.get(key, 0):.12g}, and should be {mean:.12g} within {allowed[key]:.3g}"
        for key in dict.fromkeys([*expected, *found])
        if not abs(found.get(key, 0) - (mean := expected.get(key, Figure()).mean)) <= allowed[key] + 1e-12
    ]


def reference_figures(results):
    """By strategy, table, name and any further keys."""
    figures = {}
    for strategy, result in results.items():
        figures |= {(strategy, "total", name): figure for name, figure in result.totals.items()}
        figures |= {(strategy, "series", *key): each for key, each in result.series.items() if key[0] != "life_years"}
        figures |= {(strategy, "flow", *route): figure for route, figure in result.flows.items()}
        for (point, level), figure in result.people.items():
            figures[strategy, "people", level, point] = figure
            figures[strategy, "share", f"share {level}", point] = result.shares[point, level]
    return figures


def product_figures(results):
    figures = {}
    for row in results.summary.to_dict("records"):
        row.setdefault("effect", row["qalys"])
        for name in ("cost", "qalys", "life_years", "effect", "net_benefit"):
            if row[name] is not None and not math.isnan(row[name]):
                figures[row["strategy"], "total", name] = row[name]
    figures |= {(row.strategy, "total", row.outcome): row.value for row in results.outcomes.itertuples()}
    figures |= {(row.strategy, "series", row.outcome, row.cycle): row.value for row in results.series.itertuples()}
    for row in results.flows.itertuples() if hasattr(results, "flows") else []:
        figures[row.strategy, "flow", row.pathway, row.source, row.result, row.target] = row.people
    for row in results.trace.itertuples():
        figures[row.strategy, "people", row.level, row.cycle] = getattr(row, "people", row.share)
        figures[row.strategy, "share", f"share {row.level}", row.cycle] = row.share
    return figures
