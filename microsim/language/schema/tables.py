"""Look-up tables, life tables and daily series."""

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
    Section,
    Whole,
    Words,
    optional,
)
from microsim.language.schema.sources import File, Sourced


class Daily(Section):
    """How a dated column of counts is tidied."""

    cumulative: bool = optional(
        False, "Whether the column holds running totals, to be turned into daily counts. Default: false."
    )
    smooth: Annotated[Whole, Field(ge=1, le=365)] = optional(
        1, "The number of days in a centred moving average, such as 7. Default: 1, which does not smooth."
    )


class Table(File, Sourced):
    """A look-up table by states and by numbers such as age."""

    by: Names = optional(
        [],
        "What the table is looked up by: states, and numbers such as `age`, `date` or an attribute. Example: [sex, "
        "age].",
    )
    keys: Names | None = optional(
        None, "The keys of the last name in `by`, where the innermost `values` are lists. Example: [60, 70, 80]."
    )
    values: Free = optional(
        None,
        "The cells, in place of `file`, as mappings nested in the order of `by`: {female: {60: 0.007, 70: 0.016}, "
        "male: ...}. The innermost can be lists that follow `keys`. Cells can use parameters.",
    )
    column: Name | None = optional(
        None, "The header of the file's column of values, where several columns could hold them."
    )
    columns: dict[Key, Name] = optional(
        {}, "The file's header for each name in `by`, such as {age: AgeYears}. Default: the same name."
    )
    life_table: bool = optional(
        False,
        "Whether the file is a published life table, to be read as annual probabilities of death by [age] or [sex, "
        "age]. Default: false.",
    )
    holds: Annotated[Literal["probability", "rate"] | None, Choice] = optional(
        None,
        "Whether a life table's column holds a `probability` of death (qx) or a `rate` (mx). By default its header or "
        "title says.",
    )
    per: Annotated[Number, Field(gt=0)] | None = optional(
        None,
        "For a life table: the number of people that its figures are for, such as 1000 for deaths per 1,000. By "
        "default its header says, or else it is 1.",
    )
    sex: Words | None = optional(
        None, "For a life table: the one sex to read, or the sex of a file that does not name it, such as female."
    )
    daily: Daily | None = optional(
        None, "Tidies a series by [date] into daily counts, such as {cumulative: true, smooth: 7}."
    )
    between: Annotated[Literal["step", "linear", "exact"], Choice] = optional(
        "step",
        "How a number between two keys is read. `step` (the default): a row holds until the next, and the last is as "
        "wide as the one before it. `linear`: by interpolation. `exact`: it is an error.",
    )
    before: Formula | None = optional(
        None,
        "What a look-up below the first key gives: `error` (the default), `hold` for the first row's value, or a "
        "value of your own.",
    )
    after: Formula | None = optional(
        None,
        "What a look-up past the table's end gives: `error` (the default), `hold` for the last row's value, or a "
        "value of your own.",
    )
