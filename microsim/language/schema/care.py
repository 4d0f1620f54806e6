"""What is done to people: tests, treatments, the pathways that join them, and the strategies that are compared."""

from typing import Annotated

from pydantic import Field

from microsim import limits
from microsim.language.fields import (
    Formula,
    Free,
    Key,
    Name,
    Names,
    Section,
    Value,
    Whole,
    optional,
    required,
)
from microsim.language.schema.moves import Chance, OneOff


class Test(OneOff):
    """A test, by its accuracy, by a condition for a positive result, or by the share that gets each result."""

    detects: Formula | None = optional(
        None,
        "The condition that the test looks for, such as early or late. With it, true positives, false positives and "
        "false negatives are counted.",
    )
    sensitivity: Value = optional(
        None,
        "The probability of the result `positive` in those who meet `detects`, from 0 to 1. It can be a mapping by "
        "level.",
    )
    specificity: Value = optional(
        None,
        "The probability of the result `negative` in those who do not meet `detects`, from 0 to 1. It can be a "
        "mapping by level.",
    )
    positive: Value = optional(
        None,
        "In place of sensitivity and specificity: the condition for a positive result, such as score > 1.3, or its "
        "probability.",
    )
    results: Annotated[dict[Key, Value], Field(min_length=1)] | None = optional(
        None,
        "Results of your own in place of positive and negative, each with a share or a condition. Example: {low: "
        "score < 1.3, high: score > 2.67, middle: rest}.",
    )
    capacity: Formula | None = optional(
        None,
        "The most tests in each cycle, for the whole `population`. Those turned away get the result `unavailable`. "
        "Default: no limit.",
    )


class Effect(Section):
    """A treatment's relative effect on one move. Give one of its keys."""

    odds_ratio: Value = optional(
        None,
        "Multiplies the odds of the move in a cycle. 1 is no effect. In a mapping by level, a level left out has no "
        "effect.",
    )
    risk_ratio: Value = optional(
        None,
        "The relative risk, which multiplies the probability of the move in a cycle. 1 is no effect. In a mapping by "
        "level, a level left out has no effect.",
    )
    hazard_ratio: Value = optional(
        None, "Multiplies the rate of the move. 1 is no effect. In a mapping by level, a level left out has no effect."
    )


class Waning(Section):
    """Treatment effect waning: each effect holds in full, then goes to no effect in a straight line."""

    after: Name = required("The time on treatment for which its effects hold in full, such as '2 years'.")
    over: Name = required("The further time over which each ratio goes to 1 in a straight line, such as '3 years'.")


class Treatment(Section):
    """`cost` is per year, `utility` is added and `start_cost` is paid once."""

    cost: Value = optional(None, "The cost per year on treatment: an expression, or a mapping by level. Default: 0.")
    start_cost: Value = optional(None, "A one-off cost at each start of the treatment. Default: 0.")
    category: Name | None = optional(
        None, "The cost category that `cost` and `start_cost` are reported under. Default: `treatment`."
    )
    utility: Value = optional(
        None,
        "Added to the person's utility while on treatment. Write a disutility as a negative number, such as -0.02. "
        "Default: 0.",
    )
    duration: Name | None = optional(
        None,
        "How long a course lasts, such as '2 years': a whole number of cycles, including the one in which it began. "
        "By default there is no end.",
    )
    discontinuation: Chance | None = optional(
        None,
        "The chance of stopping at a cycle's end, as a `probability`, `rate` or `annual_probability`. Example: "
        "{annual_probability: 0.1}. By default no one stops early.",
    )
    stop_when: Formula | None = optional(
        None, "A condition on which it stops, such as `progressed`. It is read at the end of each cycle."
    )
    waning: Waning | None = optional(
        None,
        "Treatment effect waning, such as {after: 2 years, over: 3 years}. By default the effects hold in full for as "
        "long as the treatment runs.",
    )
    effects: dict[Key, Effect] = optional(
        {},
        "The relative effect on each move that it changes, such as {onset: {hazard_ratio: 0.7}}; or `risk_ratio` or "
        "`odds_ratio`. Write step.move if two moves share a name.",
    )


class Waypoint(OneOff):
    """A point on a route that is not a test. It can change levels and start several treatments."""

    to: Names = optional([], "The levels that those who reach it are put in, such as diagnosed.")
    start: Names = optional([], "The treatments that those who reach it start.")
    next: Name | None = optional(None, "The test, treatment or waypoint that follows. By default the visit ends.")
    split: Annotated[dict[Key, Value], Field(min_length=1)] | None = optional(
        None, "In place of `next`, the share that goes to each place, such as {drug: 0.7, stop: rest}."
    )


class Pathway(Section):
    """A screening or care pathway: who is offered what, and how often."""

    start: Name = required("The name of the first test, treatment or waypoint.")
    every: Name | None = optional(
        None,
        "The screening interval, such as '2 years': a whole number of cycles. The pathway is due at cycle 0 and then "
        "every so long. By default it runs once.",
    )
    eligible: Formula | None = optional(
        None, "The condition for being invited, such as age >= 50 and not treated. Default: everyone alive."
    )
    uptake: Value = optional(
        None, "The probability that someone who is invited attends, drawn anew each time. Default: 1."
    )
    rounds: Annotated[Whole, Field(ge=1, le=limits.ROUNDS)] = optional(
        1, "The times that it runs within a cycle, each seeing the one before, as in cascade screening. Default: 1."
    )
    routes: dict[Key, dict[Key, Free]] = optional(
        {},
        "The decision tree. Under a test's name, the test, treatment or waypoint to which each result leads: {blood: "
        "{positive: visit}}. A result with no route, or `stop`, ends the visit. Any other name is a waypoint, which "
        "can have a one-off `cost`, its `category`, a `qaly_loss`, `start` (treatments), `to` (levels), and either "
        "`next` or a `split` of shares: {visit: {cost: 120, split: {drug: 0.7, stop: rest}}}.",
    )


class Strategy(Section):
    """One of the options that are compared. The first strategy is the comparator."""

    pathways: Names = optional([], "The names of the pathways that this strategy runs, in order. Default: none.")
    treatments: Names = optional([], "The names of the treatments that everyone starts at time 0. Default: none.")
    set: dict[Key, Free] = optional(
        {},
        "Values of parameters, tables or cells for this strategy alone, in every PSA draw and tornado bar. A "
        "parameter's own name means its drawn value, as in {price: price / 2}.",
    )
