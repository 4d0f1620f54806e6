"""Spending by year."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ..wording import first_of
from . import canvas, ticks
from .scene import Scene, parts
from .style import MOST_LINES, Figure

LIMIT: dict[str, Any] = {"color": "#F0E442", "linewidth": 5, "solid_capstyle": "butt", "zorder": 1.5}


def _while_spending(scene: Scene) -> pd.DataFrame:
    """Up to the first year after which nothing more is spent."""
    budget = scene.tables["budget"]
    years = budget.loc[budget["spending"] != 0, "year"]
    return budget[budget["year"] <= years.max() + 1] if len(years) else budget


def spending(scene: Scene) -> Iterator[Figure]:
    budget = _while_spending(scene)
    total = budget[budget["category"] == "total"]
    sheet, axes = canvas.chart("Year", scene.cost("Spending in the year"), scene.key(total), height=3)
    scene.lines(axes, total, "year", "spending")
    canvas.from_zero(axes)
    ticks.years(axes)
    yield Figure("", "Spending by year", "All categories together, undiscounted." + scene.left_out(total), sheet)


def impact(scene: Scene) -> Iterator[Figure]:
    budget = _while_spending(scene)
    changed = budget[budget["strategy"] != budget["strategy"].iloc[0]]
    categories = [part for part in parts(changed, "category") if part[1]["incremental_spending"].any()]
    categories.sort(key=lambda part: (part[0] != "total", -part[1]["incremental_spending"].abs().sum()))
    if not categories:
        return
    shown = dict(categories[:MOST_LINES])
    titles = list(map(scene.study.label, shown))
    sheet, grid = canvas.panels("Year", scene.cost("Added spending"), titles, scene.key(changed))
    for axes, rows in zip(grid, shown.values(), strict=True):
        scene.lines(axes, rows, "year", "incremental_spending")
        canvas.zero_line(axes)
        ticks.years(axes)
    caption = f"Undiscounted spending beyond that of {budget['strategy'].iloc[0]}. Each panel has its own scale."
    caption += first_of(len(shown), len(categories), "categories that differ") + scene.left_out(changed)
    yield Figure("", "Budget impact by category", caption, sheet)


def use(scene: Scene) -> Iterator[Figure]:
    table = scene.tables["budget_use"]
    budgets = parts(table, "budget")
    shown = dict(budgets[:MOST_LINES])
    key = [*scene.key(table), ("Limit", canvas.symbol(**LIMIT))]
    sheet, grid = canvas.panels("Year", "Used in the year", list(map(scene.study.label, shown)), key)
    for axes, rows in zip(grid, shown.values(), strict=True):
        limits = rows.drop_duplicates(["year", "limit"]).dropna(subset="limit")  # Strategies may differ in these.
        for year, limit in zip(limits["year"], limits["limit"], strict=True):
            axes.plot([year - 0.5, year + 0.5], [limit, limit], **LIMIT)
        scene.lines(axes, rows, "year", "used")
        canvas.from_zero(axes)
        ticks.years(axes)
    caption = "What each strategy uses of each budget, in that budget's own unit."
    caption += first_of(len(shown), len(budgets), "budgets") + scene.left_out(table)
    yield Figure("", "Use of each budget", caption, sheet)
