"""The sliders and drop-downs that a model's `explore` keys ask for."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from microsim.language import schema
from microsim.language.document import Text

MOST_UNMARKED = 12
Number = Callable[[Text, str], float]


@dataclass(frozen=True)
class Control:
    """A drop-down if it has choices, and otherwise a slider."""

    name: str
    label: str
    low: float = 0
    high: float = 0
    step: float | None = None  # If the model states one, values between its steps are refused.
    # As written, since an expression may have another value in each scenario.
    choices: Mapping[str, Text] = field(default_factory=dict)


def controls(model: schema.Specification, number: Number, ranges: Mapping[str, tuple[float, float]]) -> list[Control]:
    """In the order of the parameters. A model that marks none is given the first few that have a range."""
    parameters = model.parameters
    wanted = [name for name, each in parameters.items() if each.explore is not None and _flag(each) != "false"]
    if not wanted:
        ranged = [name for name, each in parameters.items() if name in ranges and each.explore is None]
        wanted = ranged[:MOST_UNMARKED]
    found = [_control(name, parameters[name], number, ranges.get(name)) for name in wanted]
    # Ends that are expressions can meet once another parameter is set. That leaves nothing to slide.
    return [each for each in found if each.choices or each.low < each.high]


def _flag(parameter: schema.Parameter) -> str:
    return parameter.explore.lower() if isinstance(parameter.explore, Text) else ""


def _control(name: Text, parameter: schema.Parameter, number: Number, ends: tuple[float, float] | None) -> Control:
    written, label = parameter.explore, parameter.label or name.replace("_", " ")
    place = written if isinstance(written, Text) else name
    if written is None or _flag(parameter) == "true":
        if ends is None:
            raise place.error(f"'explore: true' slides over a range. Give '{name}' one, or write [low, high].")
        return Control(str(name), label, *ends)
    if isinstance(written, dict) and written:
        for choice, value in written.items():
            if not isinstance(value, Text):
                raise choice.error(f"the choice '{choice}' takes a single value for '{name}'.")
            number(value, f"the choice '{choice}'")
        return Control(str(name), label, choices={str(choice): value for choice, value in written.items()})
    if isinstance(written, list) and len(written) in (2, 3) and all(isinstance(each, Text) for each in written):
        return _slider(name, label, written, number)
    raise place.error(
        f"'explore' for '{name}' takes true, false, [low, high], [low, high, step] or {{Label: value, ...}}."
    )


def _slider(name: Text, label: str, written: list[Text], number: Number) -> Control:
    low, high, *step = (number(each, f"a figure for the slider of '{name}'") for each in written)
    plain = all(_is_number(end) for end in written[:2])
    if low > high or (plain and low == high) or math.isinf(high - low):
        raise written[0].error(
            f"the slider of '{name}' runs from {low:g} to {high:g}. Give a low end, then a higher one."
        )
    if step and (step[0] <= 0 or (plain and step[0] > (high - low) * (1 + 1e-9))):
        raise written[2].error(f"the step of the slider of '{name}' must be above 0, and no longer than the slider.")
    return Control(str(name), label, low, high, step[0] if step else None)


def _is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False
