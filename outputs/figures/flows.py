"""The flow of people through each pathway."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from ..direction import isolated
from ..wording import capital, first_of, number
from . import boxes, canvas
from .scene import Scene, parts
from .style import MOST_LINES, Figure
from .text import fitted

GAP = 0.3  # Inches between columns.


@dataclass
class _Step:
    name: str
    detail: str
    depth: int
    row: float
    parent: "_Step | None"
    final: bool


def flows(scene: Scene) -> Iterator[Figure]:
    if scene.skips(secondary=True):
        return
    pathways = [
        (strategy, pathway, routes)
        for strategy, rows in parts(scene.tables["flows"], "strategy")
        for pathway, routes in parts(rows, "pathway")
    ]
    featured = [each for each in pathways if each[0] in scene.featured[1:]]
    shown = featured if featured and len(scene.strategies) > 3 else pathways[:MOST_LINES]
    for strategy, pathway, routes in shown:
        steps = _steps(scene, routes)
        columns = max(step.depth for step in steps) + 1
        wide = min(2.0, max(1.15, (canvas.WIDTH - 0.2 + GAP) / columns - GAP))
        texts = [(fitted(step.name, wide - 0.12, 3), fitted(step.detail, wide, 4)) for step in steps]
        high = max(boxes.height(*pair) for pair in texts)
        pitch = high + 0.12
        sheet, axes = canvas.drawing(columns * (wide + GAP) - GAP, max(step.row for step in steps) * pitch + high)
        for step, (name, detail) in zip(steps, texts, strict=True):
            left, y = step.depth * (wide + GAP), step.row * pitch + high / 2
            boxes.box(axes, (left + wide / 2, y), (wide, high), name, detail, final=step.final)
            if step.parent is not None:
                start, bend = step.parent.row * pitch + high / 2, left - 0.6 * GAP
                boxes.arrow(axes, [(left - GAP, start), (bend, start), (bend, y), (left, y)])
        unit = "in the whole population" if scene.study.totals else "for every 1,000 people"
        caption = f"Passages over the whole run, {unit}. A person who comes round again counts again."
        caption += first_of(len(shown), len(pathways), "pathways")
        title = f"Flow through {scene.study.label(pathway)}, under {isolated(strategy)}"
        yield Figure(f"{strategy} {pathway}", title, caption, sheet, secondary=True)


def _steps(scene: Scene, routes: pd.DataFrame) -> list[_Step]:
    """The pathway as a tree. Where routes meet, the first carries on with everyone and the others point to it."""
    onward = dict(parts(routes.assign(people=routes["people"] * (1 if scene.study.totals else 1000)), "source"))
    arrivals = routes["target"].value_counts()
    steps: list[_Step] = []
    opened: set[str] = set()

    def add(target: str, detail: str, parent: _Step | None, row: int) -> int:
        name = {"eligible": "Eligible", "stop": "No further step"}.get(target) or capital(scene.study.label(target))
        step = _Step(name, detail, 0 if parent is None else parent.depth + 1, row, parent, target == "stop")
        steps.append(step)
        if target in opened:
            step.detail += " (continues above)"
        if target in opened or target not in onward:
            return row + 1
        opened.add(target)
        if arrivals.get(target, 0) > 1:
            step.detail += f" ({number(onward[target]['people'].sum())} by all routes)"
        for route in onward[target].fillna({"result": ""}).to_dict("records"):
            count = f"{scene.study.label(route['result'])}: {number(route['people'])}".removeprefix(": ")
            row = add(route["target"], count, step, row)
        children = [child.row for child in steps if child.parent is step]
        step.row = (children[0] + children[-1]) / 2
        return row

    add("eligible", "", None, 0)
    return steps
