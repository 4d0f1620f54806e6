"""How strategies are valued: the measure of effect, and the weight for a severe condition."""

from typing import Annotated, Any

from pydantic import Field

from microsim.language.fields import Name, Number, Section, Value, Words, optional, required


class Measure(Section):
    """An outcome as the measure of effect, such as {averted: dalys}."""

    gained: Name | None = optional(None, "An outcome of which more is better, such as cases_found.")
    averted: Name | None = optional(
        None, "An outcome of which less is better, such as dalys. The effect is then minus the outcome."
    )
    unit: Words = optional(
        "", "What one of the outcome is called, as in 'per stroke averted'. By default it comes from the label."
    )


class Band(Section):
    """A weight for QALYs, and the shortfalls from which it applies. Reaching either is enough."""

    weight: Annotated[Number, Field(gt=0)] = required("What incremental QALYs are multiplied by, such as 1.2.")
    absolute: Annotated[Number, Field(ge=0)] | None = optional(
        None, "The absolute shortfall from which the weight applies, in QALYs, such as 12."
    )
    proportional: Annotated[Number, Field(ge=0, le=1)] | None = optional(
        None, "The proportional shortfall from which the weight applies, such as 0.85."
    )


class Severity(Section):
    """The general population against which the QALY shortfall is measured, and the weights that follow from it."""

    annual_probability: Value = optional(
        None,
        "The general population's chance of dying within a year, such as the name of a life table. Give this or "
        "`rate`.",
    )
    rate: Value = optional(None, "The general population's deaths per person-year, in place of `annual_probability`.")
    utility: Value = required("The general population's utility: an expression or a table, such as by age and sex.")
    until_age: Annotated[Number, Field(gt=0, le=200)] = optional(
        120, "The age at which the general population's lives end, whatever the model's horizon. Default: 120."
    )
    strategy: Name | None = optional(
        None, "The strategy whose QALYs are those of people with the condition. Default: the comparator."
    )
    bands: Annotated[list[Band], Field(min_length=1)] | None = optional(
        None,
        "The weights, of which the greatest that is reached applies, or else 1. Default: NICE's, which are [{weight: "
        "1.2, absolute: 12, proportional: 0.85}, {weight: 1.7, absolute: 18, proportional: 0.95}].",
    )


def measure_as_written(value: Any) -> Any:
    """`qalys` and `life_years` stay as words, and a mapping is checked as a `Measure`."""
    if isinstance(value, dict):
        measure = Measure.model_validate(value)
        if (measure.gained is None) == (measure.averted is None):
            raise ValueError("takes one of 'gained' and 'averted', such as {averted: dalys}")
        return measure
    if value not in ("qalys", "life_years"):
        raise ValueError("takes qalys, life_years, or an outcome as {gained: name} or {averted: name}")
    return str(value)
