"""Running a model with some of its parameters at other values."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from microsim.analyses.job import Job
from microsim.analyses.tabulating import qalys_of
from microsim.compiler.evaluation import Floats
from microsim.compiler.faults import ImpossibleNumber
from microsim.errors import InputError, Location
from microsim.language.document import Text
from microsim.language.layers import option
from microsim.solvers.simulator import Simulator
from microsim.solvers.variants import cost_and_qalys

Change = Mapping[str, float]
Span = tuple[float, float]


def as_overrides(job: Job, changes: Sequence[Change]) -> dict[str, Floats]:
    """One arm for each change. NaN leaves a parameter as the model has it, which may be an expression of others."""
    completed = [_completed(job, change) for change in changes]
    names = dict.fromkeys(name for change in completed for name in change)
    return {name: np.array([change.get(name, np.nan) for change in completed]) for name in names}


def _completed(job: Job, change: Change) -> Change:
    """When one member of a Dirichlet set changes, the others share the rest in proportion."""
    base, result = job.model.uncertainty.base, dict(change)
    for members in job.model.uncertainty.sets.values():
        others = {name: float(base[name][0]) for name in members if name not in change}
        rest = math.fsum(others.values())
        if len(others) < len(members) and rest:
            left = 1 - sum(change[name] for name in members if name in change)
            result |= {name: value * left / rest for name, value in others.items()}
    return result


def blamed(error: ImpossibleNumber, changes: Sequence[Change]) -> ImpossibleNumber:
    return error.within(", ".join(f"{name} = {value:g}" for name, value in changes[error.arm].items()))


def outcomes_under(job: Job, simulator: Simulator, changes: Sequence[Change]) -> tuple[Floats, Floats]:
    """Cost and QALYs by change and strategy. The first change should be near the others."""
    arms = as_overrides(job, changes)
    with job.progress(len(changes), "runs") as progress:
        try:
            results = cost_and_qalys(simulator, arms, progress)
        except ImpossibleNumber as error:
            raise blamed(error, changes) from None
    return results[..., 0], qalys_of(job.model, results[..., 1])


def parameter_named(job: Job, name: str, argument: str) -> str:
    place = Location(argument)
    addresses = job.model.parameters.addresses(Text(name, place))
    if len(addresses) != 1:
        raise InputError(f"'{name}' is a whole table. Name one cell, such as '{addresses[0]}'.", place)
    return addresses[0]


def span_of(job: Job, name: str, given: Sequence[float] | None, key: str) -> Span:
    span = given if given is not None else job.model.uncertainty.ranges.get(name)
    if span is None or len(span) != 2 or not -np.inf < span[0] < span[1] < np.inf:
        raise InputError(f"give the low and high values of '{name}' to try, as in --{key} 0,100.", option(key))
    return span[0], span[1]
