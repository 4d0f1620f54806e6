"""From the options of a call to the model that is run, and how it is run."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any

from microsim import limits
from microsim.analyses.common.arguments import one_of, whole
from microsim.compiler.checked import CheckedModel
from microsim.language.calendar import Calendar
from microsim.language.document import Text, from_python
from microsim.language.layers import option
from microsim.options import Options
from microsim.solvers.choice import SOLVERS
from microsim.solvers.interface import Settings
from microsim.solvers.threads import available_threads


def adjusted(model: CheckedModel, options: Options) -> CheckedModel:
    """The model under the options that change it, besides the scenario."""
    if (file := options.get("parameters")) is not None:
        model = model.changed(from_python({"parameter_file": os.fspath(file)}, option("parameters")))
    layer = from_python({"set": options["set"]} if options.get("set") else {}, option("set"))
    if (length := options.get("cycle_length")) is not None:
        shorter = Calendar.of(
            model.specification.time.model_copy(update={"cycle": Text(length, option("cycle-length"))})
        )
        cycles = max(1, round(model.calendar.length * model.calendar.cycles / shorter.length))
        layer |= from_python({"time": {"cycle": length, "cycles": cycles}}, option("cycle-length"))
    if (cycles_given := options.get("cycles")) is not None:
        count = from_python({"cycles": whole(cycles_given, "cycles", 1, limits.CYCLES)}, option("cycles"))
        layer["time"] = layer.get("time", {}) | count
    return model.changed(layer)


def settings_of(model: CheckedModel, options: Options) -> Settings:
    def given(name: str, default: Any, low: int, high: int) -> Any:
        value = options.get(name)
        return default if value is None else whole(value, name, low, high)

    cohort = model.specification.cohort
    return Settings(
        SOLVERS[one_of(options.get("solver") or model.specification.solver, "solver", list(SOLVERS))],
        given("patients", cohort.size, 1, limits.PATIENTS),
        given("seed", 1, 0, 2**64),
        given("threads", available_threads(), 1, limits.THREADS),
        given("replicates", cohort.replicates, 1, limits.REPLICATES),
    )


def cycle_length_warnings(before: CheckedModel, after: CheckedModel, options: Options) -> Iterator[str]:
    """Warns when a new cycle length leaves a probability for the cycle unconverted, or changes the horizon."""
    if before.calendar.length == after.calendar.length:
        return
    written = after.specification
    adapting = ["cycle_length"]
    for name, definition in written.definitions.items():
        adapting += [name] if any(each in str(definition) for each in adapting) else []
    fixed = [
        str(name)
        for step in written.transitions.values()
        for name, move in step.items()
        if move.probability not in (None, "0", "1") and not any(each in str(move.probability) for each in adapting)
    ]
    if fixed:
        yield (
            f"--cycle-length leaves the 'probability' of {', '.join(dict.fromkeys(fixed))} as it was for each cycle, "
            "so the chance in a year has changed. Write it as a 'rate' or an 'annual_probability'."
        )
    old, new = (each.calendar.length * each.calendar.cycles for each in (before, after))
    if old != new and options.get("cycles") is None:
        yield f"Whole cycles of this length make a horizon of {float(new):.6g} years, and not {float(old):.6g}."
