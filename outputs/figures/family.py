"""A family network: its targets, its ages and one family."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.patches import Patch

from . import canvas, ticks
from .scene import Scene
from .style import BLUE, COLORS, INK, ORANGE, PALE, Figure

PERSON, GENERATION = 0.55, 1.15  # Inches.
HEALTHY = "none"


def targets(scene: Scene) -> Iterator[Figure]:
    table = scene.tables["targets"]
    wanted: dict[str, Any] = {"color": INK, "marker": "o", "linestyle": "", "markersize": 10, "fillstyle": "none"}
    achieved: dict[str, Any] = {"color": BLUE, "marker": "D", "linestyle": ""}
    names = [
        scene.study.label(target) + ("" if fitted else " (not fitted)")
        for target, fitted in zip(table["target"], table["fitted"], strict=True)
    ]
    key = [("Wanted", canvas.symbol(**wanted)), ("Achieved", canvas.symbol(**achieved))]
    shares = bool(table[["wanted", "achieved"]].max().max() <= 1)
    sheet, axes = canvas.rows("Share" if shares else "Value", names, key)
    axes.plot(table["wanted"], range(len(table)), **wanted)
    axes.plot(table["achieved"], range(len(table)), **achieved)
    axes.grid(True, axis="y")
    ticks.numbers(axes.xaxis, 6, percent=shares)
    yield Figure("", "Achieved against wanted", "A diamond inside its ring is on target.", sheet)


def ages(scene: Scene) -> Iterator[Figure]:
    table = scene.tables["ages"]
    key = [("Network", Patch(color=BLUE)), ("Reference population", Patch(color=ORANGE))]
    sheet, axes = canvas.rows("Share of people", table["age_band"], key, y="Age (years)")
    axes.barh(np.arange(len(table)) - 0.18, table["network_share"], 0.36, color=BLUE)
    axes.barh(np.arange(len(table)) + 0.18, table["reference_share"], 0.36, color=ORANGE)
    ticks.numbers(axes.xaxis, 6, percent=True)
    yield Figure("", "Ages in the network", "The share of people in each band of age.", sheet)


def pedigree(scene: Scene) -> Iterator[Figure]:
    people = scene.tables["family_people"].sort_values("age", ascending=False, kind="stable").set_index("person")
    links = scene.tables.get("family_relatives", pd.DataFrame(columns=["person", "relative", "relation"]))
    links = links[links["person"].isin(people.index) & links["relative"].isin(people.index)]
    broods = _broods(list(people.index), links)
    x, generation = _places(list(people.index), broods)
    affected = people[people["health"] != HEALTHY]["health"].value_counts().index
    fills = {HEALTHY: "white"} | dict(zip(affected, (ORANGE, COLORS[7], *COLORS), strict=False))
    key = [(scene.study.label(name), Patch(facecolor=fill, edgecolor=INK)) for name, fill in fills.items()]
    sheet, axes = canvas.drawing(max(x.values()) + PERSON, max(generation.values()) * GENERATION + 0.6, key)
    y = {person: 0.2 + rank * GENERATION for person, rank in generation.items()}
    for rank, (parents, children) in enumerate(broods):
        bar = y[children[0]] - 0.28 - 0.08 * (rank % 4)  # Neighboring bars at one height would read as one.
        color = INK if parents else PALE
        xs = [x[child] for child in children]
        axes.vlines(xs, bar, [y[child] for child in children], color=color, linewidth=1)
        if parents:
            xs.append(float(np.mean([x[parent] for parent in parents])))
            axes.plot([x[parent] for parent in parents], [y[parent] for parent in parents], color=INK, linewidth=1)
            axes.vlines(xs[-1], y[parents[0]], bar, color=INK, linewidth=1)
        axes.hlines(bar, min(xs), max(xs), color=color, linewidth=1)
    for person, row in people.to_dict("index").items():
        marker = "o" if str(row["sex"]).lower().startswith("f") else "s"
        axes.plot(
            x[person], y[person], marker, markersize=20, color=fills.get(row["health"], PALE), markeredgecolor=INK
        )
        ink = "black" if fills.get(row["health"]) in ("white", ORANGE) else "white"
        axes.text(x[person], y[person], f"{row['age']:.0f}", ha="center", va="center_baseline", color=ink, fontsize=8)
    caption = "Circles are women and squares are men, each with their age. Children hang from their parents' line."
    yield Figure("", "One family", caption, sheet)


Brood = tuple[list[Any], list[Any]]  # Parents, and their children.


def _broods(people: list[Any], links: pd.DataFrame) -> list[Brood]:
    """Sets of siblings with their parents, who may be unknown."""
    children: dict[tuple[bool, tuple[Any, ...]], list[Any]] = {}
    for person in people:
        own = links[links["person"] == person]
        parents, siblings = (sorted(own.loc[own["relation"] == kind, "relative"]) for kind in ("parent", "sibling"))
        if parents or siblings:
            children.setdefault((bool(parents), tuple(parents or sorted([person, *siblings]))), []).append(person)
    return [(list(group) if known else [], members) for (known, group), members in children.items()]


def _places(people: list[Any], broods: list[Brood]) -> tuple[dict[Any, float], dict[Any, int]]:
    """Inches across and generation. Couples stand together, and children as near under them as there is room."""
    generation: dict[Any, int] = {}

    def visit(person: Any, rank: int) -> None:
        if person in generation:
            return
        generation[person] = rank
        for parents, children in sorted(broods, key=lambda brood: person not in brood[0]):
            if person in parents + children:
                top = rank if person in parents else rank - 1
                for relative in parents + children:
                    visit(relative, top if relative in parents else top + 1)

    for person in people:
        visit(person, 0)
    first = min(generation.values())
    generation = {person: rank - first for person, rank in generation.items()}
    x: dict[Any, float] = {}
    for rank in range(max(generation.values()) + 1):
        row = [person for person in generation if generation[person] == rank]
        wish = dict.fromkeys(row, np.inf)
        for parents, children in broods:
            if placed := [x[parent] for parent in parents if parent in x]:
                wish |= {child: float(np.mean(placed)) for child in children if child in wish}
        order: list[Any] = []
        for person in sorted(row, key=lambda person: wish[person]):
            partners = [other for parents, _ in broods if person in parents for other in parents if other in wish]
            order += [other for other in dict.fromkeys([person, *partners]) if other not in order]
        x |= {
            person: (place - (len(order) - 1) / 2) * _pitch(len(order), generation)
            for place, person in enumerate(order)
        }
    left = min(x.values())
    return {person: across - left + PERSON / 2 for person, across in x.items()}, generation


def _pitch(count: int, generation: dict[Any, int]) -> float:
    """Each generation spreads over the width of the largest."""
    return PERSON * min(2.0, float(np.bincount(list(generation.values())).max()) / count)
