"""What every analysis of a model does before and after its own work."""

from __future__ import annotations

import contextlib
import hashlib
import json
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any, TypedDict, get_args

import pandas as pd
from tqdm import tqdm

from microsim import limits
from microsim.analyses.description import study_of
from microsim.compiler.checked import CheckedModel
from microsim.errors import InputError, suggest
from microsim.language.calendar import Calendar
from microsim.language.document import Text, from_python, to_python
from microsim.language.layers import option
from microsim.language.schema import Solver
from microsim.model import ModelLike, checked, standalone
from microsim.outputs.folder import RECORD, Content, Folder, digest
from microsim.outputs.records import Findings
from microsim.results import Place, Results, folder_at, save_in
from microsim.solvers.simulation import Detail, Settings
from microsim.solvers.simulator import Progress, Simulator
from microsim.solvers.threads import available_threads


class Options(TypedDict, total=False):
    """What every function that runs a model takes. Each is the command-line option of the same name."""

    patients: int | None
    cycles: int | None
    cycle_length: str | None
    seed: int | None
    set: Mapping[str, Any] | None
    scenario: str | None
    parameters: Place | None
    solver: str | None
    replicates: int | None
    threads: int | None
    out: Place | None
    report: bool
    progress: bool | Progress


def whole(value: object, name: str, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high or float(value) % 1:
        raise InputError(f"this must be a whole number from {low:,} to {high:,}, not {value}.", option(name))
    return int(value) if isinstance(value, Integral) else int(float(value))


def one_of(value: str, name: str, choices: Sequence[str]) -> str:
    if value not in choices:
        raise InputError(f"'{value}' is not one of the choices.{suggest(str(value), choices)}", option(name))
    return value


def listed(given: Any) -> Any:
    """One name or number stands for a list of it, and an array for its items."""
    return None if given is None else [given] if isinstance(given, str | Real) else list(given)


def cycle_length_warnings(before: CheckedModel, after: CheckedModel, options: Options) -> Iterator[str]:
    """Rates follow the length of a cycle. A probability for the cycle does not, and nor may the horizon."""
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
        one_of(options.get("solver") or model.specification.solver, "solver", get_args(Solver)),
        given("patients", cohort.size, 1, limits.PATIENTS),
        given("seed", 1, 0, 2**64),
        given("threads", available_threads(), 1, limits.THREADS),
        given("replicates", cohort.replicates, 1, limits.REPLICATES),
    )


def fingerprint(*things: Any) -> str:
    return hashlib.sha256(json.dumps(things).encode()).hexdigest()


