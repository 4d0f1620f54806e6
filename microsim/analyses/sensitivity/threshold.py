"""The value of a parameter at which a decision tips."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from functools import partial
from typing import Unpack

import numpy as np
import pandas as pd

from microsim.analyses.common.job import Job, started
from microsim.analyses.sensitivity.varying import Span, outcomes_under, parameter_named, span_of
from microsim.errors import InputError
from microsim.form.evaluation import Floats
from microsim.form.faults import ImpossibleNumber
from microsim.model import ModelLike
from microsim.options import Options, takes_options
from microsim.outputs.frontier import increment
from microsim.results import Results
from microsim.solvers.simulation import Detail


@takes_options
def threshold(model: ModelLike, parameter: str, *, between: Span | None = None, **options: Unpack[Options]) -> Results:
    """Threshold analysis: the value of a parameter at which each strategy's net benefit equals the comparator's.

    For a price, that is the most at which the strategy is cost-effective against the comparator. In a model of costs
    alone, with no utility and no willingness to pay, the net benefit is the saving.

        microsim.threshold("sick-sicker", "drug_cost", solver="cohort").threshold

    Args:
        model: A model file, the name of a shipped model, a dict or a `Model`.
        parameter: A parameter, or a cell of a table.
        between: The low and high values to search. By default its range, which is widened until the decision tips.

    Returns:
        The tables threshold (null where no value tips the decision) and threshold_curve (incremental net benefit at
        the values that were tried).
    """
    with started("threshold", model, options, "threshold threshold_curve", parameter=parameter, between=between) as job:
        checked = job.model
        if has_effect := checked.valuation.known or checked.willingness_to_pay is not None:
            checked.need_net_benefit("a threshold search")
        if len(checked.strategies) < 2:
            raise InputError("a threshold search needs a second strategy to compare.", checked.origin)
        name, simulator = parameter_named(job, parameter, "PARAMETER"), job.simulator(Detail(errors=False))
        base = checked.parameters.value_at(name, checked.parameters.base)

        def advantage(values: Sequence[float] | Floats) -> Floats:
            varied = outcomes_under(job, simulator, [{name: value} for value in values])
            benefit = varied.net_benefit if has_effect else -varied.cost
            return increment(benefit, benefit[:, :1])

        values, gains = _search_range(job, name, base, between, advantage)

        def gain_at(position: int, value: float) -> float:
            return float(advantage([value])[0, position])

        rows, curve = [], []
        noisy, wins = job.settings.solver.is_random, "cost-effective" if has_effect else "cost-saving"
        for position, strategy in enumerate(checked.strategies[1:], 1):
            found = _crossings(values, gains[:, position], partial(gain_at, position), noisy, wins)
            rows += [(name, strategy, root, checked.prices({name: np.array([root])})[0], note) for root, note in found]
            curve += [(name, strategy, *point) for point in zip(values, gains[:, position], strict=True)]
        tables = {
            "threshold": pd.DataFrame(rows, columns=["parameter", "strategy", "threshold", "wtp", "note"]),
            "threshold_curve": pd.DataFrame(
                curve, columns=["parameter", "strategy", "value", "incremental_net_benefit"]
            ),
        }
        return job.finish(tables)


def _search_range(
    job: Job, name: str, base: float, between: Span | None, advantage: Callable[[Floats], Floats]
) -> tuple[Floats, Floats]:
    """Without `between`, the parameter's range is widened until every strategy tips or a value is impossible."""
    stated = (
        between if between is not None else job.model.uncertainty.ranges.get(name, sorted((0.75 * base, 1.25 * base)))
    )
    low, high = span_of(job, name, stated, "between")
    values = np.linspace(low, high, 9)
    gains, ends = advantage(values), [low * (low < 0) * 4, *(high + (high - low) * wider for wider in (1, 4, 16, 64))]
    for end in ends if between is None else ():
        if (np.ptp(np.sign(gains[:, 1:]), axis=0) > 0).all():
            break
        further = np.linspace(end, values[0] if end <= low else values[-1], 4, endpoint=False)
        with contextlib.suppress(ImpossibleNumber):
            gains, values = np.vstack([gains, advantage(further)]), np.append(values, further)
        values, order = np.unique(values, return_index=True)
        gains = gains[order]
    return values, gains


def _crossings(
    values: Floats, gains: Floats, gain_at: Callable[[float], float], noisy: bool, wins: str
) -> list[tuple[float, str]]:
    from scipy.optimize import brentq

    found, known = [], dict(zip(values, gains, strict=True))
    for i in np.flatnonzero(np.diff(gains > 0)):
        low, high = values[i : i + 2]
        # Among random people the gain moves in steps. Four digits will do, of the root and of the interval alike.
        share = 1e-4 * min(1, (high - low) / max(abs(low), abs(high))) if noisy else 0
        within = {"xtol": 1e-10 * (high - low), "rtol": max(share, 1e-15)}
        root = brentq(lambda value: known[value] if value in known else gain_at(value), low, high, **within)
        found.append((root, f"{wins} {'below' if gains[i] > 0 else 'above'} this"))
    verdict = wins if gains[0] > 0 else f"not {wins}"
    return found or [(np.nan, f"{verdict} at every value tried, from {values[0]:.6g} to {values[-1]:.6g}")]
