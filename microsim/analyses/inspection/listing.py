"""A compiled model as text, for those who debug one."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Unpack

from microsim.analyses.common.job import started
from microsim.form.names import Own
from microsim.form.nodes import Node
from microsim.form.stages import Assign, Choice, Enter, Integrate, Measure, Stage, Stages, Tally
from microsim.model import ModelLike
from microsim.options import Options, takes_options
from microsim.solvers.machine.instructions import listed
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


@takes_options
def kernel_listing(model: ModelLike, **options: Unpack[Options]) -> str:
    """The compiled model as text: each strategy's stages, and under each the instructions that the kernel runs for it.

        print(microsim.kernel_listing("sick-sicker"))

    Args:
        model: A model file, the name of a shipped model, a dict or a `Model`.
    """
    idle = [name for name in ("out", "report") if options.get(name)]
    options["out"] = None
    with started("kernel", model, options, "") as job:
        lines = [f"Warning: '{name}' has no effect, since the listing is returned and not written." for name in idle]
        lines += [f"Warning: {note}" for note in job.notes]
        for code in job.simulator(EVERYTHING).runs.codes:
            instructions: dict[int, list[str]] = {}
            for at, (instruction, stage) in enumerate(zip(code.instructions, code.sites, strict=True)):
                instructions.setdefault(id(stage and code.as_written(stage)), []).append(
                    f"| {at:4d} {listed(instruction)}"
                )
            lines += [f"Strategy '{code.program.strategy}', for the {job.settings.solver.name} solver"]
            for title, stages in (("At the start", code.program.start), ("Each cycle", code.program.cycle)):
                lines += [f"  {title}:", *_lines(stages, "    ", instructions)]
            if others := [line for own in instructions.values() for line in own]:
                lines += [
                    "  Of no one stage, such as those that go from event to event:",
                    *(f"    {x}" for x in others),
                ]
        return "\n".join(lines)


def _lines(stages: Stages, indent: str, instructions: dict[int, list[str]]) -> Iterator[str]:
    for stage in stages:
        yield from (indent + line for line in (*_heading(stage), *instructions.pop(id(stage), ())))
        for branch in stage.branches if isinstance(stage, Choice) else ():
            yield f"{indent}  {branch.name or 'a branch'}, with chance {_text(branch.probability)}:"
            yield from _lines(branch.body, indent + "    ", instructions)
        yield from _lines(stage.body, indent + "  ", instructions) if isinstance(stage, Enter | Integrate) else ()


def _heading(stage: Stage) -> list[str]:
    match stage:
        case Assign():
            return [f"set {_text(target)} to {_text(value)}" for target, value in stage.values]
        case Tally():
            return [
                f"add to {' '.join((each.channel.role.name.lower(), *each.channel.subject))}: {_text(each.amount)}"
                for each in stage.entries
            ]
        case Measure():
            return [f"sum {_text(stage.amount)} into {_text(stage.target)}"]
        case Choice():
            return [f"choose ({' '.join(map(str, stage.purpose)).strip() or 'by a condition'})"]
        case Enter():
            return [f"bring in {_text(stage.people)} people"]
    return ["integrate over the cycle" if isinstance(stage, Integrate) else "leave"]


def _text(node: Node, depth: int = 4) -> str:
    """Deep parts are left out, since shared ones would be written many times over."""
    if node.operation == "require":
        return _text(node.parts[0], depth)
    if not node.parts:
        name = f"{node.payload:g}" if node.constant is not None else getattr(node.payload, "name", node.payload)
        return str(name) if isinstance(name, str | Own) else node.operation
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
