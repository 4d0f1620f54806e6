"""A compiled model as text, for those who debug one."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any, Unpack

from microsim.analyses.job import Options, started
from microsim.compiler.nodes import Node
from microsim.compiler.stages import Assign, Choice, Enter, Flow, Measure, Stage, Stages, Tally
from microsim.kernels.instructions import Code
from microsim.model import ModelLike
from microsim.solvers.simulation import EVERYTHING

_SYMBOLS = {
    "add": "+",
    "subtract": "-",
    "multiply": "*",
    "divide": "/",
    "power": "**",
    "less": "<",
    "at_most": "<=",
    "equal": "==",
}


def kernel_listing(model: ModelLike, **options: Unpack[Options]) -> str:
    """For each strategy, its stages, and under each the instructions that the kernel runs for it."""
    with started("kernel", model, options, "") as job:
        simulator, lines = job.simulator(EVERYTHING), []
        engines: Sequence[Any] = simulator.runs.engines
        for program, engine in zip(simulator.programs, engines, strict=True):
            instructions: dict[int, list[str]] = {}
            for at, (step, stage) in enumerate(zip(engine.code.instructions, engine.code.sites, strict=True)):
                operands = " ".join(str(each) if abs(each) < 2**32 else "key" for each in step[1:])
                line = re.sub(r"( 0)+$", "", f"| {at:4d} {Code(step[0]).name.lower()} {operands}")
                instructions.setdefault(id(stage), []).append(line)
            lines += [f"Strategy '{program.strategy}', for the {job.settings.solver} solver"]
            for title, stages in (("At the start", program.start), ("Each cycle", program.cycle)):
                lines += [f"  {title}:", *_lines(stages, "    ", instructions)]
        return "\n".join(lines)


def _lines(stages: Stages, indent: str, instructions: dict[int, list[str]]) -> Iterator[str]:
    for stage in stages:
        yield from (indent + line for line in (*_heading(stage), *instructions.pop(id(stage), ())))
        for branch in stage.branches if isinstance(stage, Choice) else ():
            yield f"{indent}  {branch.name or 'a branch'}, with chance {_text(branch.probability)}:"
            yield from _lines(branch.body, indent + "    ", instructions)
        yield from _lines(stage.body, indent + "  ", instructions) if isinstance(stage, Enter | Flow) else ()


def _heading(stage: Stage) -> list[str]:
    match stage:
        case Assign():
            return [f"set {_text(target)} to {_text(value)}" for target, value in stage.values]
        case Tally():
            return [
                f"add to {' '.join((each.channel.kind, *each.channel.name))}: {_text(each.amount)}"
                for each in stage.entries
            ]
        case Measure():
            return [f"sum {_text(stage.amount)} into {_text(stage.target)}"]
        case Choice():
            return [f"choose ({' '.join(stage.purpose).strip() or 'by a condition'})"]
        case Enter():
            return [f"bring in {_text(stage.people)} people"]
    return ["integrate over the cycle" if isinstance(stage, Flow) else "leave"]


def _text(node: Node, depth: int = 4) -> str:
    """Deep parts are left out, since shared ones would be written many times over."""
    if node.operation == "require":
        return _text(node.parts[0], depth)
    if not node.parts:
        name = f"{node.payload:g}" if node.constant is not None else getattr(node.payload, "name", node.payload)
        return name if isinstance(name, str) else node.operation
    if node.operation == "pick" and node.boolean and (levels := node.parts[0].payload.levels):
        return (
            f"({' or '.join(level for level, part in zip(levels, node.parts[1:], strict=True) if part.constant != 0)})"
        )
    if not depth:
        return "..."
    parts = [_text(part, depth - 1) for part in node.parts]
    if node.operation == "where":
        return f"({parts[1]} if {parts[0]} else {parts[2]})"
    return (
        f"({f' {_SYMBOLS[node.operation]} '.join(parts)})"
        if node.operation in _SYMBOLS
        else f"{node.operation}({', '.join(parts)})"
    )
