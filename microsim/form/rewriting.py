"""Changing what a program counts, and dropping whatever then has no bearing on it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from microsim.form.nodes import ZERO, Node, leaf, total
from microsim.form.stages import (
    Assign,
    Branch,
    Choice,
    Enter,
    Entry,
    Integrate,
    Measure,
    Program,
    Stage,
    Stages,
    Tally,
    assign,
    descend,
    reads,
    tally,
)


def rewritten(program: Program, change: Callable[[Stage], Iterable[Stage]]) -> Program:
    """Applies the change to every stage, from the innermost out. What it leaves the same is not built again."""

    def inside(branch: Branch) -> Branch:
        return branch if (body := each(branch.body)) == branch.body else replace(branch, body=body)

    def each(stages: Stages) -> Stages:
        result: list[Stage] = []
        for stage in stages:
            if isinstance(stage, Choice):
                branches = tuple(map(inside, stage.branches))
                stage = stage if branches == stage.branches else replace(stage, branches=branches)
            elif isinstance(stage, Enter | Integrate):
                stage = replace(stage, body=each(stage.body))
            for changed in change(stage):
                if isinstance(changed, Tally) and result and isinstance(last := result[-1], Tally):
                    result[-1] = Tally(last.entries + changed.entries)
                else:
                    result.append(changed)
        return tuple(result)

    return replace(program, start=each(program.start), cycle=each(program.cycle))


def recounted(program: Program, change: Callable[[Entry], Iterable[Entry]]) -> Program:
    """Replaces each entry by what `change` gives for it, and adds together those that then go to the same channel."""

    def changed(stage: Stage) -> Stages:
        return tally(new for entry in stage.entries for new in change(entry)) if isinstance(stage, Tally) else (stage,)

    def merged(stage: Stage) -> Stages:
        if not isinstance(stage, Tally):
            return (stage,)
        keys = dict.fromkeys((entry.channel, entry.weight) for entry in stage.entries)
        if len(keys) == len(stage.entries):
            return (stage,)
        return tally(
            Entry(channel, total(e.amount for e in stage.entries if (e.channel, e.weight) == (channel, weight)), weight)
            for channel, weight in keys
        )

    return rewritten(rewritten(program, changed), merged)


def pruned(program: Program, kept: Collection[Node] = ()) -> Program:
    """The program without the assignments that nothing reads, and the choices that then decide nothing."""
    while True:
        live = _live(program, {*kept, *(leaf("variable", state) for state in program.states)})

        def change(stage: Stage, live: set[Node] = live) -> Stages:
            if isinstance(stage, Assign):
                return assign((target, value) for target, value in stage.values if target in live)
            idle = isinstance(stage, Choice) and all(not b.body or b.probability is ZERO for b in stage.branches)
            return () if idle or (isinstance(stage, Measure) and stage.target not in live) else (stage,)

        if (smaller := rewritten(program, change)) == program:
            return program
        program = smaller


def _live(program: Program, live: set[Node]) -> set[Node]:
    """These leaves, and all others on which something that is counted depends."""
    sources: dict[Node, set[Node]] = {}
    for stage in descend(program.stages):
        if isinstance(stage, Assign | Measure):
            for target, value in stage.values if isinstance(stage, Assign) else [(stage.target, stage.amount)]:
                sources.setdefault(target, set()).update(value.leaves)
        else:
            live.update(*(node.leaves for node in reads(stage)))
    waiting = list(live)
    while waiting:
        found = sources.get(waiting.pop(), set()) - live
        live |= found
        waiting += found
    return live
