"""Regression coefficients with their covariance, and the survival fits of other programs."""

from typing import Annotated, Literal

from microsim.language.fields import Choice, Formula, Free, Key, Name, Names, Section, Words, optional, required
from microsim.language.schema.sources import Sourced

SHEET = "The name of the workbook's sheet. Default: its only visible one."


class MatrixFile(Section):
    """A file that holds a covariance matrix or its Cholesky factor."""

    file: Name = required("The path of a text or Excel file, from the folder of the model file that names it.")
    sheet: Words | None = optional(None, SHEET)


class Coefficients(Sourced):
    """The estimates of one regression. Each is a parameter, and the PSA draws them together from a normal."""

    values: dict[Key, Formula] | None = optional(
        None, "The estimates by name, in the order of the matrix, such as {log_shape: 0.37, b_age: -0.037}."
    )
    file: Name | None = optional(
        None, "In place of `values`, a file of names and estimates, as R, lifelines or Stata writes it."
    )
    sheet: Words | None = optional(None, SHEET)
    covariance: Free = optional(
        None,
        "The covariance matrix as a list of rows, whole or its lower triangle, such as [[0.01], [-0.012, 0.04]]; or "
        "the path of a file, or {file: ..., sheet: ...}. Without it or `cholesky`, the coefficients are fixed.",
    )
    cholesky: Free = optional(
        None, "In place of `covariance` and in the same forms, its Cholesky factor: lower, or upper as R's chol gives."
    )
    prefix: Words | None = optional(
        None,
        "What each parameter's name starts with, such as os_. Default: nothing, or with a `program` the fit's name "
        "and a dot.",
    )
    program: Name | None = optional(
        None, "What fitted this survival model: flexsurv, survreg, lifelines or streg. A curve can then name the `fit`."
    )
    family: Name | None = optional(
        None, "The distribution as the `program` names it, such as weibullPH, lognormal or WeibullAFTFitter."
    )
    knots: Names | None = optional(
        None,
        "A spline's knots with both boundaries, as the program has them: in log time for flexsurv, and in time for "
        "lifelines. Also the breakpoints of lifelines' PiecewiseExponentialFitter.",
    )
    scale: Formula | None = optional(
        None,
        "For a flexsurv spline: hazard (the default), odds or normal. For survreg: the Scale that it prints, where "
        "the estimates lack Log(scale), as coef() does.",
    )
    metric: Annotated[Literal["hazard", "time"] | None, Choice] = optional(
        None, "For streg's exponential and Weibull: `time` if it was run with that option, and otherwise `hazard`."
    )
    logged: Annotated[bool, Choice] = optional(
        False,
        "true says that the estimates are from flexsurv's coef(), or from streg with nohr. It is asked for only when "
        "they could as well be the natural-scale figures that these programs print.",
    )
