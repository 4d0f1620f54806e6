"""One family line, grown by Algorithm 1 of Xiao's thesis.

Two things differ, so that a line is always one connected family with no parentless young founders: the first
siblings come with their parents, and those whose only link to the line has died are left out.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from .lives import Lives


@dataclass(slots=True)
class Member:
    """Relations follow from the numbers of the sibships that people are born into and are parents of."""

    age: float
    female: bool
    born_into: int
    parent_of: int = -1


def grow_line(founder_age: float, lives: Lives, sibships: Iterator[int]) -> Iterator[Member]:
    """Yield people until the line dies out. Each is a relative of an earlier one, so the caller may stop anywhere.

    `sibships` supplies unused numbers. A member's `parent_of` is set later, when their turn in the queue comes.
    """
    founder = Member(founder_age, lives.is_female(founder_age), next(sibships))
    siblings, parents = _siblings_and_parents(founder, lives, sibships)
    yield from (founder, *parents, *siblings)

    queue = deque([founder, *siblings])
    while queue:
        member = queue.popleft()
        gap = lives.partner_age_gap()
        partner_age = member.age + gap if member.female else member.age - gap
        if not lives.survives(partner_age, not member.female):
            continue
        ages = lives.children(member.age, partner_age) if member.female else lives.children(partner_age, member.age)
        children = _survivors(ages, next(sibships), lives)
        if not children:
            continue
        member.parent_of = children[0].born_into
        partner = Member(partner_age, not member.female, next(sibships), member.parent_of)
        siblings, parents = _siblings_and_parents(partner, lives, sibships)
        yield from (*children, partner, *parents, *siblings)
        for parent in parents:
            *_, ages = lives.family_of_birth(parent.age, eldest=True)
            yield from _survivors(ages, parent.born_into, lives)
        queue.extend(children + siblings)


def _siblings_and_parents(member: Member, lives: Lives, sibships: Iterator[int]) -> tuple[list[Member], list[Member]]:
    # Any place in the birth order is as likely as another: were partners always the eldest, ages would drift down.
    mother_age, father_age, ages = lives.family_of_birth(member.age, eldest=False)
    parents = [
        Member(age, female, next(sibships), member.born_into)
        for age, female in ((mother_age, True), (father_age, False))
        if lives.survives(age, female)
    ]
    return _survivors(ages, member.born_into, lives), parents


def _survivors(ages: list[float], sibship: int, lives: Lives) -> list[Member]:
    return [Member(age, lives.is_female(age), sibship) for age in ages if lives.survives(age)]
