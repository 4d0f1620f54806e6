"""One person's life, event by event, under each strategy."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Unpack

import numpy as np
import pandas as pd

from microsim.analyses.job import Options, started, whole
from microsim.compiler.nodes import ONE, Node, leaf, where
from microsim.compiler.rewriting import rewritten
from microsim.compiler.stages import Assign, Channel, Choice, Entry, Program, Stage, Stages, Tally, tally
from microsim.errors import InputError
from microsim.language.layers import option
from microsim.model import ModelLike
from microsim.results import Results
from microsim.solvers.individual import IndividualEngine
from microsim.solvers.individual_runs import IndividualRuns, seed_of
from microsim.solvers.simulation import Detail


def story(model: ModelLike, *, person: int = 0, **options: Unpack[Options]) -> Results:
    """Table: story. It is the life that this person has in `run` with the same seed."""
    options["solver"] = options.get("solver") or "individual"
    with started("story", model, options, "story", person=person) as job:
        simulator, rows = job.simulator(Detail()), []
        if not isinstance(runs := simulator.runs, IndividualRuns):
            raise InputError("only the individual solver has people. Use '--solver individual'.", option("solver"))
        person = whole(person, "person", 0, runs.patients - 1)
        blocks = np.array([(person, 1)], np.int64)
        if runs.interacts or runs.kinship:
            every = np.concatenate(runs.chunks())
            blocks = every[(every[:, 0] <= person) & (person < every.sum(axis=1))][:1]
        times = job.model.calendar.times()
        for strategy, values in zip(simulator.strategies, simulator.values({}), strict=True):
            narrator = _Narrator(job.model.program(strategy), person)
            engine = IndividualEngine(narrator.program, runs.kinship)
            bound = engine.code.bind(values)
            series = engine.run(bound, 0, blocks, seed_of(job.settings, 0), scale=runs.stands_for(bound, 0)).series
            events = list(narrator.events(series, engine.code.slots))
            events.sort(key=lambda event: not event[1].startswith(("starts in ", "starts with ")))
            age = next((value for _, text, value in events if text == "starts with age"), np.nan)
            rows += [
                (strategy, cycle, age + times[cycle], text, value)
                for cycle, text, value in events
                if text != "starts with age"
            ]
        job.shown["person"] = str(person)
        return job.finish({"story": pd.DataFrame(rows, columns=["strategy", "cycle", "age", "event", "value"])})


class _Narrator:
    """Adds to a program a channel for each thing that can happen, which counts for one person only."""

    def __init__(self, program: Program, person: int) -> None:
        self.is_them = leaf("person", None).equals(person)
        self.lines: list[tuple[str, Node | None, tuple[str, ...]]] = []
        named = [leaf("variable", state) for state in program.states]
        named += sorted(
            (x for x in program.leaves if x.operation == "attribute" and x.payload[0] != "#"), key=lambda x: x.payload
        )
        self.named = [node for node in named if node.payload != "age"]
        start = self._told(program.start, quiet=True)
        start += self._line("starts with age", program.age) if program.age else ()
        start += tuple(stage for node in self.named for stage in self._value("starts", node))
        told = replace(program, start=start, cycle=self._told(program.cycle))
        self.program = rewritten(told, lambda stage: (stage,))

    def _line(self, text: str, value: Node | None = None, levels: tuple[str, ...] = ()) -> Stages:
        self.lines.append((text, value, levels))
        amounts = {"happened": ONE} | ({"value": value} if value else {})
        key = str(len(self.lines) - 1)
        return tally(
            Entry(Channel("story", (key, part)), where(self.is_them, each, 0)) for part, each in amounts.items()
        )

    def _value(self, verb: str, node: Node) -> Stages:
        if node.operation == "variable":
            return self._line(f"{verb} in" if verb == "starts" else "is now in", node, node.payload.levels)
        return self._line(f"{verb} with {node.payload}" if verb == "starts" else f"{node.payload} becomes", node)

    def _told(self, stages: Stages, quiet: bool = False) -> Stages:
        result: list[Stage] = []
        for stage in stages:
            if isinstance(stage, Choice):
                branches = [
                    replace(each, body=(self._line(each.name) if each.name else ()) + self._told(each.body, quiet))
                    for each in stage.branches
                ]
                result.append(replace(stage, branches=tuple(branches)))
            elif isinstance(stage, Tally):
                for name in (entry.channel.name[0] for entry in stage.entries if entry.channel.kind == "count"):
                    result += self._line(f"starts {name.removesuffix('_starts')}") if name.endswith("_starts") else ()
            else:
                result.append(stage)
                if isinstance(stage, Assign) and not quiet:
                    result += [
                        line for target, _ in stage.values if target in self.named for line in self._value("", target)
                    ]
        return tuple(result)

    def events(self, series: np.ndarray, slots: dict[Channel, int]) -> Iterator[tuple[int, str, float]]:
        happened = series[:, [slots[Channel("story", (str(number), "happened"))] for number in range(len(self.lines))]]
        latest: dict[Node, float] = {}
        for cycle, number in zip(*np.nonzero(happened), strict=True):
            text, node, levels = self.lines[number]
            value = np.nan if node is None else 0.0
            if node is not None and node.constant != 0:
                value = float(series[cycle, slots[Channel("story", (str(number), "value"))]])
            if node is not None and text != "starts with age":
                if latest.get(node) == value:  # A move or an update that leaves things as they were.
                    continue
                latest[node] = value
            yield (int(cycle), f"{text} {levels[int(value)]}", np.nan) if levels else (int(cycle), text, value)
