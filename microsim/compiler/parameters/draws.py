"""The draws of a probabilistic sensitivity analysis.

A value is the quantile of a share that depends only on the seed, the parameter's name and the draw's number.
So it does not change with the number of draws, or when another parameter is added.
"""

from __future__ import annotations

import hashlib
from collections.abc import Mapping, Sequence

import numpy as np

from microsim.compiler.parameters.values import Parameters
from microsim.errors import InputError
from microsim.form import checks, sampling
from microsim.form.distributions import Law, family_of, law_of, mixing, with_arguments
from microsim.form.evaluation import Evaluation, Floats
from microsim.form.faults import explain
from microsim.form.names import Name, Own, spelled
from microsim.form.nodes import Node, number
from microsim.language import syntax
from microsim.language.document import Text
from microsim.language.schema import Parameter, Specification

SAMPLING = ("random", "latin", "sobol")
LATIN_ROWS = 100  # Each run of so many draws is a Latin hypercube, so that more can be added later.
_Z95 = 1.959963984540054


class Uncertainty:
    """What a model says of its parameters' uncertainty.

    ranges: the two ends of each tornado bar.
    laws: the distribution of each parameter that is drawn. `sets` lists the members of each Dirichlet distribution.
    samples: rows of values that are drawn whole, such as the good fits of a calibration.
    linked, triangle: the correlated parameters, and the Cholesky factor of their Gaussian copula.
    """

    def __init__(self, model: Specification, parameters: Parameters) -> None:
        self.parameters = parameters
        self.ranges = {str(name): self._range(name, each) for name, each in model.parameters.items() if each.range}
        self.samples: dict[str, dict[str, Floats]] = {}
        for name, sample in model.samples.items():
            omitted = {address for each in sample.omitted for address in parameters.addresses(each)}
            if len({len(values) for values in sample.values.values()}) != 1 or not all(sample.values.values()):
                raise name.error(f"each parameter in the sample '{name}' needs a list of values, all of one length.")
            columns = {
                address: np.array([syntax.number(value) for value in values])
                for key, values in sample.values.items()
                for address in parameters.addresses(key)
            }
            self.samples[name] = {address: values for address, values in columns.items() if address not in omitted}
        sampled = {address for columns in self.samples.values() for address in columns}
        drawn = {name: each for name, each in model.parameters.items() if each.distribution and name not in sampled}
        self.laws = {str(name): self._law(name, each) for name, each in drawn.items()}
        self.sets: dict[str, list[str]] = {}
        for name, each in drawn.items():
            if each.distribution and each.distribution.set:
                self.sets.setdefault(each.distribution.set, []).append(name)
        for members in self.sets.values():
            if len(members) < 2:
                raise next(name for name in drawn if name in members).error(
                    "a Dirichlet set needs two or more parameters with the same 'set', one of them for staying put."
                )
        self.linked, self.triangle = mixing(model.correlations, list(model.parameters))

    def _number(self, node: Node, text: Text) -> float:
        evaluation = Evaluation(self.parameters.base)
        if np.isnan(value := evaluation.by_set(node)[0]):
            problem, location = explain(node, evaluation) or ("this is not a number", text.location)
            raise InputError(f"{problem}.", location)
        return float(value)

    def _range(self, name: Text, parameter: Parameter) -> tuple[float, float]:
        assert parameter.range is not None
        formula, what = self.parameters.expressions.formula, f"an end of the range of '{name}'"
        low, high = (self._number(checks.finite(formula(end), what, end.location), end) for end in parameter.range)
        if low > high:
            raise parameter.range[0].error(
                f"the range of '{name}' runs from {low:g} down to {high:g}. Put the low end first."
            )
        return low, high

    def _law(self, name: Text, parameter: Parameter) -> Law:
        written = parameter.distribution
        assert written is not None
        if written.model_fields_set == {"family"} and family_of(written) not in ("dirichlet", "empirical"):
            law = self._fitted(name, family_of(written), written.family)
        else:
            law = law_of(written, name, self.parameters.expressions.formula)
        arguments = tuple(number(self._number(node, written.family)) for node in law.arguments)
        return Law(law.family, arguments, law.values, law.shares, law.smooth, law.sign)

    def _fitted(self, name: Text, family: str, text: Text) -> Law:
        """A distribution with the value as its mean (a lognormal's median, a triangle's mode), and the range as a 95%
        interval.

        sd = (high - low) / 3.92, and sdlog = log(high / low) / 3.92. A uniform reaches 2.5 / 95 of the range past each
        end.
        """
        if name not in self.ranges or self.ranges[name][0] == self.ranges[name][1]:
            raise text.error(f"a {family} distribution with no arguments is fitted to a range. Give '{name}' one.")
        value, (low, high), sign = float(self.parameters.base[name][0]), self.ranges[name], 1
        if family in ("beta", "gamma", "lognormal") and value < 0 and high <= 0:
            value, low, high, sign = -value, -high, -low, -1
        if family == "uniform":
            arguments = {"low": low - (high - low) / 38, "high": high + (high - low) / 38}
        elif family == "triangular":
            arguments = dict(zip(("low", "high"), sampling.triangle_around(value, low, high), strict=True), mode=value)
        elif family != "normal" and (
            value <= 0 or low < 0 or (family, low) == ("lognormal", 0) or (family == "beta" and high > 1)
        ):
            bounds = "between 0 and 1" if family == "beta" else "above 0"
            raise text.error(f"a {family} distribution lies {bounds}, which '{name}' or its range does not.")
        elif family == "lognormal":
            arguments = {"meanlog": np.log(value), "sdlog": np.log(high / low) / (2 * _Z95)}
        else:
            arguments = {"mean": value, "sd": (high - low) / (2 * _Z95)}
        law = with_arguments(family, {key: number(each) for key, each in arguments.items()}, name, text)
        return Law(family, law.arguments, sign=sign)

    def draws(self, count: int, seed: int, method: str = "random") -> dict[str, Floats]:
        """The first so many values of everything that is drawn."""
        names: list[Name] = list(
            dict.fromkeys([*self.laws, *self.linked, *(Own("{}", str(name)) for name in self.samples)])
        )
        shares = _shares(names, count, seed, method)
        scores = [sampling.normal_quantile(shares[name]) for name in self.linked]
        for name, row in zip(self.linked, self.triangle, strict=True):
            shares[name] = sampling.normal_cdf(sum(weight * score for weight, score in zip(row, scores, strict=True)))
        values = {name: quantiles(law, shares[name]) for name, law in self.laws.items()}
        for members in self.sets.values():
            overall = sum(values[name] for name in members)
            values |= {name: values[name] / overall for name in members}
        for name, columns in self.samples.items():
            values |= {
                key: rows[(shares[Own("{}", str(name))] * len(rows)).astype(int)] for key, rows in columns.items()
            }
        return values


def quantiles(law: Law, shares: Floats) -> Floats:
    if law.family == "empirical" and law.smooth:
        return np.interp(shares, law.shares, law.values)
    if law.family == "empirical":
        return np.array(law.values)[np.searchsorted(law.shares[:-1], shares, side="right")]
    arguments = [node.constant for node in law.arguments]
    if law.family == "dirichlet":  # Independent gammas, which the caller divides by their sum.
        return np.maximum(sampling.quantile("gamma", shares, *arguments, 1), 1e-300)
    # A mirrored distribution must still rise with the share, or its correlations would change sign.
    return law.sign * sampling.quantile(law.family, shares if law.sign > 0 else 1 - shares, *arguments)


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
