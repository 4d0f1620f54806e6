"""What a paper's methods say of a model, in words: who is followed, for how long, and how it is valued."""

from __future__ import annotations

from collections.abc import Callable

from microsim.compiler.checked import CheckedModel
from microsim.errors import InputError
from microsim.language.document import Text, to_python
from microsim.language.schema import Strategy
from microsim.outputs.wording import as_written, counted, listed, number

Label = Callable[[str], str]
_COUNTING = {
    "start": "People are valued as they are at the start of each cycle, with no half-cycle correction",
    "end": "People are valued as they are at the end of each cycle, with no half-cycle correction",
    "half": "Half-cycle correction",
    "life_table": "Life-table method: the mean of a cycle's two ends, discounted to its start",
    "midpoint": "The mean of a cycle's two ends, discounted to its middle",
    "simpson": "Simpson's rule",
}


def methods_of(model: CheckedModel, label: Label) -> dict[str, str]:
    """By the keys that `Study.methods` lists."""
    written, calendar = model.specification, model.calendar
    years = calendar.years * calendar.cycles
    span = counted(years, "year", 3) if years >= 1 else counted(years * 365.25, "day", 3)
    start = f", from {written.time.start}" if written.time.start else ""
    found = {
        "population": _population(model, label),
        "horizon": f"{span}{start}, in {counted(calendar.cycles, 'cycle')} of {written.time.cycle}",
        "counting": "Weights of the model's own" if written.counting.weights else _COUNTING[written.counting.at],
        "discounting": _discounting(model, label),
    }
    if any(move.partition for step in written.transitions.values() for move in step.values()):
        found["structure"] = "Partitioned survival"
    for key, kind in ("costs", "cost"), ("other_costs", "other_cost"):
        names = [label(name) for name, channel in model.reported.channels.items() if channel.kind == kind]
        found |= {key: "; ".join(names)} if names else {}
    return found


def strategy_in_words(strategy: Strategy, label: Label) -> str:
    parts = [f"Offers {listed(map(label, strategy.pathways))}."] * bool(strategy.pathways)
    parts += [f"Everyone starts {listed(map(label, strategy.treatments))}."] * bool(strategy.treatments)
    values = {name: to_python(value) for name, value in strategy.set.items()}
    settings = [
        f"{label(name)} = {'a table' if isinstance(x, dict | list) else as_written(str(x))}"
        for name, x in values.items()
    ]
    return " ".join(parts + [f"Sets {'; '.join(settings)}."] * bool(settings))


def _value(model: CheckedModel, text: Text, form: Callable[[float], str] = number) -> str:
    """An expression that reads more than parameters is given as it is written."""
    try:
        return form(model.parameters.number(text, "a value"))
    except InputError:
        return str(text)


def _population(model: CheckedModel, label: Label) -> str:
    cohort = model.specification.cohort
    who = f"A population of {_value(model, cohort.population)}" if cohort.population else "A cohort"
    if cohort.patients and cohort.patients.file:
        who += f" drawn from the file {cohort.patients.file.path().name}"
    who += " of families" * bool(cohort.families)
    if isinstance(cohort.age, Text):
        who += f", aged {_value(model, cohort.age)} at the start"
    elif isinstance(cohort.age, dict) and {"from", "to"} <= set(cohort.age):
        who += f", aged {_value(model, cohort.age['from'])} to {_value(model, cohort.age['to'])} at the start"
    elif cohort.age is not None:
        who += " of mixed ages"
    starts = [state.start or state.levels[0] for state in model.specification.states.values()]
    if len(starts) == 1 and isinstance(starts[0], Text) and not (cohort.patients or cohort.families):
        who += f", starting in “{label(starts[0])}”"
    joining = any(move.entrants for step in model.specification.transitions.values() for move in step.values())
    return who + ", which others join over time" * joining


def _discounting(model: CheckedModel, label: Label) -> str:
    written = model.specification.discount

    def rate(text: Text | None) -> str:
        return "0%" if text is None else _value(model, text, lambda value: f"{number(100 * value)}%")

    costs, effects = rate(written.costs), rate(written.effects)
    if costs == effects == "0%" and not written.categories:
        return "None"
    text = f"{costs} a year for costs and {'' if costs == effects else f'{effects} for '}effects"
    text += "".join(f"; {rate(own)} for {label(name)}" for name, own in written.categories.items())
    return text + "; continuous" * written.continuous + "; in whole years" * written.stepped
