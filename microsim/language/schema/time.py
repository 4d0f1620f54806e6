"""The cycle, the time horizon, the half-cycle correction and discounting."""

from typing import Annotated, Literal

from pydantic import Field

from microsim.language.fields import (
    Choice,
    Formula,
    Name,
    Section,
    Whole,
    optional,
    required,
)


class Time(Section):
    """The length of a cycle, the number of cycles, and the date on which the first begins."""

    cycle: Name = required(
        "The cycle length, in days, weeks, months, quarters or years, such as '3 months'. A year is 365.25 days."
    )
    cycles: Annotated[Whole, Field(ge=1)] = required(
        "The number of cycles, which sets the time horizon: 40 cycles of 3 months are 10 years."
    )
    start: Name | None = optional(
        None,
        "The date on which the first cycle begins, such as 2021-01-01. Expressions need it to read `date`, `year`, "
        "`month` or `day_of_year`. By default the model has no dates.",
    )


class Counting(Section):
    """When in a cycle people are valued: start, end or half, or by weights on the points between cycles."""

    at: Annotated[Literal["start", "end", "half"], Choice] = optional(
        "half",
        "Values a cycle on the levels before its transitions (`start`), on those after them (`end`), or on the mean "
        "of the two (`half`, the default), which is the half-cycle correction.",
    )
    weights: Formula | None = optional(
        None,
        "In place of `at`, a within-cycle correction of your own: a weight for each point from 0 to `cycles`, as an "
        "expression of `point`, `cycles` and parameters. Example: 0.5 if point == 0 or point == cycles else 1.",
    )
    weigh_one_offs: bool = optional(
        False,
        "With `weights`: whether one-off costs and QALY losses take the weight of their point too. Default: false, so "
        "they count in full.",
    )


class Discount(Section):
    """Annual discount rates. Life-years are not discounted."""

    costs: Formula | None = optional(None, "The annual discount rate for costs, such as 3% or 0.03. Default: 0.")
    effects: Formula | None = optional(None, "The annual discount rate for QALYs, such as 1.5% or 0.015. Default: 0.")
    continuous: bool = optional(
        False, "Whether to discount by exp(-rate × years). Default: false, which discounts by (1 + rate)^-years."
    )
