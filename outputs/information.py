"""The value of information: perfect, perfect on some parameters, and from a trial."""

import zlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal

import numpy as np
import pandas as pd

from .frontier import Floats, increment
from .regression import expected_given
from .samples import Samples

TrialOutcome = Literal["binary", "normal", "count"]


def evpi(psa: pd.DataFrame, thresholds: Iterable[float], population: float | None = None) -> pd.DataFrame:
    """The expected value of perfect information at each threshold. No rows without QALYs."""
    if population is not None and not 0 <= population < np.inf:
        raise ValueError(f"The population must be a number of 0 or more, not {population}.")
    samples = Samples.of(psa)
    wtp = np.array(samples.usable(thresholds))
    value = np.array([_value_of_knowing(_advantage(samples, threshold)) for threshold in wtp])
    people = np.nan if population is None else population
    return pd.DataFrame({"wtp": wtp, "evpi": value, "population_evpi": value * people})


def effective_population(people_per_year: float, years: float, discount: float) -> float:
    """The discounted number of people whom a decision affects. Each year's people count at its start."""
    if not (0 <= people_per_year < np.inf and 0 < years < np.inf and discount > -1):
        raise ValueError(
            "A population needs 0 or more people a year, more than 0 years and a discount rate above -1, "
            f"not {people_per_year}, {years} and {discount}."
        )
    starts = np.arange(np.ceil(years))
    return float(people_per_year * np.sum(np.minimum(years - starts, 1) * (1.0 + discount) ** -starts))


def evppi(
    psa: pd.DataFrame, draws: pd.DataFrame, groups: Mapping[str, Sequence[str]], willingness_to_pay: float
) -> pd.DataFrame:
    """The expected value of learning each group of parameters exactly; NaN with too few draws for a regression."""
    samples = Samples.of(psa)
    advantage, draws = _advantage(samples, willingness_to_pay), _aligned(draws, samples)
    values = [_value_of_learning(_columns(draws, names), advantage) for names in groups.values()]
    return pd.DataFrame({"parameters": list(groups), "wtp": float(willingness_to_pay), "evppi": np.array(values)})


def evsi(
    psa: pd.DataFrame,
    draws: pd.DataFrame,
    parameters: Sequence[str],
    outcome: TrialOutcome,
    sizes: Sequence[int],
    willingness_to_pay: float,
    standard_deviation: float | None,
    seed: int,
) -> pd.DataFrame:
    """The expected value of a trial with one arm of each size for every parameter (Strong et al. 2015).

    A parameter is its arm's probability (`binary`), mean (`normal`) or events per participant (`count`).
    """
    samples = Samples.of(psa)
    advantage = _advantage(samples, willingness_to_pay)
    truth = _columns(_aligned(draws, samples), parameters)
    _check_trial(truth, parameters, outcome, sizes, standard_deviation)
    # Every size shares these, so that the curve over sizes is smooth.
    chance = np.column_stack(
        [np.random.default_rng([seed, zlib.crc32(name.encode())]).uniform(1e-12, 1, len(truth)) for name in parameters]
    )
    values = [_value_of_learning(_trial(truth, chance, outcome, size, standard_deviation), advantage) for size in sizes]
    return pd.DataFrame(
        {"parameters": ", ".join(parameters), "size": list(sizes), "wtp": float(willingness_to_pay), "evsi": values}
    )


def _advantage(samples: Samples, willingness_to_pay: float) -> Floats:
    """Net benefit less the draw's mean over strategies, so that no result depends on which one is the comparator."""
    if not samples.has_qalys:
        raise ValueError("The value of information needs QALYs, and these results have none.")
    benefit = samples.net_benefit(willingness_to_pay)
    gain = increment(benefit, benefit[:, :1])
    return np.asarray(gain - gain.mean(axis=1, keepdims=True))


def _value_of_knowing(benefit: Floats) -> float:
    return float((benefit.max(axis=1) - benefit[:, benefit.mean(axis=0).argmax()]).mean())


def _value_of_learning(evidence: Floats, benefit: Floats) -> float:
    return float(np.minimum(_value_of_knowing(expected_given(evidence, benefit)), _value_of_knowing(benefit)))


def _aligned(draws: pd.DataFrame, samples: Samples) -> pd.DataFrame:
    if len(draws) != len(samples.draws):
        raise ValueError(f"There are {len(draws)} rows of parameters but {len(samples.draws)} draws of results.")
    if "draw" not in draws:
        raise ValueError("The parameters have no column 'draw'.")
    if len(missing := samples.draws.difference(pd.Index(draws["draw"]))):
        raise ValueError(f"Draw {missing[0]} has results but no parameters.")
    return draws.set_index("draw").loc[samples.draws]


def _columns(draws: pd.DataFrame, names: Sequence[str]) -> Floats:
    if not len(names):
        raise ValueError("Name at least one parameter.")
    for name in names:
        if name not in draws:
            raise ValueError(f"'{name}' is not among the drawn parameters: {', '.join(map(str, draws.columns))}.")
        if list(names).count(name) > 1:
            raise ValueError(f"'{name}' is named twice.")
    values = draws[list(names)].apply(pd.to_numeric, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    if not np.isfinite(values).all():
        row, column = np.argwhere(~np.isfinite(values))[0]
        raise ValueError(f"'{names[column]}' is not a finite number in draw {draws.index[row]}.")
    return np.asarray(values)


def _check_trial(
    truth: Floats, names: Sequence[str], outcome: str, sizes: Sequence[int], standard_deviation: float | None
) -> None:
    limits = {"binary": (0, 1), "normal": (-np.inf, np.inf), "count": (0, np.inf)}
    if outcome not in limits:
        raise ValueError(f"A trial's outcome is binary, normal or count, not '{outcome}'.")
    if outcome == "normal" and not 0 < (standard_deviation or 0) < np.inf:
        raise ValueError("A normal outcome needs the standard deviation between participants, above 0.")
    if not len(sizes) or any(size < 1 or size != int(size) for size in sizes):
        raise ValueError(f"Trial sizes must be whole numbers of 1 or more, not {list(sizes)}.")
    low, high = limits[outcome]
    for name, values in zip(names, truth.T, strict=True):
        if values.min() < low or values.max() > high:
            raise ValueError(
                f"'{name}' runs from {values.min():g} to {values.max():g}, but a {outcome} outcome needs values "
                f"from {low} to {high}. Use a normal outcome, or another parameter."
            )


def _trial(truth: Floats, chance: Floats, outcome: str, size: int, standard_deviation: float | None) -> Floats:
    """Each arm's summary statistic: its events, or its mean."""
    from scipy import stats

    if outcome == "binary":
        return np.asarray(stats.binom.ppf(chance, size, truth))
    if outcome == "count":
        return np.asarray(stats.poisson.ppf(chance, size * truth))
    return np.asarray(truth + stats.norm.ppf(chance) * standard_deviation / np.sqrt(size))
