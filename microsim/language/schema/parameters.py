"""Parameters, and their uncertainty in the tornado and the probabilistic sensitivity analysis (PSA)."""

from typing import Annotated, Literal

from pydantic import Field

from microsim.language.fields import (
    Choice,
    Formula,
    Free,
    Key,
    Name,
    Names,
    Number,
    Pair,
    Section,
    optional,
    required,
    short_for,
)
from microsim.language.schema.sources import File, Sourced

FIXED = "fixed"  # With a `set`, the family of shares that total 1 and are not drawn.


class Distribution(Section):
    """A probability distribution: a family, and its arguments by name."""

    family: Name = required(
        "One of normal, beta, gamma, lognormal, uniform, triangular, dirichlet or empirical. For a parameter, any of "
        "the first six with no arguments is fitted to the value, and to the range as a 95% interval. `fixed`, "
        "with a `set`, is for shares that total 1 and are not drawn."
    )
    alpha: Formula | None = optional(
        None,
        "For a beta, the first shape, such as the number of people with the event. For a Dirichlet, this parameter's "
        "count within its `set`.",
    )
    beta: Formula | None = optional(
        None, "For a beta, the second shape, such as the number of people without the event."
    )
    shape: Formula | None = optional(None, "The shape of a gamma. Give `scale` or `rate` with it.")
    scale: Formula | None = optional(None, "The scale of a gamma, whose mean is shape × scale.")
    rate: Formula | None = optional(None, "The rate of a gamma, in place of `scale`. The mean is shape / rate.")
    mean: Formula | None = optional(
        None, "The mean of a normal, beta, gamma or lognormal, on the natural scale. Give `sd` with it."
    )
    sd: Formula | None = optional(
        None,
        "The standard deviation that goes with `mean`, on the natural scale. For a parameter in the PSA, this is the "
        "standard error of its estimate.",
    )
    meanlog: Formula | None = optional(
        None, "For a lognormal, the mean of the logarithm, such as log(0.7) for a hazard ratio whose median is 0.7."
    )
    sdlog: Formula | None = optional(
        None,
        "For a lognormal, the standard deviation of the logarithm, such as the standard error of a log hazard ratio.",
    )
    low: Formula | None = optional(None, "The least value of a uniform or triangular distribution.")
    mode: Formula | None = optional(None, "The most likely value of a triangular distribution.")
    high: Formula | None = optional(None, "The greatest value of a uniform or triangular distribution.")
    values: Names | None = optional(None, "The values that an empirical distribution can take, such as [1, 2, 5].")
    weights: Names | None = optional(
        None, "The relative chance of each of `values`, such as [2, 1, 1]. Default: equal chances."
    )
    percentiles: dict[Key, Formula] | None = optional(
        None,
        "An empirical distribution by its percentiles from 0 to 100, joined by straight lines, such as {0: 1, 50: 2, "
        "100: 9}.",
    )
    fit: Annotated[Literal["value", "range"] | None, Choice] = optional(
        None,
        "For a family with no arguments. `value` keeps the value as the mean (a lognormal's median) and takes only the "
        "width from the range. `range` makes the range the 95% interval, wherever that puts the mean. The default is "
        "`value`, with a warning if the interval is then far from the range.",
    )
    set: Name | None = optional(
        None,
        "For a Dirichlet, a name for the set, such as one row of a transition matrix. Parameters with the same `set` "
        "total 1 in each draw.",
    )

    @property
    def is_drawn(self) -> bool:
        return not (self.family == FIXED and self.model_fields_set == {"family", "set"})


class Parameter(Sourced):
    """An input. `range` serves the tornado, `distribution` the PSA, and `explore` gives it a control."""

    value: Formula = required(
        "The base-case value: a number, such as 0.05 or 5%, or an expression of other parameters."
    )
    range: Pair | None = optional(
        None,
        "[low, high]: the ends of its bar in the tornado (one-way sensitivity analysis), and the 95% interval to "
        "which a distribution with no arguments is fitted. Without it the parameter has no bar.",
    )
    se: Formula | None = optional(
        None,
        "The standard error, with a family alone under `distribution`. The value is then the mean and this the SD, on "
        "the natural scale for a lognormal too. Without a `range`, the tornado uses the distribution's 95% interval.",
    )
    distribution: Annotated[Distribution, short_for("family", Distribution)] | None = optional(
        None,
        "What the PSA draws it from: a family alone, such as `beta`, which is fitted to the value and the range; or a "
        "family with arguments, such as {family: gamma, shape: 2, rate: 0.5}. By default it is fixed, or follows the "
        "parameters that it is made from.",
    )
    explore: Free = optional(
        None,
        "Its control in the explorer: true (a slider over its range), false, [low, high], [low, high, step], or "
        "{Label: value, ...} for a drop-down. If no parameter has one, the first 12 with a range get sliders.",
    )


class Correlation(Section):
    """Two parameters or two attributes that are drawn together."""

    between: tuple[Name, Name] = required(
        "The two parameters, or the two drawn attributes, such as [sensitivity, specificity]."
    )
    rank: Annotated[Number, Field(ge=-1, le=1)] | None = optional(
        None, "Spearman's rank correlation, from -1 to 1. Give this or `normal`."
    )
    normal: Annotated[Number, Field(ge=-1, le=1)] | None = optional(
        None, "The correlation of their normal scores (a Gaussian copula), from -1 to 1, in place of `rank`."
    )


class Sample(File):
    """Rows of parameter values, such as good fits from a calibration. Each PSA draw takes one row."""

    values: dict[Key, Names] = optional(
        {}, "In place of `file`, a list for each parameter, all of one length, such as {a: [1, 2], b: [5, 7]}."
    )
    omitted: Names = optional([], "Parameters or columns of the sample to leave out. Default: none.", alias="except")
