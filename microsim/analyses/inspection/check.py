"""Errors and likely slips that can be found without simulating."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from microsim.compiler.checked import CheckedModel
from microsim.compiler.moves import destinations
from microsim.compiler.parameters.draws import quantiles
from microsim.errors import InputError, Location
from microsim.form.evaluation import Evaluation
from microsim.form.nodes import ROUNDING, total
from microsim.form.scope import Scope
from microsim.interventions.effects import KINDS, key_of_effect
from microsim.interventions.routes import Routes
from microsim.language.document import location_of
from microsim.model import ModelLike, checked
from microsim.solvers.cohort.combinations import NEWCOMER
from microsim.solvers.cohort.reach import Reach
from microsim.solvers.machine.lowering import TABLE_CELLS, Shape

Finding = tuple[Location | None, str]


def check(model: ModelLike) -> pd.DataFrame:
    """Finds errors and likely slips without simulating. An error in the model or in a scenario is raised as
    `InputError`.

        microsim.check("sick-sicker")

    Args:
        model: A model file, the name of a shipped model, a dict or a `Model`.

    Returns:
        A row for each warning, with the columns file, line and warning.
    """
    own = checked(model)
    for name in own.specification.scenarios:
        own.in_scenario(name)
    found = [
        *_course(own),
        *_unused(own),
        *_parameters(own),
        *_utilities(own),
        *_partial_effects(own),
        *((own.origin, note) for note in own.notes),
    ]
    rows = [((place or own.origin).file, (place or own.origin).line, text) for place, text in dict.fromkeys(found)]
    return pd.DataFrame(rows, columns=["file", "line", "warning"]).astype({"line": "Int64"})


def _course(model: CheckedModel) -> Iterator[Finding]:
    """Impossible numbers that someone would meet, and levels that no one reaches."""
    reached: set[str] = set()
    for strategy in model.strategies:
        program = model.program(strategy, model.continuous)
        try:
            reach = Reach(program, model.parameters.values(strategy))
        except InputError:  # There are too many combinations to follow.
            return
        try:
            codes = reach.after(program.start, NEWCOMER)
            for reach.cycle in range(program.cycles):
                codes = reach.after(program.cycle, codes)
                if len(codes) * reach.cycle > 300_000:
                    return
        except InputError as error:
            if error.location is None:
                return
            if reach.certain:
                raise
            yield error.location, f"if anyone gets there, the run will stop: {error.message}"
            return
        reached |= reach.levels
    for state in model.specification.states.values():
        for level in state.levels:
            if level not in reached:
                yield level.location, f"no one reaches the level '{level}'. Add a move to it, or remove it."


def _unused(model: CheckedModel) -> Iterator[Finding]:
    written = model.specification
    scenarios = [model.in_scenario(name) for name in written.scenarios if set(written.scenarios[name]) - {"set"}]
    used: set[str] = set()
    pathways: set[str] = set()
    offered: set[str] = set()
    for each in (model, *scenarios):
        used |= each.parameters.used_by(each.everything_read())
        strategies = each.specification.strategies.values()
        own = {name for strategy in strategies for name in strategy.pathways}
        offered |= {
            point
            for name in each.specification.pathways
            if name in own
            for point in Routes(each.specification, name).reached
        }
        pathways, offered = pathways | own, offered | {name for strategy in strategies for name in strategy.treatments}
    kinds = (("parameter", used), ("table", used), ("pathway", pathways), ("test", offered), ("treatment", offered))
    for kind, names in kinds:
        for name in getattr(written, f"{kind}s"):
            if name not in names:
                yield name.location, f"the {kind} '{name}' is never used. Use it, or remove it."
    for name, pathway in written.pathways.items():
        for point in set(pathway.routes) - Routes(written, name).reached:
            yield point.location, f"no route of '{name}' leads to '{point}'."


def _parameters(model: CheckedModel) -> Iterator[Finding]:
    uncertainty, shares = model.uncertainty, (np.arange(400) + 0.5) / 400
    for name in model.specification.parameters:
        value = float(model.parameters.base[name][0])
        low, high = uncertainty.ranges.get(name, (value, value))
        if not low <= value <= high:
            yield name.location, f"the range of '{name}', {low:g} to {high:g}, leaves out its value, {value:g}."
        if (law := uncertainty.laws.get(name)) is None:
            continue
        if law.family == "dirichlet":
            alphas = {
                each: uncertainty.laws[each].arguments[0].constant or 0
                for members in uncertainty.sets.values()
                if name in members
                for each in members
            }
            mean = alphas[name] / sum(alphas.values())
            middle, spread = mean, np.sqrt(mean * (1 - mean) / (sum(alphas.values()) + 1))
        else:
            values = quantiles(law, shares)
            mean, middle, spread = values.mean(), np.median(values), values.std()
        if min(abs(mean - value), abs(middle - value)) > max(
            min(spread, 0.25 * max(abs(value), spread)), 1e-9 * abs(value)
        ):
            yield (
                name.location,
                f"the distribution of '{name}' has a mean of {mean:.4g}, far from its value, {value:g}.",
            )


def _utilities(model: CheckedModel) -> Iterator[Finding]:
    written = model.specification
    scope = Scope(written, model.lookups, model.calendar, False)
    scope.age = model.everything.age
    own = scope.value(written.utility)
    options = {"the utility": (own, written.utility)}
    for name, treatment in written.treatments.items() if written.utility is not None else ():
        if treatment.utility is not None:
            options[f"the utility with '{name}'"] = total([own, scope.value(treatment.utility)]), treatment.utility
    for what, (node, text) in options.items():
        if node.static and Shape.of([node]).rows * model.calendar.cycles <= 8 * TABLE_CELLS:
            highest = np.nan_to_num(Evaluation(model.parameters.base, model.calendar.cycles)(node).values).max()
            if highest > 1 + ROUNDING:
                yield location_of(text), f"{what} reaches {highest:.4g}, which is above 1."
                return


def _partial_effects(model: CheckedModel) -> Iterator[Finding]:
    """A mapping gives 0 for the levels that it leaves out, and a ratio of 0 stops the move."""
    written = model.specification
    moves = {
        key: each
        for step, own in written.transitions.items()
        for each in own.items()
        for key in (each[0], f"{step}.{each[0]}")
    }
    for target, effect in (each for treatment in written.treatments.values() for each in treatment.effects.items()):
        ratio, ways = getattr(effect, key_of_effect(target, effect)), destinations(*moves[target])
        no_effect = KINDS[key_of_effect(target, effect)].no_effect
        for state in written.states.values() if isinstance(ratio, dict) and no_effect else ():
            origins = [level for own, _ in ways for level in own or () if level in state.levels]
            arrivals = [*state.dead, *(level for _, own in ways for level in own)]
            left_out = [
                level for level in origins or state.levels if level not in ratio and (origins or level not in arrivals)
            ]
            if left_out and set(ratio) <= set(state.levels):
                yield (
                    target.location,
                    f"this effect leaves out '{left_out[0]}', where it is then 0. Give it {no_effect:g} for no effect.",
                )
