"""The sums that a run keeps. Each is a channel, and stages add amounts to it."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from enum import Enum, auto


class Role(Enum):
    """What a channel adds up. The comments say what its `subject` is."""

    COST = auto()  # A cost category. With no subject, all the categories that are not kept apart.
    OTHER_COST = auto()  # A cost category that the perspective leaves out.
    QALYS = auto()
    EFFECT = auto()  # What ICERs are per, if that is not QALYs.
    LIFE_YEARS = auto()
    EVENTS = auto()  # These three are the model's own `outcomes`.
    YEARS = auto()
    LEVEL = auto()
    TREATMENT_STARTS = auto()  # A treatment.
    TESTS_TAKEN = auto()  # These five are of a test.
    TRUE_POSITIVES = auto()
    FALSE_POSITIVES = auto()
    FALSE_NEGATIVES = auto()
    TURNED_AWAY = auto()
    GAVE_WAY = auto()  # A move, for the person-cycles in which its chance was cut to fit.
    ROUTE = auto()  # A pathway, the point that people leave, the result that they had there, and the next point.
    BUDGET_GIVEN = auto()  # A budget.
    BUDGET_USED = auto()
    CAPACITY_GIVEN = auto()  # A test.
    CAPACITY_USED = auto()
    DIED_IN = auto()  # The positions of a state and of its level, for those who die while they are in it.
    MEMBERS = auto()  # The people in the subgroup that is being run.
    EVERYONE = auto()  # Beside them, all who have been in the cohort, entrants too.
    STORY = auto()  # A line of one person's story, and which figure of it.


# For each limited resource, the role that says how much there was, and the role that says how much was used.
RESOURCES = {Role.BUDGET_GIVEN: Role.BUDGET_USED, Role.CAPACITY_GIVEN: Role.CAPACITY_USED}
# These are counted only when an analysis asks for flows.
FLOWS = frozenset({Role.ROUTE, Role.DIED_IN, *RESOURCES, *RESOURCES.values()})

# The name in a table of results, for roles in which that is not simply the subject.
_TITLES = {
    Role.TREATMENT_STARTS: "{}_starts",
    Role.TESTS_TAKEN: "{}_tests",
    Role.TRUE_POSITIVES: "{}_true_positives",
    Role.FALSE_POSITIVES: "{}_false_positives",
    Role.FALSE_NEGATIVES: "{}_false_negatives",
    Role.TURNED_AWAY: "{}_unavailable",
    Role.GAVE_WAY: "{}_gave_way",
    Role.CAPACITY_GIVEN: "{} capacity",
}


@dataclass(frozen=True)
class Channel:
    """One sum, kept in total and cycle by cycle. `Channel.of(Role.TREATMENT_STARTS, "statin")` counts its starts."""

    role: Role
    subject: tuple[str, ...] = ()

    @classmethod
    def of(cls, role: Role, *subject: str) -> Channel:
        return cls(role, tuple(map(str, subject)))

    @property
    def title(self) -> str:
        """Its name in results and in expressions over outcomes, such as 'statin_starts'."""
        return _TITLES.get(self.role, "{}").format(" ".join(self.subject))

    @property
    def kind(self) -> str:
        """The `kind` column of the table of outcomes."""
        kinds = {Role.COST: "cost", Role.OTHER_COST: "other_cost", Role.YEARS: "years", Role.LEVEL: "level"}
        return kinds.get(self.role, "count")

    @property
    def personal(self) -> bool:
        """Whether each person has a total of it, which gives it a standard error."""
        return self.role not in FLOWS and self.role is not Role.STORY

    @property
    def once(self) -> bool:
        """Whether an amount is added once for the whole population, and not once for each person."""
        return self.role in RESOURCES


COST, QALYS, LIFE_YEARS = map(Channel, (Role.COST, Role.QALYS, Role.LIFE_YEARS))
MEMBERS, EVERYONE = Channel(Role.MEMBERS), Channel(Role.EVERYONE)
EFFECT = Channel(Role.EFFECT)


def benefits(channels: Collection[Channel]) -> list[Channel]:
    """Those of a run's channels that are paired person by person, after cost. The last is the measure of effect."""
    return [QALYS, EFFECT] if EFFECT in channels else [QALYS]
