"""What a family file states: the demography that shapes the network, and the targets for its health states."""

from itertools import pairwise
from typing import Annotated, Self, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, field_validator, model_validator

SHORTEST_BIRTH_INTERVAL = 0.75  # Years.

Row = TypeVar("Row")


def _share(value: float) -> float:
    if not 0 <= value <= 1:
        raise ValueError(f"a share must be from 0 to 1, not {value:g}; write 25% as 0.25")
    return value


def _in_age_order(table: dict[int, Row]) -> dict[int, Row]:
    if not table:
        raise ValueError("give at least one age")
    return dict(sorted(table.items()))


def _from_birth(table: dict[int, Row]) -> dict[int, Row]:
    if 0 not in table:
        raise ValueError(f"the first age must be 0, not {min(table)}, so that everyone is covered")
    return table


Share = Annotated[float, AfterValidator(_share)]
Age = Annotated[int, Field(ge=0, le=120)]
ByAge = Annotated[dict[Age, Row], AfterValidator(_in_age_order)]
FromBirth = Annotated[ByAge[Row], AfterValidator(_from_birth)]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Years(_Section):
    """A distribution of ages or of gaps between them."""

    mean: float = Field(ge=-60, le=60)
    sd: float = Field(ge=0.01, le=30)


class AgeLimits(_Section):
    """Both limits are allowed ages."""

    youngest: int = Field(ge=12, le=100)
    oldest: int = Field(ge=12, le=100)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.youngest >= self.oldest:
            raise ValueError(f"youngest ({self.youngest}) must be below oldest ({self.oldest})")
        return self


class Children(_Section):
    childless: Share
    mean_for_mothers: float = Field(ge=1, le=15)


class Survival(_Section):
    """The share of those born who are alive at each age."""

    female: FromBirth[Share]
    male: FromBirth[Share]

    @field_validator("female", "male")
    @classmethod
    def _falls_from_one(cls, alive: dict[int, float]) -> dict[int, float]:
        if alive[0] != 1 or len(alive) < 2:
            raise ValueError("survival must be 1 at age 0, and be given for at least one later age")
        for earlier, later in pairwise(alive):
            if alive[later] > alive[earlier]:
                raise ValueError(f"survival cannot rise with age, as it does from {earlier} to {later}")
        return alive

    @property
    def last_age(self) -> int:
        """No one is older than this."""
        return max(*self.female, *self.male)


class PopulationBand(_Section):
    share: Share
    female: Share


class Demography(_Section):
    """A table by age is keyed by the age at which each band begins; its last band has no end."""

    partner_age_gap: Years
    age_at_first_birth: Years
    birth_interval: Years
    mother_age_at_birth: AgeLimits
    father_age_at_birth: AgeLimits
    children_ever_born: ByAge[Children]
    survival: Survival
    population: FromBirth[PopulationBand]
    largest_family: int = Field(default=500, ge=2, le=2000)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        first, mother, father = self.age_at_first_birth.mean, self.mother_age_at_birth, self.father_age_at_birth
        if not mother.youngest <= first <= mother.oldest:
            raise ValueError(f"the mean age_at_first_birth ({first:g}) must lie within mother_age_at_birth")
        if not father.youngest <= first + self.partner_age_gap.mean <= father.oldest:
            raise ValueError("the mean age_at_first_birth plus partner_age_gap must lie within father_age_at_birth")
        if self.birth_interval.mean <= SHORTEST_BIRTH_INTERVAL:
            raise ValueError(f"the mean birth_interval must be more than {SHORTEST_BIRTH_INTERVAL} years")
        total = sum(band.share for band in self.population.values())
        if abs(total - 1) > 0.01:
            raise ValueError(f"the shares under population must total 1, not {total:g}")
        if max(self.population) >= self.survival.last_age:
            raise ValueError(
                f"survival must go beyond age {max(self.population)}, where the last population band begins"
            )
        return self


class RelativeShares(_Section):
    """Shares of a group's pooled relatives. `affected` includes the advanced."""

    affected: Share
    advanced: Share


class Targets(_Section):
    """`levels` names the unaffected, those with the early form of the condition, and those with the advanced form."""

    levels: tuple[str, ...]
    prevalence: FromBirth[Share]
    relatives_of_early: RelativeShares
    relatives_of_advanced: RelativeShares
    check_advanced_among_relatives_of_unaffected: Share | None = None

    @field_validator("levels")
    @classmethod
    def _three_names(cls, levels: tuple[str, ...]) -> tuple[str, ...]:
        if len(levels) != 3 or len(set(levels)) != 3 or not all(name.strip() for name in levels):
            raise ValueError("give three different names: the unaffected, the early and the advanced level, in order")
        return levels


class FamilySettings(_Section):
    demography: Demography
    targets: Targets
