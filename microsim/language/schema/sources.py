"""Where an input comes from: its citation, or the file that it is read from."""

from typing import Annotated, Literal

from pydantic import Field

from microsim.language.fields import (
    Choice,
    Key,
    Name,
    Section,
    Whole,
    Words,
    optional,
)


class Sourced(Section):
    """An input that the report lists with its source."""

    label: Words = optional(
        "", "What the report and figures call this input, such as 'Annual cost of the drug'. Default: its name."
    )
    source: Words = optional(
        "", "Where the value comes from, for the report's table of inputs, such as 'Smith 2020, Table 2'."
    )
    basis: Annotated[Literal["published", "fitted", "assumed", ""], Choice] = optional(
        "",
        "Whether the value is `published`, `fitted` (by calibration) or `assumed`, for the report's table of inputs.",
    )


class File(Section):
    """A file that holds a table, and what settles how it is read."""

    file: Name | None = optional(
        None,
        "The path of a CSV, Excel, parquet, Stata, SPSS, SAS or R file, from the folder of the model file that names "
        "it. It may be compressed.",
    )
    where: dict[Key, Name] = optional(
        {},
        "Uses only the file's rows that have these values in these columns, such as {year: 2019, race: all}. Default: "
        "every row.",
    )
    sheet: Words | None = optional(
        None,
        "The name of a workbook's sheet, of a table in an R file, or of a file in a zip archive. Default: the one that "
        "has the columns needed.",
    )
    encoding: Words | None = optional(
        None, "The encoding of a text file, such as cp1250 or mac_roman. By default it is detected."
    )
    delimiter: Words | None = optional(
        None, "What separates the columns of a text file: one character, `tab` or `space`. By default it is detected."
    )
    decimal: Annotated[Literal[".", ","] | None, Choice] = optional(
        None,
        "The decimal mark, '.' or ','. It settles how a number such as 1,027 is read. By default it is told from the "
        "other cells.",
    )
    dates: Annotated[Literal["day first", "month first"] | None, Choice] = optional(
        None,
        "Whether 03/04/2021 is 3 April (`day first`) or 4 March (`month first`). By default it is told from the "
        "column's other dates.",
    )
    header_row: Annotated[Whole, Field(ge=1)] | None = optional(
        None, "The line or row that holds the column headers, counted from 1. By default it is detected."
    )
