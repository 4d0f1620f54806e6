"""What is counted besides costs, QALYs and life-years."""

from typing import Annotated, Literal

from microsim.language.fields import (
    Choice,
    Formula,
    Name,
    Names,
    Section,
    Value,
    Words,
    optional,
)


class Outcome(Section):
    """Something to count: events, years spent, a number of people at each cycle, or a figure made from others."""

    label: Words = optional("", "What the report and figures call this outcome. Default: its name.")
    events: Names | None = optional(
        None,
        "Counts how often any of these happens: a move, step.move, a test, test.result, a waypoint or a treatment's "
        "start. Example: [death].",
    )
    when: Formula | None = optional(
        None, "With `events`: counts only those who meet this condition just before the event, such as age < 75."
    )
    amount: Value = optional(
        None, "With `events`: what each event adds, read just before it, such as days in hospital. Default: 1."
    )
    years: Value = optional(
        None,
        "Counts person-years alive, weighted by a condition or a number. Example: `sick`, for the years spent sick.",
    )
    level: Value = optional(
        None,
        "A condition or a number summed over the living at the end of the run, or at `until`. Example: `sick`, for "
        "prevalence.",
    )
    peak: Name | None = optional(None, "The name of another outcome. This one is its greatest value in any cycle.")
    range: Name | None = optional(
        None, "The name of another outcome. This one is its greatest value in any cycle less its least."
    )
    cumulative: Name | None = optional(None, "The name of another outcome. This one is its sum over the cycles.")
    value: Formula | None = optional(
        None,
        "An expression of parameters, earlier outcomes, `net_benefit`, levels (as the share of people in them) and "
        "comparator(x). Example: comparator(deaths) - deaths.",
    )
    first: Name | None = optional(
        None,
        "Counts only the cycles that begin at or after this date or length of time, such as '5 years'. Default: from "
        "the start.",
        alias="from",
    )
    until: Name | None = optional(
        None,
        "Counts only the cycles that begin before this date or length of time, such as '10 years'. Default: to the "
        "end.",
    )
    discounted: Annotated[Literal["costs", "effects"] | None, Choice] = optional(
        None, "Discounts the outcome at the rate for `costs` or for `effects`. By default it is not discounted."
    )
    plot: bool = optional(False, "Whether the report draws it over time. Default: false.")

    @property
    def of(self) -> Name | None:
        """The outcome whose series this one sums up."""
        return self.peak or self.range or self.cumulative
