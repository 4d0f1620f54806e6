"""Random births, partners, deaths and sexes, drawn from a demography. Ages here are exact, not whole years."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from itertools import chain, repeat

import numpy as np
from numpy.typing import NDArray

from .ages import band_of
from .settings import SHORTEST_BIRTH_INTERVAL, Demography

_TRIES = 100  # At fitting a number of births between the age limits, before settling for one birth fewer.


def _one_at_a_time(draw: Callable[[int], NDArray[np.generic]]) -> Callable[[], float]:
    """Numpy is slow at single draws, so they are made in batches."""
    values: Iterator[float] = chain.from_iterable(draw(size).tolist() for size in repeat(4096))
    return values.__next__


class Lives:
    def __init__(self, demography: Demography, generator: np.random.Generator) -> None:
        def gamma(mean: float, sd: float, least: float = 0) -> Callable[[], float]:
            shape, scale = ((mean - least) / sd) ** 2, sd**2 / (mean - least)
            return _one_at_a_time(lambda size: least + generator.gamma(shape, scale, size))

        def one_plus_poisson(mean: float) -> Callable[[], float]:
            return _one_at_a_time(lambda size: 1 + generator.poisson(mean - 1, size))

        gap, first, interval = demography.partner_age_gap, demography.age_at_first_birth, demography.birth_interval
        self.uniform = _one_at_a_time(generator.random)
        self.partner_age_gap = _one_at_a_time(lambda size: generator.normal(gap.mean, gap.sd, size))
        self._first_birth = gamma(first.mean, first.sd)
        self._birth_interval = gamma(interval.mean, interval.sd, SHORTEST_BIRTH_INTERVAL)
        self._mother, self._father = demography.mother_age_at_birth, demography.father_age_at_birth

        self._fertility_ages = list(demography.children_ever_born)
        self._childless = [row.childless for row in demography.children_ever_born.values()]
        self._children = [one_plus_poisson(row.mean_for_mothers) for row in demography.children_ever_born.values()]

        years = np.arange(demography.survival.last_age)
        female, male = (
            np.interp(years + 0.5, list(alive), list(alive.values()), right=0)
            for alive in (demography.survival.female, demography.survival.male)
        )
        self._alive = {True: female.tolist(), False: male.tolist(), None: ((female + male) / 2).tolist()}
        bands = list(demography.population.values())
        self._female: list[float] = [bands[band].female for band in band_of(years, demography.population)]

    def survives(self, age: float, female: bool | None = None) -> bool:
        """Whether someone has been born and has lived to this age; `female` is None while their sex is open."""
        alive = self._alive[female]
        return 0 <= age < len(alive) and bool(self.uniform() < alive[int(age)])

    def is_female(self, age: float) -> bool:
        return self.uniform() < self._female[int(age)]

    def children(self, mother_age: float, father_age: float) -> list[float]:
        """The present ages of all the children ever born to a couple."""
        row = bisect_right(self._fertility_ages, mother_age) - 1
        if row < 0 or self.uniform() < self._childless[row]:
            return []
        births = self._births(int(self._children[row]()), father_age - mother_age, mother_age)
        return [mother_age - birth for birth in births]

    def family_of_birth(self, age: float, eldest: bool) -> tuple[float, float, list[float]]:
        """The present ages of someone's mother, father and siblings, living or not. The unborn have negative ages."""
        for _ in range(_TRIES):
            gap = self.partner_age_gap()
            if births := self._births(int(self._children[-1]()), gap, self._mother.oldest):
                mother_age = age + births.pop(0 if eldest else int(self.uniform() * len(births)))
                return mother_age, mother_age + gap, [mother_age - birth for birth in births]
        raise ValueError("almost no birth fits mother_age_at_birth and father_age_at_birth; widen them")

    def _births(self, count: int, gap: float, mother_age: float) -> list[float]:
        """A mother's age at each birth, given that all came by `mother_age` and within both parents' limits."""
        earliest = max(self._mother.youngest, self._father.youngest - gap)
        latest = min(self._mother.oldest, self._father.oldest - gap, mother_age)
        room = int((latest - earliest) // SHORTEST_BIRTH_INTERVAL) + 1
        for wanted in range(min(count, room), 0, -1):
            for _ in range(_TRIES):
                births = [self._first_birth()]
                if births[0] < earliest:
                    continue
                while births[-1] <= latest:
                    if len(births) == wanted:
                        return births
                    births.append(births[-1] + self._birth_interval())
        return []