@dataclass
class Job:
    command: str
    model: CheckedModel
    settings: Settings
    options: Options
    arguments: Mapping[str, Any]
    folder: Folder | None
    notes: list[str] = field(default_factory=list)
    shown: dict[str, str] = field(default_factory=dict)  # How it was run, for the reader.
    scenarios: dict[str, CheckedModel] = field(default_factory=dict)  # Those that were used, for the record.
    read: list[Text] = field(default_factory=list)  # Other files that the record can only name.
    base: CheckedModel | None = None  # Before any option but the scenario.

    def in_scenario(self, name: Text) -> CheckedModel:
        """Options are laid over the scenario, so that they hold in it too."""
        if name not in self.scenarios:
            self.scenarios[str(name)] = adjusted((self.base or self.model).in_scenario(name), self.options)
        return self.scenarios[name]

    def simulator(self, detail: Detail, strategies: Sequence[str] = (), model: CheckedModel | None = None) -> Simulator:
        settings = self.settings if model is None else settings_of(model, self.options)
        simulator = Simulator(model or self.model, settings, detail, strategies)
        self.notes += [*(model.notes if model else []), *simulator.notes]
        if model is None:
            self.shown |= {"replicates": f"{simulator.runs.replicates:,}"} if simulator.runs.replicates > 1 else {}
            self.shown |= (
                {"patients": f"{len(simulator.people):,}"} if simulator.people and simulator.people.kinship else {}
            )
        return simulator

    @contextlib.contextmanager
    def progress(self, total: float | None, unit: str, done: float = 0) -> Iterator[Progress]:
        """A bar on standard error once the work has taken a second, or else the caller's own function."""
        wanted = self.options.get("progress", True)
        if callable(wanted):
            yield lambda amount: wanted(amount / (total or math.inf))
            return
        layout = "{desc}: {percentage:3.0f}% |{bar}| {n:,.0f} of {total:,.0f} {unit} [{elapsed}<{remaining}]"
        layout = "{desc}: {percentage:3.0f}% |{bar}| [{elapsed}<{remaining}]" if total == 1 else layout
        layout = layout if total else "{desc}: {n:,.0f} {unit} [{elapsed}]"
        rate = 0.1 if os.isatty(2) else 10
        with tqdm(
            total=total,
            initial=done,
            desc=self.command,
            unit=unit,
            bar_format=layout,
            delay=1,
            mininterval=rate,
            leave=False,
            disable=not wanted,
        ) as bar:
            yield lambda amount: bar.update(min(amount, total - bar.n) if total else amount)

    def data_digests(self) -> dict[str, str]:
        """Of the files that are named in the record and not copied into it."""
        cohorts = [each.specification.cohort.patients for each in (self.model, *self.scenarios.values())]
        files = [*self.read, *(file for each in cohorts if each for file in (each.file, each.relatives))]
        return {str(file.path()): digest(file.path()) for file in files if file}

    def finish(
        self, tables: Mapping[str, pd.DataFrame], files: Mapping[str, Content] = {}, price: float | None = None
    ) -> Results:
        """`price` is the willingness to pay that was used, where it may not be the model's."""
        settings, document = self.settings, standalone(self.model, self.scenarios)
        shown = {"solver": settings.solver} | (
            {"patients": f"{settings.patients:,}"} if settings.solver == "individual" else {}
        )
        shown |= {"seed": str(settings.seed)} | self.shown
        for key in ("scenario", "set"):
            if given := self.options.get(key):
                shown[key] = (
                    ", ".join(f"{k} = {v}" for k, v in given.items()) if isinstance(given, Mapping) else str(given)
                )
        options = to_python(
            from_python({k: v for k, v in self.options.items() if k not in ("out", "progress")}, option(""))
        )
        record = {
            "seed": settings.seed,
            "options": options | {"seed": settings.seed},
            "arguments": json.loads(json.dumps(self.arguments, default=plain)),
            "data": self.data_digests(),
            "fingerprint": fingerprint({key: each for key, each in document.items() if key != "scenarios"}),
            "model": document,
        }
        findings = Findings(self.command, dict(tables), list(dict.fromkeys([*self.model.notes, *self.notes])), shown)
        study = study_of(self.model)
        results = Results(study if price is None else replace(study, willingness_to_pay=price), findings, record, files)
        if self.folder:
            save_in(self.folder, results, self.options.get("report", True))
        return results


def plain(value: Any) -> Any:
    """For what JSON cannot hold as it stands."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    return value.tolist() if hasattr(value, "tolist") else list(value)


@contextlib.contextmanager
def started(command: str, model: ModelLike, options: Options, writes: str, **arguments: Any) -> Iterator[Job]:
    """`writes` names the command's tables, so that a file in the way is found before the work and not after."""
    for name in options:
        if name not in Options.__annotations__:
            raise TypeError(
                f"{command}() has no option '{name}'.{suggest(name, [*Options.__annotations__, *arguments])}"
            )
    base = checked(model)
    if (scenario := options.get("scenario")) is not None:
        base = base.in_scenario(Text(scenario, option("scenario")))
    changed = adjusted(base, options)
    job = Job(command, changed, settings_of(changed, options), options, arguments, None, base=base)
    job.notes += cycle_length_warnings(base, changed, options)
    with destination(options.get("out"), options.get("report", True), writes) as job.folder:
        yield job


@contextlib.contextmanager
def destination(out: Place | None, report: bool, writes: str) -> Iterator[Folder | None]:
    if out is None:
        yield None
        return
    with folder_at(out) as folder:
        names = [name if "." in name else f"{name}.parquet" for name in (*writes.split(), "inputs", "moves")]
        folder.refuse_foreign([*names, RECORD, *["report.html"] * report])
        yield folder
