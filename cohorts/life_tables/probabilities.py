"""Annual probabilities of death by single year of age. The hazard is taken as constant within an age group."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class LifeTable:
    probabilities: dict[str, NDArray[np.float64]]  # For "female", "male" or "total": one value a year from first_age.
    first_age: int
    open_ended: bool  # The last value holds for every later age.
    notes: tuple[str, ...] = ()  # What was set aside or converted on the way from the file.

    def __post_init__(self) -> None:
        lengths = {len(values) for values in self.probabilities.values()}
        if len(lengths) != 1 or 0 in lengths:
            raise ValueError("A life table needs at least one age, and the same ages for each sex.")
        for values in self.probabilities.values():
            _probabilities(values)

    @property
    def last_age(self) -> int:
        return self.first_age + len(next(iter(self.probabilities.values()))) - 1


def annual_from_rates(rates: ArrayLike) -> NDArray[np.float64]:
    """From deaths per person-year, m: q = 1 - exp(-m)."""
    values = np.asarray(rates, np.float64)
    if not (values >= 0).all():
        raise ValueError("A death rate must be a number, 0 or more.")
    return -np.expm1(-values)


def annual_from_grouped(probabilities: ArrayLike, years: ArrayLike) -> NDArray[np.float64]:
    """The annual probability that, repeated over a group's n years, gives its probability q: 1 - (1 - q)^(1 / n)."""
    values, widths = _probabilities(probabilities), np.asarray(years)
    if not (widths >= 1).all():
        raise ValueError("An age group must span at least one year.")
    with np.errstate(divide="ignore"):
        return np.where(widths == 1, values, -np.expm1(np.log1p(-values) / widths))


def open_group_probability(rate: float | None, life_expectancy: float | None) -> float:
    """For a last group such as "100 and over", whose printed probability of 1 is that of ever dying.

    It is from the group's death rate m, or else from its expectation of life e, as m = 1 / e.
    """
    if rate is None and life_expectancy:
        rate = 1 / life_expectancy
    return 1.0 if rate is None else float(annual_from_rates(rate))


def _probabilities(values: ArrayLike) -> NDArray[np.float64]:
    array = np.asarray(values, np.float64)
    if not ((array >= 0) & (array <= 1)).all():
        raise ValueError("A probability of death must lie between 0 and 1.")
    return array
