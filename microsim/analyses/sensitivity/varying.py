"""Running a model with some of its parameters at other values."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from microsim.analyses.common.job import Job
from microsim.analyses.common.tabulating import qalys_of
from microsim.errors import InputError, Location
from microsim.form.evaluation import Floats
from microsim.form.faults import ImpossibleNumber
from microsim.language.document import Text
from microsim.language.layers import option
from microsim.solvers.simulator import Simulator

Change = Mapping[str, float]  # One parameter set, as the values in which it differs from the base case.
Span = tuple[float, float]


def as_overrides(job: Job, changes: Sequence[Change]) -> dict[str, Floats]:
    """One parameter set for each change. NaN leaves a parameter as the model has it, which may be an expression of
    others.
    """
    completed = [_completed(job, change) for change in changes]
    names = dict.fromkeys(name for change in completed for name in change)
    return {name: np.array([change.get(name, np.nan) for change in completed]) for name in names}


def _completed(job: Job, change: Change) -> Change:
    """When one member of a Dirichlet set changes, the others share the rest in proportion."""
    base, result = job.model.parameters.base, dict(change)
    for members in job.model.uncertainty.sets.values():
        others = {name: float(base[name][0]) for name in members if name not in change}
        rest = math.fsum(others.values())
        if len(others) < len(members) and rest:
            left = 1 - sum(change[name] for name in members if name in change)
            result |= {name: value * left / rest for name, value in others.items()}
    return result


def blamed(error: ImpossibleNumber, changes: Sequence[Change]) -> ImpossibleNumber:
    """The error, with the change that caused it named."""
    return error.within(", ".join(f"{name} = {value:g}" for name, value in changes[error.parameter_set].items()))


def outcomes_under(job: Job, simulator: Simulator, changes: Sequence[Change]) -> tuple[Floats, Floats]:
    """Cost and QALYs by change and strategy. The first change should be near the others."""
    sets = as_overrides(job, changes)
    with job.progress(len(changes), "runs") as progress:
        try:
            results = simulator.cost_and_qalys(sets, progress)
        except ImpossibleNumber as error:
            raise blamed(error, changes) from None
    return results[..., 0], qalys_of(job.model, results[..., 1])


def parameter_named(job: Job, name: str, argument: str) -> str:
    """The address of the one parameter or cell that an argument names."""
    place = Location(argument)
    addresses = job.model.parameters.addresses(Text(name, place))
    if len(addresses) != 1:
        raise InputError(f"'{name}' is a whole table. Name one cell, such as '{addresses[0]}'.", place)
    return addresses[0]


def span_of(job: Job, name: str, given: Sequence[float] | None, key: str) -> Span:
    """The low and high values that the option `key` gives, or else the parameter's range."""
    span = given if given is not None else job.model.uncertainty.ranges.get(name)
    if span is None or len(span) != 2 or not -np.inf < span[0] < span[1] < np.inf:
        raise InputError(f"give the low and high values of '{name}' to try, as in --{key} 0,100.", option(key))
    return span[0], span[1]
