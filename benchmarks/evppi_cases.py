"""Decision problems whose EVPPI is known without a regression."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import special, stats

# From a generator and a number of draws: the parameters, and each strategy's net benefit over the first's.
Sampler = Callable[[np.random.Generator, int], tuple[np.ndarray, np.ndarray]]
OTHERS = np.array([5, 4, 3, 2, 1, 1, 0, 0]) / np.sqrt(56)  # The effects of the other parameters; their squares total 1.
PATIENT_NOISE = 0.1  # The share of the remaining variance that no parameter explains.


@dataclass(frozen=True)
class Case:
    name: str
    sample: Sampler
    learned: list[int]  # Columns of the parameters.
    truth: float
    scale: float  # What errors are a share of: the truth, or the EVPI where the truth is 0.


def worth(expected: np.ndarray) -> float:
    """The mean of the best less the best of the means, for net benefits over a first strategy's."""
    return float(np.maximum(expected.max(axis=1), 0).mean() - max(expected.mean(axis=0).max(), 0))


def normal_points(dimensions: int) -> np.ndarray:
    """Quadrature points of equal weight for independent standard normal variables."""
    return special.ndtri(stats.qmc.Sobol(dimensions, seed=0).random(2**18) + 2.0**-31)


def made(name: str, effect: Callable, count: int = 1, seen: Callable = lambda x: x, correlation: float = 0) -> Case:
    """Net benefit is `effect` of `count` standard normals, plus variance 1 from other parameters and from patients.

    The analyst has `seen` of the normals. The first of them has `correlation` with the strongest other parameter.
    """

    def sample(random: np.random.Generator, draws: int) -> tuple[np.ndarray, np.ndarray]:
        learned, others = random.normal(size=(draws, count)), random.normal(size=(draws, len(OTHERS)))
        others[:, 0] = correlation * learned[:, 0] + np.sqrt(1 - correlation**2) * others[:, 0]
        benefit = np.atleast_2d(effect(*learned.T)).T
        rest = np.column_stack([others @ np.roll(OTHERS, 2 * strategy) for strategy in range(benefit.shape[1])])
        noise = np.sqrt(1 - PATIENT_NOISE) * rest + np.sqrt(PATIENT_NOISE) * random.normal(size=benefit.shape)
        return np.column_stack([seen(learned), others]), benefit + noise

    points = normal_points(count)
    borrowed = correlation * OTHERS[0] * np.sqrt(1 - PATIENT_NOISE) * points[:, :1]
    truth = worth(np.atleast_2d(effect(*points.T)).T + borrowed)
    return Case(name, sample, list(range(count)), truth, truth or worth(sample(np.random.default_rng(0), 10**6)[1]))


def brennan(*learned: int) -> Case:
    """The 19 normal parameters of the example that comes with SAVI, at 10,000 per QALY.

    Net benefit is a sum of products of three parameters, so its mean given any of them is exact.
    """
    mean = np.array([1000, 0.1, 5.2, 400, 0.7, 0.3, 3, 0.25, -0.1, 0.5, 1500, 0.08, 6.1, 0.8, 0.3, 3, 0.2, -0.1, 0.5])
    sd = np.array([1, 0.02, 2, 200, 0.1, 0.1, 0.5, 0.1, 0.02, 0.2, 1, 0.02, 1, 0.1, 0.05, 1, 0.05, 0.02, 0.2])
    linked = np.isin(np.arange(1, 20), [5, 7, 14, 16])
    covariance = np.where(np.eye(19), 1, 0.6 * np.outer(linked, linked)) * np.outer(sd, sd)
    products = {(14, 15, 16): 1e4, (17, 18, 19): 1e4, (12, 13, 4): -1, (5, 6, 7): -1e4, (8, 9, 10): -1e4, (2, 3, 4): 1}

    def expected(means: np.ndarray, left: np.ndarray) -> np.ndarray:
        total = means[:, 0] - means[:, 10]
        for numbers, weight in products.items():
            i, j, k = np.array(numbers) - 1
            a, b, c = means[:, i], means[:, j], means[:, k]
            total = total + weight * (a * b * c + a * left[j, k] + b * left[i, k] + c * left[i, j])
        return total[:, None]

    def sample(random: np.random.Generator, draws: int) -> tuple[np.ndarray, np.ndarray]:
        values = mean + random.normal(size=(draws, 19)) @ np.linalg.cholesky(covariance).T
        return values, expected(values, 0 * covariance)

    at = [number - 1 for number in learned]
    slopes = np.linalg.solve(np.linalg.cholesky(covariance[np.ix_(at, at)]), covariance[at])
    truth = worth(expected(mean + normal_points(len(at)) @ slopes, covariance - slopes.T @ slopes))
    return Case(f"SAVI's example, θ{' and θ'.join(map(str, learned))}", sample, at, truth, truth)


