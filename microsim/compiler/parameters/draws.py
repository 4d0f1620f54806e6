"""The draws of a probabilistic sensitivity analysis.

A value is the quantile of a share that depends only on the seed, the parameter's name and the draw's number.
So it does not change with the number of draws, or when another parameter is added.
"""

from __future__ import annotations

import hashlib
import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from microsim.compiler.parameters.copula import Copula, source_of_sample
from microsim.compiler.parameters.laws import quantiles
from microsim.compiler.parameters.uncertainty import Uncertainty, in_proportion
from microsim.compiler.parameters.values import Address, UnderStrategy
from microsim.form.evaluation import Floats
from microsim.form.names import Name, spelled

SAMPLING = ("random", "latin", "sobol")
LATIN_ROWS = 100  # Each run of so many draws is a Latin hypercube, so that more can be added later.
EXACT_DRAWS = 1000  # Later ones are interpolated, since inverting a beta distribution takes longer than a cohort's run.


def draws(
    uncertainty: Uncertainty, count: int, seed: int, method: str = "random", exact: int = EXACT_DRAWS
) -> dict[Address, Floats]:
    """The first so many values of everything that is drawn."""
    copula = Copula(uncertainty)
    names: list[Name] = [*uncertainty.laws, *copula.named, *map(source_of_sample, uncertainty.samples)]
    shares = copula.correlated(_shares(list(dict.fromkeys(names)), count, seed, method))
    values: dict[Address, Floats] = {
        name: quantiles(law, shares[name], exact) for name, law in uncertainty.laws.items()
    }
    for members in uncertainty.sets.values():
        overall = sum(values[name] for name in members)
        values |= {name: values[name] / overall for name in members}
    for name, columns in uncertainty.samples.items():
        values |= {
            key: rows[copula.rows(name, shares[source_of_sample(name)], len(rows))] for key, rows in columns.items()
        }
    _follow_strategies(uncertainty, values, shares)
    return values


def _follow_strategies(uncertainty: Uncertainty, values: dict[Address, Floats], shares: Mapping[Name, Floats]) -> None:
    """Adds the draws of each derived parameter under each strategy that sets what it is made from.

    The same share is taken of its distribution as read under that strategy. A distribution that does not read what is
    set is scaled as the parameter's value is. Either is then scaled for whatever the strategy sets that is itself
    drawn.
    """
    parameters = uncertainty.parameters
    for address in parameters.in_order([key for key in values if isinstance(key, str)]):
        for strategy in parameters.reached_by(address):
            plain, own = (parameters.formula_at(address, parameters.values(each, values)) for each in (None, strategy))
            if (law := uncertainty.law_under(address, strategy)) is None:
                drawn = in_proportion(values[address], plain, own)
            else:
                base = (parameters.formula_at(address, parameters.values(each)) for each in (None, strategy))
                drawn = in_proportion(quantiles(law, shares[address]), in_proportion(plain, *base), own)
            values[UnderStrategy(strategy, address)] = drawn
    for members, strategy in itertools.product(uncertainty.sets.values(), parameters.changes):
        if any(UnderStrategy(strategy, name) in values for name in members):
            found = np.array([values.get(UnderStrategy(strategy, name), values[name]) for name in members])
            values |= zip((UnderStrategy(strategy, name) for name in members), found / found.sum(axis=0), strict=True)


def _shares(names: Sequence[Name], count: int, seed: int, method: str) -> dict[Name, Floats]:
    """For each name, a number between 0 and 1 in each draw: at random, by Latin hypercube or from a Sobol sequence."""

    def generator(*words: object) -> np.random.Generator:
        return np.random.default_rng(
            [seed, *hashlib.blake2b(repr(tuple(map(spelled, words))).encode(), digest_size=8).digest()]
        )

    shares: Mapping[Name, Floats] = {name: generator(name).random(count) for name in names}
    if method == "latin":
        size = (-(-count // LATIN_ROWS), LATIN_ROWS)
        strata = {name: generator(name, "strata").random(size).argsort(axis=1).ravel()[:count] for name in names}
        shares = {name: (strata[name] + shares[name]) / LATIN_ROWS for name in names}
    elif method == "sobol" and names:
        from scipy.stats import qmc

        points = qmc.Sobol(len(names), seed=generator("sobol"), bits=52).random_base2((count - 1).bit_length())
        shares = dict(zip(sorted(names, key=spelled), points[:count].T, strict=True))
    return {name: np.clip(values, 1e-15, 1 - 1e-15) for name, values in shares.items()}