def shares() -> Case:
    """One of six shares that total 1. Given it, the others divide the rest evenly on average."""
    effects = np.array([0, 12, -8, 6, -4, 9])

    def sample(random: np.random.Generator, draws: int) -> tuple[np.ndarray, np.ndarray]:
        values, other = random.dirichlet([4] * 6, draws), random.normal(size=draws)
        return np.column_stack([values, other]), (values @ effects - 2.4 + 0.5 * other)[:, None]

    first = stats.beta.ppf(special.ndtr(normal_points(1)), 4, 20)
    truth = worth((1 - first) * effects[1:].mean() - 2.4)
    return Case("A Dirichlet share, acting only through the others", sample, [0], truth, truth)


def chemotherapy(folder: Path, name: str, learned: list[str], truth: float) -> Case:
    """Subsamples of the voi package's 10,000 draws, against its value from all of them at 20,000 per QALY."""
    results, values = pd.read_csv(folder / "voi_chemo.csv"), pd.read_csv(folder / "voi_chemo_parameters.csv")
    benefit = 20_000 * (results["effect:Novel"] - results["effect:SoC"]) - results["cost:Novel"] + results["cost:SoC"]

    def sample(random: np.random.Generator, draws: int) -> tuple[np.ndarray, np.ndarray]:
        rows = random.choice(len(values), draws, replace=False)
        return values.to_numpy()[rows], benefit.to_numpy()[rows, None]

    return Case(f"voi's chemotherapy, {name}", sample, [list(values).index(each) for each in learned], truth, truth)


def development() -> Iterator[Case]:
    """The cases on which the method's settings were chosen."""
    yield made("Linear, strong", lambda x: 0.3 + x)
    yield made("Linear, weak", lambda x: 0.1 + 0.25 * x)
    yield made("Linear, weak, strategies tied", lambda x: 0.25 * x)
    yield made("Linear, nearly settled", lambda x: 1.5 + x)
    yield made("No value", lambda x: 0.05 + 0 * x)
    yield made("Lognormal parameter, log effect", lambda x: 0.2 + 0.5 * x, seen=np.exp)
    yield made("U-shaped", lambda x: 0.4 * x**2 - 0.2)
    yield made("Pair with an interaction", lambda x, y: 0.2 + 0.3 * x + 0.5 * x * y, 2)
    yield made("Three strategies", lambda x: [0.1 + 0.4 * x, -0.1 - 0.3 * x])
    yield brennan(6)
    yield made("Weak, correlated 0.1 with a strong one", lambda x: 0.1 + 0.2 * x, correlation=0.1)


def held_out() -> Iterator[Case]:
    """The cases that were run only once the settings were fixed."""
    yield made(
        "Lognormal parameter, linear effect", lambda x: 0.7 - 0.3 * np.exp(0.8 * x), seen=lambda x: np.exp(0.8 * x)
    )
    yield made("S-shaped, uniform parameter", lambda x: 0.15 + 0.5 * np.tanh(3 * x), seen=special.ndtr)
    yield made("Five strategies", lambda x: [0.2 + 0.2 * x, 0.5 * x, 0.4 - 0.3 * x**2, -0.5 - 0.4 * x])
    yield made("Weak, correlated 0.5 with a strong one", lambda x: 0.1 + 0.2 * x, correlation=0.5)
    yield shares()
    yield brennan(16)
    yield brennan(5, 14)
    if folder := os.environ.get("MICROSIM_REFERENCE_DATA"):
        yield chemotherapy(Path(folder), "one", ["p_side_effects_t2"], 262)
        yield chemotherapy(Path(folder), "pair", ["p_side_effects_t2", "logor_side_effects"], 333.5)
